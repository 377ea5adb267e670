"""A division as a file for another program: a spreadsheet or a calendar."""
