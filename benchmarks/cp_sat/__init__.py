"""Our search beside the whole program in CP-SAT, each on one core, in turns."""

import json
import subprocess
import sys
from pathlib import Path
from typing import Any

import envyfree
from benchmarks import shared_cases
from benchmarks.assigning import least_total, warm_client
from benchmarks.measuring import print_table, timed

_ENVIRONMENT = Path(__file__).parents[2] / "build/cp-sat"
_SECONDS = 30


def plain(case: Any) -> str:
    judge, costs = shared_cases.tool("rotas"), case["costs"].values()
    return json.dumps(
        {
            "items": case["items"],
            "rest": case["rest"],
            "able": [[cost is not None for cost in row] for row in costs],
            "units": [judge.units(row) for row in costs],
            "weights": list(case["weights"].values()),
            "levels": [(judge.group(case, tag), list(judge.level(case, tag).values())) for tag in case["even"]],
            "enough": 1.02 * least_total(case),
        },
        default=float,
    )


def compare(client: envyfree.Client, size: str, taste: str) -> tuple[object, ...]:
    case = shared_cases.tool("rotas").case(size, taste, 0)
    ours, assignment = timed(client.assign, shared_cases.rota(case))
    command = [str(_ENVIRONMENT / "bin/python"), "-I", str(Path(__file__).with_name("program.py")), str(_SECONDS)]
    theirs = json.loads(subprocess.check_output(command, input=plain(case), text=True))
    ratio = f"{'' if theirs['reached'] else 'over '}{theirs['seconds'] / ours:.3g}"
    envy = "no rota" if theirs["envy"] is None else theirs["envy"]
    return size, taste, ours, float(assignment.certificate.max_envy), theirs["seconds"], envy, ratio


def main() -> None:
    subprocess.run([sys.executable, "-m", "venv", _ENVIRONMENT], check=True)
    subprocess.run([_ENVIRONMENT / "bin/pip", "install", "--quiet", "ortools>=9.10"], check=True)
    with warm_client() as client:
        sizes = shared_cases.tool("rotas").SIZES
        rows = (compare(client, size, taste) for size in sizes for taste in ("varied", "alike"))
        print_table("Beside CP-SAT", ("size", "tastes", "ours s", "envy", "CP-SAT s", "envy", "ratio"), rows)
