"""From a file's bytes to a grid of the cells that a person sees."""
