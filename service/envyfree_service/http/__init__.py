"""The Connect protocol over HTTP/1.1: one more way to the same gate and the same handlers."""
