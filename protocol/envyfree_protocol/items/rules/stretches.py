"""Her days of work and her touching items as columns, for the rules about what comes in a row."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence

from envyfree_protocol.items.problem import Columns, Problem


class Days:
    """A column for each day on which there is anything to have."""

    def __init__(self, problem: Problem, columns: Columns, tag: str | None) -> None:
        self._columns = columns
        self.worked = {day: columns.any_of(items) for day, items in problem.by_day(tag).items()}
        past = [day for at in problem.happened if (day := problem.items[at].day) is not None]
        self.untouched_from = max(past, default=problem.days.start - 2) + 2
        """No run or break that begins on this day or later depends on the past."""

    def begins(self, day: int) -> int:
        return self._columns.begins(self.worked[day], self.worked.get(day - 1))

    def forbid(self, worked: Iterable[int], free: Iterable[int]) -> None:
        """That she works all of these days and none of those."""
        worked = list(worked)
        if all(day in self.worked for day in worked):
            terms = {self.worked[day]: 1 for day in worked} | {
                self.worked[day]: -1 for day in free if day in self.worked
            }
            self._columns.at_most(terms, len(worked) - 1)


class Slices:
    """Time, cut wherever one of the items starts or ends. Her items do not overlap, so a slice has one at most."""

    def __init__(self, problem: Problem, items: Sequence[int]) -> None:
        self.points = sorted({moment for at in items for moment in (problem.items[at].start, problem.items[at].end)})
        self.covering: list[list[int]] = [[] for _ in self.points]
        self.starting: list[list[int]] = [[] for _ in self.points]
        self.ending: list[list[int]] = [[] for _ in self.points]
        for at in items:
            first, last = (bisect_left(self.points, one) for one in (problem.items[at].start, problem.items[at].end))
            self.starting[first].append(at)
            self.ending[last].append(at)
            for covered in self.covering[first:last]:
                covered.append(at)

    @property
    def touch(self) -> bool:
        return any(starting and ending for starting, ending in zip(self.starting, self.ending, strict=True))
