"""Warnings for a request that was answered as asked, but can hardly have been meant so."""

import warnings
from fractions import Fraction

from envyfree._messages.record import Record
from envyfree.errors import EnvyFreeWarning
from envyfree.v1.division_service_pb2 import DivideRequest
from envyfree.wire.numbers import exact_text
from envyfree.wire.text import count

_DURATIONS = (86400, 43200, 21600, 10800, 7200, 3600, 1800, 900, 300, 60, 1)


def warn_of_surprises(division: Record, request: DivideRequest) -> None:
    if step := division.certificate.snap:
        steps = sum(max(1, end // step + -start // step) for start, end in division.cake)
        if steps < len(division.shares):
            found = f"the grid has {count(steps, 'step')} for {len(division.shares)} agents, so someone gets nothing"
            warnings.warn(f"{found}; {_probably_meant(division, request)}", EnvyFreeWarning, stacklevel=5)


def _probably_meant(division: Record, request: DivideRequest) -> str:
    axis, agents = division.axis, len(division.shares)
    length = sum((end - start for start, end in division.cake), Fraction(0))
    if axis.kind == "label":
        return f"snap counts cells, so try {exact_text(Fraction(1, -(-agents // len(axis.labels))))}"
    if axis.kind != "number":
        fitting = next((seconds for seconds in _DURATIONS if seconds * agents <= length), 1)
        return f"try a snap of {axis.step_text(Fraction(fitting)).replace(' ', '')}"
    cells = max(len(agent.values) for agent in request.agents)
    if cells < 2 or any(agent.breakpoints for agent in request.agents):
        return f"snap is a length of cake, not a count, so try {exact_text(length / agents / 4)}"
    whole = division.cake[-1].end - division.cake[0].start
    return f'snap is a length of cake, not a count of cells: a step of one cell is "{exact_text(whole / cells)}"'
