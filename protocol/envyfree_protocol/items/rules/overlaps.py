"""Sets of items of which nobody can have two."""

from collections.abc import Iterable, Iterator

from envyfree_protocol.items.problem import Problem


def cliques(spans: Iterable[tuple[int, int, int]]) -> Iterator[list[int]]:
    """From each item's start, end and number: the largest sets that all share a moment."""
    running: list[tuple[int, int]] = []
    for start, end, item in sorted(spans):
        if any(until <= start for until, _ in running):
            yield [other for _, other in running]
            running = [(until, other) for until, other in running if until > start]
        running.append((end, item))
    if running:
        yield [item for _, item in running]


def spans(problem: Problem, items: Iterable[int], rest: int = 0) -> Iterator[tuple[int, int, int]]:
    return ((one.start, one.end + rest, at) for at in items if (one := problem.items[at]).day is not None)
