"""The offline second opinion: is all that a result says true, and is it fair on the checker's terms?"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from envyfree._messages.record import Record
from envyfree._verify.curves import Curve, exact_spans
from envyfree._verify.envy import Envy, Excuses, largest_envy
from envyfree._verify.grid import Grid
from envyfree._verify.labels import check_axis, check_texts
from envyfree._verify.partition import check_partition
from envyfree._verify.prices import check_prices
from envyfree._verify.terms import Checker, Given
from envyfree._verify.values import answered_curve, check_answers, check_values
from envyfree.errors import VerificationError
from envyfree.problem import Agents
from envyfree.results import Certificate
from envyfree.wire.numbers import rounded_text
from envyfree.wire.profiles import Span


class Findings(NamedTuple):
    """What the checker should hear about a result that passed."""

    envy: Envy
    """The largest, by the checker's own profiles where she has them."""
    own_terms: list[str]
    """The terms that only the result states."""
    unseen: list[str]
    """The agents who were judged by the result's answers alone."""


def verify(division: Record, agents: Agents, given: Given, strict: bool) -> Findings:
    certificate, names = division.certificate, set(agents)
    listings = [division.shares, certificate.totals, certificate.values, *certificate.values.values()]
    if any(set(listing) != names for listing in [*listings, certificate.weights or names]):
        raise VerificationError("the division does not name exactly these agents")
    _check_stated_terms(certificate)
    checker = Checker.of(division, agents, given, strict)
    if checker.axis:
        check_axis(division.axis, checker.axis)
    if list(checker.cake) != exact_spans(division.cake):
        raise VerificationError("the division is of another cake")
    weights = _weights(certificate, agents, checker, strict)
    shares = {name: exact_spans(share) for name, share in division.shares.items()}
    _check_cover(division, shares, checker.cake, strict)
    check_texts(division)

    ends = {point for piece in [*shares.values(), checker.cake] for span in piece for point in span}
    excuses = Excuses(
        _tolerance(certificate, checker, strict),
        _grid(division, checker, ends, strict),
        shares,
        weights,
        bool(certificate.answers),
    )
    stated, true = zip(*(_judge(name, certificate, checker, excuses, ends) for name in agents), strict=True)
    if max(stated).amount != mpq(certificate.max_envy):
        raise VerificationError(
            f"the largest envy is {rounded_text(max(stated).amount)}, not what the certificate says"
        )
    if certificate.prices:
        check_prices(certificate, checker.curves, shares, checker.cake, weights)
    if division.asked:
        division.asked.hold(division.cake, division.axis, certificate, bool(division.stop_reason))

    own_terms = {
        "weights": not checker.weights and len(set(weights.values())) > 1,
        "grid": excuses.grid and not checker.snap,
        "tolerance": excuses.tolerance and checker.tolerance is None,
    }
    unseen = [name for name in agents if name not in checker.curves]
    return Findings(max(true), [term for term, is_own in own_terms.items() if is_own], unseen)


def _check_stated_terms(certificate: Certificate) -> None:
    if certificate.snap is not None and certificate.snap <= 0:
        raise VerificationError(
            f"the certificate states a grid of {rounded_text(certificate.snap)}; a grid is positive"
        )
    if not 0 <= certificate.tolerance < 1:
        stated = rounded_text(certificate.tolerance)
        raise VerificationError(f"the certificate states a tolerance of {stated}; one is never negative, and below 1")


def _weights(certificate: Certificate, agents: Agents, checker: Checker, strict: bool) -> dict[str, mpq]:
    weights = {name: mpq(certificate.weights[name] if certificate.weights else 1) for name in agents}
    scales = {weight / own for weight, own in zip(weights.values(), checker.weights or (), strict=False)}
    if min(weights.values()) <= 0 or len(scales) > 1:
        raise VerificationError("the certificate's weights are not the agents' weights")
    if strict and not checker.weights and len(set(weights.values())) > 1:
        raise VerificationError("the certificate has unequal weights, and none were given")
    return weights


def _check_cover(division: Record, shares: Mapping[str, Sequence[Span]], cake: Sequence[Span], strict: bool) -> None:
    residue = exact_spans(division.residue)
    check_partition(cake, [span for piece in [*shares.values(), residue] for span in piece])
    if division.certificate.complete == bool(residue):
        raise VerificationError("the certificate is wrong about whether the shares cover the cake")
    if strict and residue:
        raise VerificationError("the division is partial")


def _tolerance(certificate: Certificate, checker: Checker, strict: bool) -> mpq:
    if checker.tolerance is not None:
        return checker.tolerance
    # Only an oracle's answers can be inexact, so among profiles a result's own tolerance excuses nothing.
    return mpq(certificate.tolerance if certificate.answers and not strict else 0)


def _grid(division: Record, checker: Checker, ends: set[mpq], strict: bool) -> Grid | None:
    """The grid that may excuse envy."""
    boundaries = ends.difference(*checker.cake)
    stated = Grid(mpq(division.certificate.snap), checker.cake) if division.certificate.snap else None
    if stated and not stated.has_all(boundaries):
        raise VerificationError("a boundary is off the grid that the certificate states")
    if not checker.snap:
        return None if strict else stated
    if division.stop_reason and not stated:  # A run that stops short is not snapped.
        return None
    own = Grid(checker.snap, checker.cake)
    if not own.has_all(boundaries):
        raise VerificationError("a boundary is off the grid that was asked for")
    return own


def _judge(
    name: str, certificate: Certificate, checker: Checker, excuses: Excuses, ends: set[mpq]
) -> tuple[Envy, Envy]:
    """Her envy by the certificate, and by her profile if the checker has it, whatever was answered in her name."""
    answers, profile = certificate.answers.get(name), checker.curves.get(name)
    curve = answered_curve(name, answers, ends) if answers or not profile else profile
    values, total = check_values(name, curve, excuses.shares, checker.cake, certificate)
    stated = true = largest_envy(name, values, total, excuses.weights)
    if answers and profile:
        curve, total = profile, profile.worth(checker.cake)
        check_answers(name, Curve.through(answers), profile, excuses.tolerance * total)
        values = {owner: profile.worth(share) for owner, share in excuses.shares.items()}
        true = largest_envy(name, values, total, excuses.weights)
    excuses.check(true, curve, total, sketched=not profile)
    return stated, true
