"""Which of a table's two readings a request or a result is about, where a column of labels was read as times."""

from datetime import timedelta

from envyfree.problem import Agents, Problem
from envyfree.wire.numbers import Number, to_text


def for_snap(agents: Agents, snap: Number | timedelta | None) -> tuple[Agents, Number | timedelta | None]:
    """Beside a column of labels, a bare number has always counted cells."""
    if not (isinstance(agents, Problem) and agents.as_cells) or snap is None or isinstance(snap, timedelta):
        return agents, snap
    text = to_text(snap, "snap").strip()
    if text in ("1", "1.0"):
        return agents, "cell"
    return (agents.as_cells if text[-1:].isdigit() else agents), snap


def for_result(agents: Agents, kind: str) -> Agents:
    return agents.as_cells if isinstance(agents, Problem) and agents.as_cells and kind == "label" else agents
