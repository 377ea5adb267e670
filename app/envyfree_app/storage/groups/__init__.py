"""The tables of groups, a module for each. Whoever writes to several opens the transaction."""
