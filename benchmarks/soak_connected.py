"""Divide many seeded goods and burdens into one block each, and judge each result.

python -m benchmarks.soak_connected [RUNS]
"""

import multiprocessing
import os
import sys
from random import Random

from gmpy2 import mpq

from benchmarks.families import FAMILIES, table
from benchmarks.measuring import timed
from benchmarks.reference import fault, solve_table
from envyfree_protocol.problem import Method


def attempt(seed: int) -> tuple[float, str, str | None]:
    """Every twentieth run is among oracles."""
    rng = Random(seed)
    case = FAMILIES[seed % 8], rng.randint(1, 10), rng.choice([1, 2, 3, 5, 8, 13, 24, 40]), seed
    rows, burden, rule = table(*case), rng.random() < 0.5, "rightmost" if rng.random() < 0.05 else None
    tolerance = mpq(1, 10**6) if rule else mpq(0)
    try:
        seconds, outcome = timed(solve_table, rows, rule, method=Method.CONNECTED, burden=burden, tolerance=tolerance)
        problem = fault(rows, outcome.shares, burden=burden, tolerance=tolerance)
        problem = problem or ("a share is in pieces" if max(map(len, outcome.shares)) > 1 else None)
    except Exception as error:
        seconds, problem = 0, repr(error)
    return seconds, f"{case} burden={burden} oracles={bool(rule)}", problem


def main(runs: int = 20_000) -> int:
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    results = []
    with multiprocessing.get_context("spawn").Pool() as pool:
        for seconds, case, problem in pool.imap_unordered(attempt, range(runs), chunksize=20):
            results.append((seconds, case, bool(problem)))
            if problem:
                print(f"FAILED {case}: {problem}", flush=True)
    failures, (seconds, case, _) = sum(failed for *_, failed in results), max(results)
    print(f"Connected: {failures} failures in {runs:,} runs; the slowest took {seconds:.1f} s: {case}")
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
