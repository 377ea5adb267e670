"""From a grid to a problem. `reading` weighs the layouts that a table may have."""
