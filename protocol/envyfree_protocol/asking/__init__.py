"""Putting queries to agents, and keeping their answers."""
