"""Divide something divisible so that nobody prefers another's share, with a certificate that anyone can check."""

from envyfree import aio, events
from envyfree._files.loading import load
from envyfree.agents import Agent, Oracle, Remote, Slopes, Steps
from envyfree.axis import Axis
from envyfree.client import Client, connect, local
from envyfree.division import Division
from envyfree.errors import (
    BudgetExhaustedError,
    DeadlineExceededError,
    EnvyFreeError,
    EnvyFreeWarning,
    InternalError,
    InvalidInputError,
    LimitExceededError,
    MissingExtraError,
    OracleError,
    PermissionDeniedError,
    UnauthenticatedError,
    UnavailableError,
    VerificationError,
)
from envyfree.events import Event
from envyfree.functions import from_cumulative, from_density
from envyfree.problem import DivideOptions, Problem
from envyfree.results import Certificate, Interval, Slot, Stats, Verdict
from envyfree.security import Tls
from envyfree.serving import OracleServer, serve_oracle
from envyfree.transcript import Transcript
from envyfree.wire.numbers import Number

__all__ = [
    "Agent",
    "Axis",
    "BudgetExhaustedError",
    "Certificate",
    "Client",
    "DeadlineExceededError",
    "DivideOptions",
    "Division",
    "EnvyFreeError",
    "EnvyFreeWarning",
    "Event",
    "InternalError",
    "Interval",
    "InvalidInputError",
    "LimitExceededError",
    "MissingExtraError",
    "Number",
    "Oracle",
    "OracleError",
    "OracleServer",
    "PermissionDeniedError",
    "Problem",
    "Remote",
    "Slopes",
    "Slot",
    "Stats",
    "Steps",
    "Tls",
    "Transcript",
    "UnauthenticatedError",
    "UnavailableError",
    "Verdict",
    "VerificationError",
    "aio",
    "connect",
    "events",
    "from_cumulative",
    "from_density",
    "load",
    "local",
    "serve_oracle",
]
