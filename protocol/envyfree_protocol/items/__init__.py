"""Whole items under rules. `solve.assign` is the way in, and docs/assigning.md says what the rules and aims mean."""
