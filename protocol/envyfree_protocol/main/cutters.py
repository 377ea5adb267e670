"""Who cuts next. The paper's guarantees hold for any cutter, so the adaptive schedule may choose a good one."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np

from envyfree_protocol.cake.panel import Panel
from envyfree_protocol.cake.valuations import refine
from envyfree_protocol.main.call import Call
from envyfree_protocol.run import Schedule


def cutters(call: Call) -> Iterator[int]:
    if call.run.schedule is not Schedule.ADAPTIVE:
        return cycle(call.agents[:1])
    ledger = call.run.ledger
    return _most_typical(call, ledger.panel) if ledger.panel and ledger.is_large else cycle(call.agents)


def _most_typical(call: Call, panel: Panel) -> Iterator[int]:
    """Her equal pieces are the nearest to equal for the others too, so they trim least. Turns still go round."""
    run = call.run
    while True:
        try:
            with np.errstate(all="raise", under="ignore"):
                table = panel.rough_values(call.agents, refine(call.residue, [run.ledger.curve(0).points]))
                table /= np.maximum(table.sum(axis=1, keepdims=True), 1e-300)
        except ArithmeticError:  # Beyond the range of floats, turns simply go round.
            table = np.zeros((len(call.agents), 1))
        oddness = np.abs(table - table.mean(axis=0)).sum(axis=1).tolist()
        *_, cutter = min(
            (run.cuts_by[agent], round(odd, 9), agent) for agent, odd in zip(call.agents, oddness, strict=True)
        )
        run.cuts_by[cutter] += 1
        yield cutter
