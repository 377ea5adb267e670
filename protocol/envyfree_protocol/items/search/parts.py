"""Which seats to solve again: those of a few people, or those of many people around one time."""

import numpy as np

from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.problem import Floats, Seats


class Parts:
    """They grow while HiGHS finishes them, and shrink when it does not."""

    def __init__(self, rules: Rules) -> None:
        self._rules, self.size = rules, 100.0
        self._random = np.random.RandomState(0)
        items = rules.problem.items
        self._places = np.argsort(np.argsort([item.start for item in items], kind="stable"))

    def choose(self, seats: Seats, trouble: Floats) -> Seats:
        random, rules = self._random, self._rules
        people, items = seats.shape
        chance = (trouble > 0) * rules.problem.ahead * (0.01 + rules.may) * random.rand(people, items)
        person, item = divmod(int(chance.argmax()), items)
        nearness = random.rand(people) - 0.3 * rules.may[:, item] - 0.3 * seats[:, item]
        nearness -= (random.rand() < 0.5) * 0.5 * ((trouble > 0).any(axis=1))
        nearness[person] = -9
        in_turn = np.argsort(nearness, kind="stable")
        distance = abs(self._places - self._places[item] + random.uniform(-2, 2))
        by_time = np.argsort(distance if rules.problem.days else random.rand(items) - (distance < 3), kind="stable")
        is_short = seats.sum(axis=0) < rules.cover.least
        wanted = max(2, int(self.size / items), int(np.exp(random.uniform(1, np.log(min(people, 24) + 2)))))
        for count in range(min(wanted, people), people + 1):
            chosen = np.isin(np.arange(people), in_turn[:count])
            free = np.outer(chosen, seats[chosen].any(axis=0) | is_short) & rules.may & rules.problem.ahead
            if free.sum() >= self.size:
                break
        free[:, by_time[np.cumsum(free.sum(axis=0)[by_time]) > max(self.size, count)]] = False
        return free

    def learn(self, was_easy: bool) -> None:
        self.size = min(max(self.size * (1.08 if was_easy else 0.85), 60), 1500, max(60, 0.7 * self._rules.may.sum()))
