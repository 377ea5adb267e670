"""Pieces of cake, and what they are worth."""
