"""The `envyfree` command.

It exits with 0 on success, 1 if a run or a check fails, and 2 for bad input. An error is one line on standard error.
"""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

# gRPC reads this as it loads. Its own lines would break the one-line errors and the JSON log.
os.environ.setdefault("GRPC_VERBOSITY", "NONE")

from envyfree import EnvyFreeError, EnvyFreeWarning, InvalidInputError
from envyfree._text import printable
from envyfree_service.cli import divide, health, oracle, serve, verify


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InvalidInputError(f"{message} (see {self.prog} --help)")


def main(arguments: Sequence[str] | None = None) -> int:
    parser = _Parser(prog="envyfree", description="Divide something so that nobody prefers another's share.")
    parser.add_argument("--version", action="version", version=f"envyfree {version('envyfree')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for command in (divide, verify, serve, oracle, health):
        name = command.__name__.rpartition(".")[2]
        subparser = commands.add_parser(name, help=command.__doc__, description=command.__doc__, allow_abbrev=False)
        command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)

    warnings.simplefilter("always", EnvyFreeWarning)
    warnings.showwarning = lambda message, *details, **more: _say(f"warning: {message}")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        flags = parser.parse_args(arguments)
        status: int = flags.run(flags)
        sys.stdout.flush()
    except EnvyFreeError as error:
        _say(f"error: {error}")
        return 2 if isinstance(error, InvalidInputError) else 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more on exit.
        return 1
    except OSError as error:
        _say(f"error: {error.filename or 'output'}: {error.strerror}")
        return 1
    except KeyboardInterrupt:
        return 130
    return status


def _say(line: str) -> None:
    print(f"envyfree: {printable(line)}", file=sys.stderr)
