"""The worker processes, and the queue for them."""
