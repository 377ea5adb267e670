"""The pages, and the guards around them."""
