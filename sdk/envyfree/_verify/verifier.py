"""The offline second opinion: is everything that a division's certificate says true?"""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence
from itertools import pairwise

from gmpy2 import mpq

from envyfree._messages.record import Record
from envyfree._verify.curves import Curve, exact_spans, read_curves
from envyfree.errors import VerificationError
from envyfree.problem import Agents, Cake, Weights
from envyfree.results import Certificate, KnownValue
from envyfree.wire.numbers import rounded_text
from envyfree.wire.profiles import Profile, Span
from envyfree.wire.text import quote


def verify(division: Record, agents: Agents, cake: Cake | None, given_weights: Weights | None, strict: bool) -> None:
    certificate, names = division.certificate, set(agents)
    listings = [division.shares, certificate.totals, certificate.values, *certificate.values.values()]
    if any(set(listing) != names for listing in [*listings, certificate.weights or names]):
        raise VerificationError("the division does not name exactly these agents")
    curves, spans, stated_weights = read_curves(agents, None if strict else division.cake, cake, given_weights)
    if list(spans) != exact_spans(division.cake):
        raise VerificationError("the division is of another cake")
    weights = {name: mpq(certificate.weights[name] if certificate.weights else 1) for name in agents}
    if min(weights.values()) <= 0 or (stated_weights and stated_weights != list(weights.values())):
        raise VerificationError("the certificate's weights are not the agents' weights")
    if strict and not stated_weights and len(set(weights.values())) > 1:
        raise VerificationError("the certificate has unequal weights, and none were given")

    shares = {name: exact_spans(share) for name, share in division.shares.items()}
    residue = exact_spans(division.residue)
    _check_partition(spans, [span for piece in [*shares.values(), residue] for span in piece])
    if certificate.complete == bool(residue):
        raise VerificationError("the certificate is wrong about whether the shares cover the cake")
    if strict and residue:
        raise VerificationError("the division is partial")
    ends = {point for piece in [*shares.values(), spans] for span in piece for point in span}
    if certificate.snap:
        edges = {point for span in spans for point in span}
        if any(point % mpq(certificate.snap) for point in ends - edges):
            raise VerificationError("a boundary is off the grid that the certificate states")

    # Only an oracle's answers can be inexact, so among profiles a tolerance excuses nothing.
    tolerance = mpq(certificate.tolerance if certificate.answers and not strict else 0)
    envies = []
    for name in agents:
        answers = certificate.answers.get(name)
        curve = _answered_curve(name, answers, ends) if answers or name not in curves else curves[name]
        values, total = _check_values(name, curve, shares, spans, certificate)
        envies.append(_largest_envy(name, values, total, weights))
        if answers and name in curves:  # An oracle's owner can hold the result against her true profile.
            _check_answers(name, curve, curves[name], ends, tolerance * total)
    _check_envy(certificate, None if certificate.snap and not strict else tolerance, *max(envies))
    if certificate.prices:
        _check_prices(certificate, curves, shares, spans, weights)


def _check_partition(cake: Sequence[Span], intervals: list[Span]) -> None:
    remaining = sorted(intervals, reverse=True)
    for reached, end in cake:
        while reached < end:
            if not remaining or remaining[-1][0] > reached:
                raise VerificationError(f"there is a gap at {rounded_text(reached)}")
            start, stop = remaining.pop()
            if stop <= start:
                raise VerificationError(f"the interval at {rounded_text(start)} is empty or backwards")
            if start < reached or stop > end:
                raise VerificationError(f"the interval at {rounded_text(start)} overlaps another, or leaves the cake")
            reached = stop
    if remaining:
        raise VerificationError(
            f"the interval at {rounded_text(remaining[-1][0])} overlaps another, or leaves the cake"
        )


def _answered_curve(name: str, answers: Sequence[KnownValue] | None, ends: set[mpq]) -> Curve:
    if not answers or not ends <= {mpq(answer.position) for answer in answers}:
        raise VerificationError(f"the certificate lacks answers that the values of {quote(name)} rest on", agent=name)
    if any(a.position >= b.position or a.value > b.value for a, b in pairwise(answers)):
        raise VerificationError(f"the answers of {quote(name)} are not monotone", agent=name)
    return Curve.through(answers)


def _check_answers(name: str, answered: Curve, true: Curve, ends: set[mpq], slack: mpq) -> None:
    offset = true.upto(answered.points[0])
    if any(abs(answered.upto(point) - true.upto(point) + offset) > slack for point in ends):
        raise VerificationError(f"the answers of {quote(name)} do not agree with her profile", agent=name)


def _check_values(
    name: str, curve: Curve, shares: Mapping[str, Sequence[Span]], cake: Sequence[Span], certificate: Certificate
) -> tuple[dict[str, mpq], mpq]:
    values, total = {owner: curve.worth(share) for owner, share in shares.items()}, curve.worth(cake)
    claims = [(f"the share of {quote(owner)}", certificate.values[name][owner], values[owner]) for owner in values]
    for what, claimed, true in [*claims, ("the cake", certificate.totals[name], total)]:
        if mpq(claimed) != true:
            figures = f"{rounded_text(true)} to {quote(name)}, not the certificate's {rounded_text(claimed)}"
            raise VerificationError(f"{what} is worth {figures}", agent=name)
    return values, total


def _largest_envy(name: str, values: Mapping[str, mpq], total: mpq, weights: Mapping[str, mpq]) -> tuple[mpq, str, str]:
    best, envied = max((value / weights[owner], owner) for owner, value in values.items())
    return (best - values[name] / weights[name]) / (total or 1), name, envied


def _check_envy(certificate: Certificate, allowed: mpq | None, envy: mpq, name: str, envied: str) -> None:
    if allowed is not None and envy > allowed:
        message = f"{quote(name)} envies {quote(envied)} by {rounded_text(envy)} of her value for the cake"
        raise VerificationError(message, agent=name)
    if envy != mpq(certificate.max_envy):
        raise VerificationError(f"the largest envy is {rounded_text(envy)}, not what the certificate says")


def _check_prices(
    certificate: Certificate,
    curves: Mapping[str, Curve],
    shares: Mapping[str, Sequence[Span]],
    cake: Sequence[Span],
    budgets: Mapping[str, mpq],
) -> None:
    """Everyone spends her whole budget, and on nothing but her best value for price. That proves optimality."""
    if certificate.answers or not certificate.complete or any(curve.sloped for curve in curves.values()):
        raise VerificationError("prices prove nothing unless the division is complete and all have step profiles")
    priced = sorted((mpq(start), mpq(end), mpq(price)) for (start, end), price in certificate.prices)
    cells = [(start, end) for start, end, _ in priced]
    _check_partition(cake, cells)
    if any(price < 0 for *_, price in priced):
        raise VerificationError("a price is negative")
    for grid in {id(curve.points): curve.points for curve in curves.values()}.values():
        if any(bisect_right(grid, start) != bisect_left(grid, end) for start, end in cells):
            raise VerificationError("a priced cell straddles an agent's breakpoint")
    points = sorted({point for cell in cells for point in cell})
    price_from = {start: price for start, _, price in priced}
    cost = Curve(Profile(points, [price_from.get(point, mpq(0)) for point in points[:-1]], sloped=False))

    for name, curve in curves.items():
        budget = budgets[name] if certificate.totals[name] else mpq(0)
        if cost.worth(shares[name]) != budget:
            raise VerificationError(f"not optimal: {quote(name)} does not spend exactly her budget", agent=name)
        # Her share's value for price is the mean over what she bought, so no cell may beat it.
        own = curve.worth(shares[name])
        for start, end, price in priced:
            value = curve.upto(end) - curve.upto(start)
            if value * budget > own * price or (value and not price):
                where = f"the cell at {rounded_text(start)}"
                raise VerificationError(f"not optimal: {where} is a better buy for {quote(name)}", agent=name)
