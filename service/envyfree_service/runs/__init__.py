"""From a request to a response, with no transport."""
