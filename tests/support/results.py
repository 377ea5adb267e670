"""Results, honest and forged, and the verifier's own types from short literals."""

from dataclasses import replace
from fractions import Fraction

from gmpy2 import mpq

from envyfree import Division, Interval
from envyfree._verify.curves import read_curves
from envyfree.results import KnownValue

EQUAL = {"a": [1], "b": [1]}
AWAY = {"a": [3, 3, 2], "b": [None, None, 1]}
WHOLE = [(mpq(0), mpq(1))]


def spans(*pairs):
    return [(mpq(start), mpq(end)) for start, end in pairs]


def known(*pairs):
    return tuple(KnownValue(Fraction(position), Fraction(value)) for position, value in pairs)


def curves(cake=None, **agents):
    return read_curves(agents, cake).curves


def saved(division):
    """With no memory of what was asked."""
    return Division.from_json(division.to_json())


def forged(client, agents, shares, judged_on=None, **claims):
    """Anyone's shares under a certificate whose figures are true."""
    shares = {name: tuple(Interval(*map(Fraction, span)) for span in share) for name, share in shares.items()}
    certificate = client.verify(agents, shares, **judged_on or {}).certificate
    return replace(
        saved(client.divide({name: [1] for name in agents})), shares=shares, certificate=replace(certificate, **claims)
    )


def cut_at(client, point, **claims):
    return forged(client, EQUAL, {"a": [(0, point)], "b": [(point, 1)]}, **claims)


def with_certificate(division, **changes):
    return replace(division, certificate=replace(division.certificate, **changes))
