"""Checks an assignment as its rules are worded. It shares no code with the solver, and knows nothing of rows."""
