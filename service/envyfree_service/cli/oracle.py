"""Answer queries for one agent of a file, so that a server can dial her and never see her profile."""

import argparse
import signal
import threading
from fractions import Fraction

from gmpy2 import mpq

import envyfree
from envyfree._requests import divide_request
from envyfree._text import printable, quote
from envyfree_protocol.valuations import Profile, Slopes
from envyfree_service.cli import flags as shared
from envyfree_service.settings import Settings


class ProfileOracle:
    """Exact for steps. A slope's cuts are irrational, so a division with it needs a tolerance."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile

    async def eval(self, start: Fraction, end: Fraction) -> str:
        return str(self._upto(end) - self._upto(start))

    async def cut(self, start: Fraction, value: Fraction) -> str:
        profile, target = self._profile, self._upto(start) + mpq(value)
        if not value:
            return str(mpq(start))
        if value < 0 or target > profile.upto(profile.points[-1]):
            raise ValueError("the cut asks for more than there is")
        return str(profile.reach_nearly(target) if isinstance(profile, Slopes) else profile.reach(target))

    def _upto(self, position: Fraction) -> mpq:
        if not self._profile.points[0] <= mpq(position) <= self._profile.points[-1]:
            raise ValueError("the query reaches outside this profile; give the request the same cake")
        return self._profile.upto(mpq(position))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)
    parser.add_argument("--agent", required=True, metavar="NAME", help="whose profile to answer from")
    parser.add_argument("--listen", default="127.0.0.1:0", metavar="HOST:PORT", help="the default is a free local port")
    parser.add_argument("--tls-cert", metavar="FILE", help="serve with TLS and this certificate")
    parser.add_argument("--tls-key", metavar="FILE", help="its key")
    shared.add_token(parser, "ENVYFREE_ORACLE_TOKEN")


def run(flags: argparse.Namespace) -> int:
    from envyfree_service.validation import read_profiles  # It brings in NumPy, which other commands can do without.

    problem = shared.read_problem(flags)
    profiles, _ = read_profiles(divide_request(problem, problem.options, problem.axis), Settings())
    profile = dict(zip(problem, profiles, strict=True)).get(flags.agent)
    if profile is None:
        raise envyfree.InvalidInputError(f"{flags.file} has no profile for an agent named {quote(flags.agent)}")

    stopping = threading.Event()
    for stop_signal in (signal.SIGTERM, signal.SIGINT):
        signal.signal(stop_signal, lambda *details: stopping.set())
    tls = envyfree.Tls(cert=flags.tls_cert, key=flags.tls_key) if flags.tls_cert or flags.tls_key else None
    with envyfree.serve_oracle(ProfileOracle(profile), flags.listen, tls=tls, token=shared.read_token(flags)) as server:
        print(f"Answering for {printable(flags.agent)} at {server.address}", flush=True)
        while not stopping.wait(0.2):  # A signal that lands on one of gRPC's threads does not wake this one.
            pass
    return 0
