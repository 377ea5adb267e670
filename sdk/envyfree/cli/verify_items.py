"""`envyfree verify` for an assignment, on the terms that the checker's own file and flags state."""

import argparse

from envyfree import Assignment, InvalidInputError, VerificationError
from envyfree._report.items import wording
from envyfree._storage import proto_json
from envyfree.cli import item_flags
from envyfree.wire.text import printable


def is_assignment(text: str) -> bool:
    return text.lstrip().startswith("{") and proto_json.loads(text).keys() >= {"items", "shares"}


def verify_assignment(flags: argparse.Namespace, path: str | None, text: str) -> int:
    if flags.snap is not None or flags.tolerance is not None:
        raise InvalidInputError("--snap and --tolerance are for a division, and this result is an assignment")
    assignment, problem = Assignment.from_json(text), item_flags.read_problem(flags, path)
    old, since = item_flags.read_amendment(flags)
    try:
        assignment.verify(problem, old, since)
    except VerificationError as error:
        error.args = (f"{error} (checked by the flags given here, which must be those that `assign` had)",)
        raise
    caveats = list(wording.caveats(assignment))
    print(*map(printable, [*caveats, f"The certificate is true. {wording.verdict(assignment)}"]), sep="\n")
    return int(flags.strict and bool(assignment.certificate.max_envy or assignment.open))
