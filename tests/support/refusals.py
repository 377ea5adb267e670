"""A message is part of the product, so tests hold all of it, and the place that it names."""

from contextlib import contextmanager

import pytest

from envyfree import InvalidInputError, LimitExceededError, VerificationError


@contextmanager
def fails(kind, message, **metadata):
    with pytest.raises(kind) as raised:
        yield
    named = {key: value for key, value in metadata.items() if value is not None}
    assert (str(raised.value), getattr(raised.value, "metadata", {})) == (message, named)


def refused(message, agent=None):
    return fails(VerificationError, message, agent=agent)


def invalid(field, problem, agent=None):
    return fails(InvalidInputError, _about(field, problem, agent), field=field, agent=agent)


def too_large(field, problem, limit, allowed, agent=None):
    message = _about(field, f"{problem}; the limit {limit} is {allowed}", agent)
    return fails(LimitExceededError, message, field=field, agent=agent, limit=limit)


def _about(field, problem, agent):
    return f"agent {agent!r}: " * (agent is not None) + f"{field} {problem}"
