"""A problem as matrices: its rules, its values, and the integer program of any part of it."""
