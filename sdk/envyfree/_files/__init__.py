"""Readers of the files that people have. The heavy libraries are imported only when a file needs them."""
