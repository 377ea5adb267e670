"""Answer queries for one agent of a file, so that a server can dial her and never see her profile."""

import argparse
import signal
import threading

import envyfree
from envyfree._client.profile_oracle import ProfileOracle as ProfileOracle
from envyfree._verify.curves import read_curves
from envyfree.cli import flags as shared
from envyfree.wire.text import printable, quote


def add_arguments(parser: argparse.ArgumentParser) -> None:
    shared.add_file(parser)
    parser.add_argument("--agent", required=True, metavar="NAME", help="whose profile to answer from")
    parser.add_argument("--listen", default="127.0.0.1:0", metavar="HOST:PORT", help="the default is a free local port")
    parser.add_argument("--tls-cert", metavar="FILE", help="serve with TLS and this certificate")
    parser.add_argument("--tls-key", metavar="FILE", help="its key")
    shared.add_token(parser, "ENVYFREE_ORACLE_TOKEN")


def run(flags: argparse.Namespace) -> int:
    profile = read_curves(shared.read_problem(flags), None).curves.get(flags.agent)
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
