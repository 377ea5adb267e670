"""The proof that a division has the greatest Nash welfare."""

from bisect import bisect_left, bisect_right
from collections.abc import Mapping, Sequence

from gmpy2 import mpq

from envyfree._verify.curves import Curve, distinct_grids
from envyfree._verify.partition import check_partition
from envyfree.errors import VerificationError
from envyfree.results import Certificate
from envyfree.wire.numbers import rounded_text
from envyfree.wire.profiles import Profile, Span
from envyfree.wire.text import quote


def check_prices(
    certificate: Certificate,
    curves: Mapping[str, Curve],
    shares: Mapping[str, Sequence[Span]],
    cake: Sequence[Span],
    budgets: Mapping[str, mpq],
) -> None:
    """Everyone spends her whole budget, and on nothing but her best value for price. That proves optimality."""
    if certificate.burden or any(curve.cannot for curve in curves.values()):
        raise VerificationError("prices prove nothing about a burden, or about cells that someone cannot take")
    if (
        len(curves) < len(shares)
        or certificate.answers
        or not certificate.complete
        or any(curve.sloped for curve in curves.values())
    ):
        raise VerificationError("prices prove nothing unless the division is complete and all have step profiles")
    priced = sorted((mpq(start), mpq(end), mpq(price)) for (start, end), price in certificate.prices)
    cells = [(start, end) for start, end, _ in priced]
    check_partition(cake, cells)
    if any(price < 0 for *_, price in priced):
        raise VerificationError("a price is negative")
    for grid in distinct_grids(curves.values()):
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
