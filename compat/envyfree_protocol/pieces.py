from envyfree_protocol.cake.pieces import (
    ONE,
    ZERO,
    Deal,
    Interval,
    Piece,
    left_of,
    merge,
    right_of,
    split,
    union,
    without,
)

__all__ = ["ONE", "ZERO", "Deal", "Interval", "Piece", "left_of", "merge", "right_of", "split", "union", "without"]
