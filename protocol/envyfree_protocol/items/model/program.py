"""The integer program for some of the seats, with all others as they are."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.problem import Flags, Floats, Ints, Poll, Seats
from envyfree_protocol.linear.highs import new_solver, run_bounded

Index: TypeAlias = NDArray[np.intp]

_SIMPLEX_SEATS = 6000  # Beyond these, the interior point method is the faster.
_SETTINGS = {
    "mip_rel_gap": 0,
    "mip_feasibility_tolerance": 1e-8,
    "mip_allow_restart": False,
    "mip_pool_soft_limit": 5,  # Keeping more cuts doubles the time of small programs, and proves little more.
    "mip_heuristic_run_feasibility_jump": False,
    "mip_find_analytic_centre": False,
}


class Linear(NamedTuple):
    columns: Index
    values: Floats
    constant: float = 0

    def plus(self, other: "Linear", times: float = 1) -> "Linear":
        columns, values = np.append(self.columns, other.columns), np.append(self.values, times * other.values)
        return Linear(columns, values, self.constant + times * other.constant)


NOTHING = Linear(np.zeros(0, dtype=np.intp), np.zeros(0))


def sum_of(columns: Index, constant: float = 0) -> Linear:
    return Linear(columns, np.ones(len(columns)), constant)


class Answer(NamedTuple):
    seats: Seats | None
    is_final: bool
    """Whether nothing is better, or with no seats, that nothing fits."""
    value: float
    bound: float
    work: float
    """In simplex iterations on a program of a thousand terms, roughly."""


class Relaxed(NamedTuple):
    parts: Floats
    """Of each seat."""
    regrets: Floats
    """What it would cost to change each."""
    bound: float


class Program:
    def __init__(self, rules: Rules, seats: Seats, free: Seats, is_whole: bool = False) -> None:
        self.is_whole = is_whole
        """Whether its answer is to be a proof, so that nothing may be held fixed for convenience."""
        self.free = free & rules.may & rules.problem.ahead
        self.fixed = seats & ~self.free
        self.people, self.items = np.nonzero(self.free)
        """Of each column that is a seat."""
        self.columns = np.arange(len(self.people))
        self._entries: list[tuple[Index, Index, Floats]] = []
        self._row_bounds: list[tuple[Floats, Floats]] = []
        self._bounds: list[tuple[Floats, Floats, Flags]] = []
        self._rows = self._width = 0

        involved = np.asarray(free.any(axis=1))
        chosen = np.flatnonzero(np.append(self.free, involved[rules.owners]))
        point = rules.point(self.fixed)
        point[chosen] = 0
        block, room = rules.matrix[:, chosen].tocoo(), rules.all_limits - rules.matrix @ point
        highest = np.bincount(block.row, np.maximum(block.data, 0), len(room))
        binding = (highest > room) & np.repeat(involved, [len(limits) for limits in rules.limits])
        kept = binding[block.row]
        self.add_columns(len(chosen), 0, 1, whole=True)
        self.add_rows((np.cumsum(binding) - 1)[block.row[kept]], block.col[kept], block.data[kept], room[binding])
        for group in (rules.cover, *rules.groups):
            self.bound_items(group.members, group.most)

    def add_columns(self, count: int, least: ArrayLike = 0, most: ArrayLike = np.inf, whole: bool = False) -> Index:
        self._bounds.append((np.full(count, least, float), np.full(count, most, float), np.full(count, whole)))
        self._width += count
        return np.arange(self._width - count, self._width)

    def add_rows(
        self, rows: Index, columns: Index, values: ArrayLike, most: Floats, least: ArrayLike = -np.inf
    ) -> None:
        """`rows` count from 0, and there is one for each entry of `most`."""
        self._entries.append((rows + self._rows, columns, np.full(len(rows), values, float)))
        self._row_bounds.append((np.full(len(most), least, float), most))
        self._rows += len(most)

    def add_block(
        self, terms: Sequence[tuple[Index, Index, ArrayLike]], most: Floats, least: ArrayLike = -np.inf
    ) -> None:
        """The same, from several sets of entries."""
        values = np.concatenate([np.full(len(rows), value, float) for rows, _, value in terms])
        rows, columns = (np.concatenate([term[side] for term in terms]) for side in (0, 1))
        self.add_rows(rows, columns, values, most, least)

    def cap(self, linear: Linear, most: float, least: float = -np.inf) -> None:
        rows = np.zeros(len(linear.columns), dtype=np.intp)
        self.add_rows(rows, linear.columns, linear.values, np.array([most - linear.constant]), least - linear.constant)

    def over_seats(self, values: Floats) -> Linear:
        return Linear(self.columns, values[self.free], float(values[self.fixed].sum()))

    def bound_items(self, members: Flags, most: Ints, sign: int = 1, slack: bool = False) -> Linear:
        """`sign` times the number of these people on each item is at most `most`, or else the excess is returned."""
        room, theirs = most - sign * self.fixed[members].sum(axis=0), members[self.people]
        choices = np.bincount(self.items[theirs], minlength=len(room))
        binding = (choices * (sign > 0) > room) & ((choices > 0) | (not slack))
        kept = np.flatnonzero(theirs & binding[self.items])
        excess = self.add_columns(int(binding.sum()) * slack)
        seats = (np.cumsum(binding) - 1)[self.items[kept]], kept, sign
        self.add_block([seats, (np.arange(len(excess)), excess, -1)], room[binding].astype(float))
        return sum_of(excess, float(np.maximum(-room[choices == 0], 0).sum()))

    def minimise(self, aim: Linear, checks: int, poll: Poll, gap: float = 1e-7, **settings: object) -> Answer:
        """`checks` bounds the work: HiGHS stops to check its limits at the same steps on any machine."""
        solver = self._solver(aim, True, {**_SETTINGS, "mip_abs_gap": gap, **settings})
        checks -= run_bounded(solver, checks, poll)
        status, info, seats = solver.getModelStatus().name, solver.getInfo(), None
        if status in ("kOptimal", "kModelEmpty") or solver.getSolution().value_valid:
            seats = self.fixed.copy()
            seats[self.free] = np.array(solver.getSolution().col_value[: len(self.columns)]) > 0.5
        terms = sum(len(rows) for rows, _, _ in self._entries)
        work = (200 + max(info.simplex_iteration_count, 0) + 400 * min(checks, 30)) * max(1, terms / 1000) ** 0.5
        is_final = status in ("kOptimal", "kInfeasible", "kUnboundedOrInfeasible")
        return Answer(
            seats,
            is_final,
            info.objective_function_value,
            info.mip_dual_bound if info.mip_node_count > 0 else -np.inf,
            work,
        )

    def relax(self, aim: Linear, poll: Poll) -> Relaxed | None:
        """With parts of seats allowed. None if nothing fits even so."""
        solver = self._solver(aim, False, {"solver": "ipm" if len(self.columns) > _SIMPLEX_SEATS else "simplex"})
        run_bounded(solver, 0, poll)
        if solver.getModelStatus().name in ("kInfeasible", "kUnboundedOrInfeasible"):
            return None
        solution, parts, regrets = solver.getSolution(), self.fixed.astype(float), np.full(self.free.shape, np.inf)
        parts[self.free] = solution.col_value[: len(self.columns)]
        regrets[self.free] = np.abs(solution.col_dual[: len(self.columns)])
        is_optimal = solver.getModelStatus().name == "kOptimal"
        return Relaxed(parts, regrets, solver.getInfo().objective_function_value if is_optimal else -np.inf)

    def _solver(self, aim: Linear, whole: bool, settings: Mapping[str, object]) -> Any:
        self.add_columns(1, 0, 0, whole=True)  # HiGHS does not look at the rows of a program with no column.
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_array((values, (rows, columns)), (self._rows, self._width))
        least, most, is_whole = map(np.concatenate, zip(*self._bounds, strict=True))
        floors, ceilings = map(np.concatenate, zip(*self._row_bounds, strict=True))
        costs, solver = np.bincount(aim.columns, aim.values, self._width).astype(float), new_solver(**settings)
        by_column, minimise = 1, 1
        solver.passModel(
            *(self._width, self._rows, matrix.nnz, by_column, minimise, aim.constant),
            *(costs, least, most, floors, ceilings),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            (is_whole & whole).astype(np.int32),
        )
        return solver
