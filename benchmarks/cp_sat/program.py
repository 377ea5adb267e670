"""The whole program of one rota in CP-SAT: the least envy, and then the best total. It reads the case as JSON.

OR-Tools pins protobuf to a range that ours is not in, so this runs in an environment of its own.
"""

import json
import sys
import time
from typing import Any

from ortools.sat.python import cp_model

_SCALE = 1000


def solve(case: dict[str, Any], seconds: float) -> dict[str, object]:
    started, model, items = time.perf_counter(), cp_model.CpModel(), case["items"]
    seats = [[model.new_int_var(0, int(able), "") for able in row] for row in case["able"]]
    for at, item in enumerate(items):
        model.add(sum(row[at] for row in seats) == item["people"])
        resting = [k for k, one in enumerate(items) if one["start"] <= item["start"] < one["end"] + case["rest"]]
        for row in seats:
            model.add(sum(row[k] for k in resting) <= 1)
    for members, ranges in case["levels"]:
        for row, (least, most) in zip(seats, ranges, strict=True):
            model.add_linear_constraint(sum(row[k] for k in members), least, most)
    envy, own = model.new_int_var(0, _SCALE * len(items), ""), []
    for units, weight, hers in zip(case["units"], case["weights"], seats, strict=True):
        own.append(cp_model.LinearExpr.weighted_sum(hers, [round(_SCALE * unit) for unit in units]))
        for other, theirs in zip(case["weights"], seats, strict=True):
            scaled = [round(_SCALE * unit * weight / other) for unit in units]
            model.add(own[-1] - cp_model.LinearExpr.weighted_sum(theirs, scaled) <= envy)
    model.minimize(100 * envy + sum(own))
    solver, timer = cp_model.CpSolver(), _FirstWithoutEnvy(envy, own, case["enough"] * _SCALE)
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    has_one = solver.solve(model, timer) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    found = solver.value(envy) / _SCALE if has_one else None
    return {"seconds": time.perf_counter() - started, "envy": found, "reached": timer.reached}


class _FirstWithoutEnvy(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    """It stops at the first rota that meets our targets, and spends nothing on a proof."""

    def __init__(self, envy: Any, own: list[Any], enough: float) -> None:
        super().__init__()
        self._envy, self._own, self._enough, self.reached = envy, own, enough, False

    def on_solution_callback(self) -> None:
        if not self.value(self._envy) and sum(map(self.value, self._own)) <= self._enough:
            self.reached = True
            self.stop_search()


if __name__ == "__main__":
    print(json.dumps(solve(json.load(sys.stdin), float(sys.argv[1]))))
