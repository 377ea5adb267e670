"""The app's limits, which docs/app.md states."""

PEOPLE = 50
CELLS = 1500
DAYS = 400
SHIFTS = 96
THINGS = 200
PLOT_STEPS = 200
NAME_LENGTH = 80
UPLOAD_BYTES = 1 << 20
PROJECTS = 10_000
PROGRAM_SIZE = 1_000_000  # People × people × cells, for a burden.
DIVIDING_SECONDS = 300

PERIODS = 120
CHANGES = 500  # Published in one period.
NOTES = 500  # The other entries of a period's history. Beyond that the oldest go, as a report must never be refused.
PENDING_TRADES = 10  # Proposed by one person in one period.
EXAMPLE_HOURS = 24

# A burst, and the seconds in which it is earned back.
NEW_PROJECTS = (30, 3600)
PREVIEWS = (300, 300)
SHEETS = (60, 600)
WRONG_LINKS = (60, 60)
REQUESTS_PER_LINK = (200, 20)
DIVISIONS = (10, 600)
SEARCHES = (60, 600)


class Refusal(Exception):
    """Something that the user can change. The text is for her."""
