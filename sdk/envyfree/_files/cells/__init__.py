"""What one cell holds: a figure, an answer in words, or a time."""
