"""What all aims have in common. Less is better."""

from abc import ABC, abstractmethod

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.model.program import Linear, Program
from envyfree_protocol.items.problem import Floats, Seats


class Aim(ABC):
    name: str
    floor: mpq | None = mpq(0)
    """No seats do better. The search raises it as it learns more."""
    allowance = 0
    """By how much later aims may make it worse than its best."""
    is_flag = False
    """Its value is 0 or 1, and `express` asks for 0."""
    grain = 1.0
    """The least difference that counts, in the figures of `express`."""

    @abstractmethod
    def value(self, seats: Seats) -> mpq: ...

    @abstractmethod
    def express(self, program: Program, seats: Seats) -> Linear:
        """Add what it takes for the least of this sum to be the aim's value. `seats` are the best so far."""

    def hold(self, program: Program, seats: Seats, value: mpq) -> None:
        """Let no answer be worse than `value`."""
        program.cap(self.express(program, seats), self.rough(value) + self.grain / 100)

    def rough(self, value: mpq) -> float:
        """A value in the figures of `express`."""
        return float(value)

    def trouble(self, seats: Seats) -> Floats:
        """By person and item: where a change is most likely to help."""
        return np.ones(seats.shape)
