"""The aims of a problem, in their order."""

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.aims.aim import Aim
from envyfree_protocol.items.aims.envy import BeyondOne, Envy, Total
from envyfree_protocol.items.aims.level import Unlevel
from envyfree_protocol.items.aims.money import EnvyInMoney, Purse, Refunds, WorstOff
from envyfree_protocol.items.aims.seats import Changes, Unfilled, waste
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.problem import Poll
from envyfree_protocol.items.rules.level import Level, Tally

_MOST_RANKS = 7  # Of the worst off, so many count in the choice among equally good seats.


class Aims:
    def __init__(self, rules: Rules, values: Values, poll: Poll) -> None:
        problem = rules.problem
        extra = problem.amending.extra_changes if problem.amending else 0
        self.unmet = Unfilled("rules", [*rules.groups, *([] if problem.allow_open else [rules.cover])])
        self.open = Unfilled("open_seats", [rules.cover])
        self.open.floor = mpq(int(np.maximum(rules.cover.least - rules.may.sum(axis=0), 0).sum()))
        self.changes = Changes(rules, extra)
        levels = [(rule.tag, rule.by) for rule in problem.rules if isinstance(rule, Level)]
        levels = levels or [(None, "count")] * bool(extra)
        self.level = Unlevel(rules, [Tally(problem, *kind) for kind in dict.fromkeys(levels)])
        self.waste = waste(rules, values)
        self.beyond_one, self.total = BeyondOne(values), Total(values)
        self.purse = Purse(rules, values, poll) if problem.money else None
        self.envy: Aim = EnvyInMoney(self.purse) if self.purse else Envy(values)
        applying: list[tuple[Aim, object]] = [
            (self.unmet, True),
            (self.open, problem.allow_open),
            (self.changes, problem.amending),
            (self.level, levels),
            (Changes(rules), extra),  # Further changes are for level counts alone.
            (self.waste, self.waste.costs.any() and not self.purse),
            # What is made up for may be more than one item, and money is finer than any.
            (self.beyond_one, not self.purse and not values.earlier_envy.any()),
            (self.envy, True),
            (self.total, True),
        ]
        self.order = [aim for aim, applies in applying if applies]
        if self.purse:
            self.order += [Refunds(self.purse)]
            self.order += [WorstOff(self.purse, count) for count in range(1, min(problem.people, _MOST_RANKS + 1))]
