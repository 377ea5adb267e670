"""Everything that changes a group. Callers hold its lock, and start from a fresh `Situation`."""
