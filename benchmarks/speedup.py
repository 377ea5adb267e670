"""Main Protocol beside the last release. Each run of one follows the same run of the other."""

import os
import subprocess
import sys
from collections.abc import Mapping
from statistics import median

from benchmarks.families import FAMILIES
from benchmarks.measuring import print_table
from benchmarks.released import released_environment

_PROGRAM = """
import sys, time
from benchmarks.families import table
from benchmarks.reference import solve_table
rows = table(sys.argv[1], *map(int, sys.argv[2:]))
started = time.process_time()
solve_table(rows)
print(time.process_time() - started)
"""
_SIZES = ((50, 97), (64, 131), (100, 199))
_SEEDS = range(11, 14)


def seconds(environment: Mapping[str, str], *case: object) -> float:
    return float(subprocess.check_output([sys.executable, "-P", "-c", _PROGRAM, *map(str, case)], env=environment))


def main() -> None:
    present = {**os.environ, "PYTHONPATH": os.getcwd()}
    with released_environment() as released:
        for size in _SIZES:
            runs = {
                one: [[seconds(code, one, *size, seed) for code in (released, present)] for seed in _SEEDS]
                for one in FAMILIES
            }
            rows = [
                (one, *map(median, zip(*pairs, strict=True)), median(a / b for a, b in pairs))
                for one, pairs in runs.items()
            ]
            every = [pair for pairs in runs.values() for pair in pairs]
            rows.append(("all", *map(median, zip(*every, strict=True)), median(a / b for a, b in every)))
            print_table(
                f"Main, {size[0]} agents and {size[1]} cells: medians",
                ("family", "released s", "present s", "ratio"),
                rows,
            )
