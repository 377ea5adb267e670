"""Check a result saved by `divide --json` against its file, offline."""

import argparse

from envyfree import Division
from envyfree._report.wording import verdict
from envyfree._storage.proto_json import read_text
from envyfree.cli import flags as shared
from envyfree.wire.numbers import rounded_text
from envyfree.wire.text import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)
    parser.add_argument("result", metavar="RESULT", help="the output of `divide --json`")
    shared.add_weights(parser)
    parser.add_argument(
        "--strict", action="store_true", help="also fail on envy, a residue or weights that only the result states"
    )


def run(flags: argparse.Namespace) -> int:
    problem = shared.read_problem(flags)
    division = Division.from_json(read_text(flags.result))
    division.verify(problem, strict=flags.strict)
    print(f"The certificate is true. {verdict(division)}")
    if weights := division.certificate.weights:
        print(printable("Entitlements: " + ", ".join(f"{name} {rounded_text(w)}" for name, w in weights.items())))
    return 0
