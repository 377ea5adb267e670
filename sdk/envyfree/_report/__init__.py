"""A division as a page, a picture or a spreadsheet."""
