"""Why no assignment exists: a smallest set of rules, then of items to fill, then of absences, that clash."""

from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from envyfree_protocol.items.model.program import NOTHING, Program
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.problem import (
    Poll,
    Problem,
)
from envyfree_protocol.items.rules.level import Level

_WORK, _CHECKS = 1_500_000, 300
_FEW_RULES = 7


class Conflict(NamedTuple):
    rules: Sequence[int]
    items: Sequence[int]
    """Those that must have their people. Any other may be left open."""
    absences: Sequence[tuple[int, int]]
    """Each a person and an item."""
    is_smallest: bool = True


def by_counting(rules: Rules) -> Conflict | None:
    """An item for which too few people are there."""
    problem = rules.problem
    needs = [((at,), group) for at, rule in enumerate(problem.rules) for group in rule.groups(problem)]
    for because, group in [((), rules.cover)] * (not problem.allow_open) + needs:
        for item in np.flatnonzero(rules.may[group.members].sum(axis=0) < group.least).tolist():
            away = np.flatnonzero(group.members & ~rules.may[:, item]).tolist()
            enough_to_clash = max(0, int(group.members.sum() - group.least[item]) + 1)
            return Conflict(because, [item], [(person, item) for person in away[:enough_to_clash]])
    return None


class Narrowing:
    """For a problem that is known to have no assignment. `conflict` is a true one at every moment."""

    def __init__(self, problem: Problem, poll: Poll) -> None:
        self._problem, self._poll, self._work, self._is_sure = problem, poll, 0.0, True
        self._rules = lru_cache(maxsize=2)(self._rules_of)
        hard = [at for at, rule in enumerate(problem.rules) if not isinstance(rule, Level)]
        items = sorted(np.flatnonzero(problem.ahead).tolist(), key=lambda at: problem.items[at].start)
        absences = [(person, item) for person, item in np.argwhere(~problem.able & problem.ahead).tolist()]
        self.conflict = Conflict(hard, items, absences, is_smallest=False)

    def run(self) -> None:
        self._fewest_rules()
        self._shortest_stretch()
        self._narrow("items")
        items = set(self.conflict.items)
        self._clashes(absences=[one for one in self.conflict.absences if one[1] in items])
        self._narrow("absences")
        self.conflict = self.conflict._replace(is_smallest=self._is_sure)

    def _fewest_rules(self) -> None:
        rules = self.conflict.rules
        for size in range(len(rules) if len(rules) <= _FEW_RULES else 1):
            if any(self._clashes(rules=some) for some in combinations(rules, size)):
                return
        if len(rules) > _FEW_RULES:
            self._narrow("rules")

    def _shortest_stretch(self) -> None:
        """Most clashes lie within a few days, and small programs are quick."""
        items, length = self.conflict.items, 2
        while length < len(items):
            stretches = (items[first : first + length] for first in range(0, len(items) - length // 2, length // 2))
            if len(items) <= 16 * length and any(self._clashes(items=some) for some in stretches):
                break
            length *= 2
        if 16 < len(self.conflict.items) < len(items):
            self._shortest_stretch()

    def _narrow(self, part: str) -> None:
        """Drop halves, then quarters, and at last single entries, wherever the rest still clashes."""
        length = len(getattr(self.conflict, part))
        while length:
            first = 0
            while first < len(entries := list(getattr(self.conflict, part))):
                if not self._clashes(**{part: entries[:first] + entries[first + length :]}):
                    first += length
            length = (length + 1) // 2 if length > 1 else 0

    def _clashes(self, **parts: Any) -> bool:
        """If it does with these parts in place of the present ones, that becomes the conflict."""
        if self._work > _WORK:
            self._is_sure = False
            return False
        tried, problem = self.conflict._replace(**parts), self._problem
        rules, is_needed = self._rules(tuple(tried.rules)), np.isin(np.arange(len(problem.items)), tried.items)
        rules.may = problem.past | problem.ahead
        rules.may[tuple(np.array(tried.absences, dtype=int).reshape(-1, 2).T)] = False
        only_forbids = (rules.matrix.data > 0).all() and (rules.all_limits >= 0).all()
        program = Program(rules, problem.past, np.broadcast_to(is_needed | (not only_forbids), rules.may.shape))
        for group in [*rules.groups, *[rules.cover] * (not problem.allow_open)]:
            program.bound_items(group.members, -group.least * is_needed, sign=-1)
        answer = program.minimise(NOTHING, _CHECKS, self._poll, mip_heuristic_run_feasibility_jump=True)
        self._work += answer.work / 4 + rules.may.size / 20
        self._is_sure &= answer.is_final or answer.seats is not None
        if is_clash := answer.is_final and answer.seats is None:
            self.conflict = tried
        return is_clash

    def _rules_of(self, chosen: tuple[int, ...]) -> Rules:
        return Rules(replace(self._problem, rules=[self._problem.rules[at] for at in chosen]), self._poll)
