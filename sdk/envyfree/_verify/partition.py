"""Whether intervals tile the cake."""

from collections.abc import Sequence

from envyfree.errors import VerificationError
from envyfree.wire.numbers import rounded_text
from envyfree.wire.profiles import Span


def check_partition(cake: Sequence[Span], intervals: list[Span]) -> None:
    remaining = sorted(intervals, reverse=True)
    for reached, end in cake:
        while reached < end:
            if not remaining or remaining[-1][0] > reached:
                raise VerificationError(f"there is a gap at {rounded_text(reached)}")
            start, stop = remaining.pop()
            if stop <= start:
                raise VerificationError(f"the interval at {rounded_text(start)} is empty or backwards")
            if start < reached or stop > end:
                raise VerificationError(f"the interval at {rounded_text(start)} overlaps another, or leaves the cake")
            reached = stop
    if remaining:
        raise VerificationError(
            f"the interval at {rounded_text(remaining[-1][0])} overlaps another, or leaves the cake"
        )
