"""Lists and calendars of who is away, which turn figures into "cannot"."""
