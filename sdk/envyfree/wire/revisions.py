"""The revisions of the certificate. They differ only in `max_envy`, and only with weights."""

from collections.abc import Sequence

from gmpy2 import mpq

REVISION = 2


def largest_envy(values: Sequence[Sequence[mpq]], totals: Sequence[mpq], weights: Sequence[mpq], revision: int) -> mpq:
    """Revision 1 counted per unit of weight, so that large weights made any envy look small."""
    return max(
        (max(value / weight for value, weight in zip(row, weights, strict=True)) - row[agent] / weights[agent])
        * (weights[agent] if revision >= 2 else 1)
        / (totals[agent] or 1)
        for agent, row in enumerate(values)
    )
