"""So many hours from the end of one of her items to the start of any later one."""

from bisect import bisect_left
from dataclasses import dataclass
from math import ceil

from gmpy2 import mpq

from envyfree_protocol.items.problem import (
    HOUR,
    Columns,
    Problem,
    Rule,
)
from envyfree_protocol.items.rules.overlaps import cliques, spans


@dataclass(frozen=True, kw_only=True)
class Rest(Rule):
    hours: mpq
    after: str | None = None
    before: str | None = None

    def rows(self, problem: Problem, columns: Columns) -> None:
        rest, items = ceil(self.hours * HOUR), problem.items
        firsts, seconds = set(problem.tagged(self.after)), set(problem.tagged(self.before))
        for clique in cliques(spans(problem, firsts & seconds, rest)):
            columns.one_of(clique)
        if firsts == seconds:
            return
        later = sorted(seconds, key=lambda at: items[at].start)
        starts = [items[at].start for at in later]
        for first in sorted(firsts):
            too_soon = later[bisect_left(starts, items[first].end) : bisect_left(starts, items[first].end + rest)]
            for clique in cliques(spans(problem, too_soon)):
                columns.one_of([first, *clique])
