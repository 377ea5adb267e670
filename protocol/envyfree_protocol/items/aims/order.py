"""The aims of a problem, in their order."""

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.aims.aim import Aim
from envyfree_protocol.items.aims.envy import BeyondOne, Envy, Total
from envyfree_protocol.items.aims.level import Unlevel
from envyfree_protocol.items.aims.seats import Unfilled, waste
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.rules.level import Level, Tally


class Aims:
    def __init__(self, rules: Rules, values: Values) -> None:
        problem = rules.problem
        self.unmet = Unfilled("rules", [*rules.groups, *([] if problem.allow_open else [rules.cover])])
        self.open = Unfilled("open_seats", [rules.cover])
        self.open.floor = mpq(int(np.maximum(rules.cover.least - rules.may.sum(axis=0), 0).sum()))
        levels = dict.fromkeys((rule.tag, rule.by) for rule in problem.rules if isinstance(rule, Level))
        self.level = Unlevel(rules, [Tally(problem, *kind) for kind in levels])
        self.waste = waste(rules, values)
        self.beyond_one, self.envy, self.total = BeyondOne(values), Envy(values), Total(values)
        self.order: list[Aim] = [self.unmet]
        if problem.allow_open:
            self.order.append(self.open)
        if levels:
            self.order.append(self.level)
        if self.waste.costs.any():
            self.order.append(self.waste)
        self.order += [self.beyond_one, self.envy, self.total]
