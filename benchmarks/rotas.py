"""The best total: divisible, and in whole shifts with absences."""

from random import Random
from statistics import median
from typing import Any

from gmpy2 import mpq

from benchmarks.families import FAMILIES, table
from benchmarks.measuring import in_fresh_process, peak_megabytes, print_table, timed
from benchmarks.reference import equal_cells, problem_for, solve_table
from envyfree_protocol.cake.pieces import merge
from envyfree_protocol.problem import Method, Outcome
from envyfree_protocol.solve import solve

Rota = list[list[int | None]]


def rota(people: int, shifts: int, seed: int) -> Rota:
    """Costs of 1 to 8. Each person is away for a fifth of the shifts, and somebody can take each."""
    rng = Random(f"{people}/{shifts}/{seed}")
    while True:
        absences = [rng.sample(range(shifts), shifts // 5) for _ in range(people)]
        rows = [[None if shift in away else rng.randint(1, 8) for shift in range(shifts)] for away in absences]
        if all(map(any, zip(*rows, strict=True))):
            return rows


def solve_rota(rows: Rota, burden: bool = True, **options: Any) -> Outcome:
    points = equal_cells(len(rows[0]))
    counted = [[max(filter(None, row), default=0) * burden if cost is None else cost for cost in row] for row in rows]
    cannot = [merge((points[at], points[at + 1]) for at, cost in enumerate(row) if cost is None) for row in rows]
    return solve(problem_for(counted, method=Method.UTILITARIAN, burden=burden, cannot=cannot, **options))


def total(outcome: Outcome) -> mpq:
    certificate = outcome.certificate
    return sum((row[a] / (certificate.totals[a] or 1) for a, row in enumerate(certificate.values)), mpq(0))


def whole(people: int, shifts: int, seeds: int) -> tuple[object, ...]:
    rotas = [rota(people, shifts, seed) for seed in range(seeds)]
    times, runs = zip(*(timed(solve_rota, rows, snap=mpq(1, shifts)) for rows in rotas), strict=True)
    excess = max(float(total(run) / total(solve_rota(rows))) - 1 for run, rows in zip(runs, rotas, strict=True))
    envies = [float(run.certificate.max_envy) for run in runs]
    proved = sum(run.search_complete is not False for run in runs)
    return (
        people,
        shifts,
        seeds,
        median(times),
        max(times),
        sum(map(bool, envies)),
        max(envies),
        proved,
        f"{excess:.1%}",
    )


def divisible(family: str) -> tuple[object, ...]:
    rows = table(family, 20, 96)
    times = [timed(solve_table, rows, method=Method.UTILITARIAN, burden=burden)[0] for burden in (False, True)]
    return family, *times, peak_megabytes()


def main() -> None:
    header = ("people", "shifts", "seeds", "median s", "slowest", "with envy", "most envy", "proved", "over divisible")
    print_table("Whole shifts", header, (whole(*size) for size in ((5, 21, 50), (12, 84, 8), (20, 90, 3))))
    rows = (in_fresh_process(divisible, family) for family in FAMILIES)
    print_table("Divisible, 20 agents and 96 cells", ("family", "goods, s", "burdens, s", "peak MB"), rows)
