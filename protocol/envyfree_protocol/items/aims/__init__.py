"""What comes first. Each aim is judged exactly on any seats, and can be said as rows of a program."""
