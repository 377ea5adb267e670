"""An assignment for people: in words, as a page, and as files for other programs."""
