"""What both ends share about whole items: how a request is read, and the words for its parts."""
