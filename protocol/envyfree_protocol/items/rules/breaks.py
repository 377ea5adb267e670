"""At least so many free days in a row."""

from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass

from gmpy2 import mpq

from envyfree_protocol.items.problem import (
    Columns,
    Problem,
    Rule,
)
from envyfree_protocol.items.rules.stretches import Days


@dataclass(frozen=True, kw_only=True)
class Break(Rule):
    least: mpq

    def rows(self, problem: Problem, columns: Columns) -> None:
        """After a day of work, no run begins within `least` days, and after a free day one at most."""
        days, least = Days(problem, columns, None), int(self.least)
        listed = list(days.worked)
        for at, day in enumerate(listed):
            soon = listed[at + 1 : bisect_right(listed, day + least)]
            for first in (first for first in soon if day + 1 < first and day < days.untouched_from - 1):
                days.forbid((day, first), range(day + 1, first))
            if day >= days.untouched_from - 1 and least > 1:
                columns.at_most(Counter([days.worked[day], *map(days.begins, soon)]), 1)
