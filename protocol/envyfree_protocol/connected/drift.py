"""Knives that drift with demand, for profiles on which the path wanders.

The path seeks a point at which all agents but one are torn between two pieces. Plain freedom from envy is far more
common, and pieces that shrink while they are in demand soon come near it. Nothing says that they must.
"""

from collections.abc import Callable, Iterator

import numpy as np

from envyfree_protocol.connected.leash import Model, Reals
from envyfree_protocol.connected.polish import piece_values, polish

_ROUNDS = 60
_STEPS = 100
_PACE = 0.15
_LONGEST_STEP = 0.3  # Of the shorter piece beside a knife.
# An agent is drawn to each piece that is within about this part of her best. A vague round shakes the knives loose.
_VAGUENESS = (0.03, 0.03, 0.03, 0.03, 0.3, 0.1)


def drift(model: Model, poll: Callable[[], None]) -> Iterator[tuple[list[int], list[int]]]:
    """Owners and cells that are free of envy as far as floats can tell."""
    agents = len(model.cumulative)
    knives = np.arange(1, agents) / agents * model.points[-1]
    for round_ in range(_ROUNDS):
        with np.errstate(all="ignore"):
            knives = _follow_demand(model, knives, _VAGUENESS[round_ % len(_VAGUENESS)], poll)
            found = polish(model, knives, poll)
        if found:
            yield found


def _follow_demand(model: Model, knives: Reals, vagueness: float, poll: Callable[[], None]) -> Reals:
    subsidies = np.ones(len(knives) + 1)
    for _ in range(_STEPS):
        poll()
        liking = model.sign * np.log(piece_values(model, knives))
        demand = np.exp(np.maximum((liking - liking.max(axis=1, keepdims=True)) / vagueness, -200))
        # One step of Sinkhorn's scaling, towards the subsidies at which every piece has one taker.
        logs = -np.log((1 / (demand @ subsidies)) @ demand)
        logs = np.clip(logs - logs.mean(), -250, 250)
        subsidies = np.exp(logs)
        growth = np.clip(model.sign * vagueness * logs, -1, 1)
        lengths = np.diff(knives, prepend=0, append=model.points[-1])
        steps = np.clip(_PACE * (growth[:-1] - growth[1:]), -_LONGEST_STEP, _LONGEST_STEP)
        knives = knives + steps * np.minimum(lengths[:-1], lengths[1:])
    return knives
