"""Exact payments as whole steps, with the same sum."""

from collections.abc import Sequence
from itertools import combinations
from math import comb

import numpy as np
from gmpy2 import mpq

from envyfree_protocol.items.money.payments import Ledger

_MOST_CHOICES = 1000


def in_steps(ledger: Ledger, exact: Sequence[mpq], step: mpq) -> tuple[list[mpq], mpq]:
    """Each is rounded down or up, so budgets hold and no rent turns negative. Returns the greatest envy too.

    Rounding up those with the largest remainders costs less than a step of envy, or one step among equal remainders.
    Where the choices are few, the one with the least envy is taken.
    """
    down = np.array([payment // step * step for payment in exact], dtype=object)
    uneven = sorted(
        (one for one in range(len(exact)) if exact[one] != down[one]), key=lambda one: down[one] - exact[one]
    )
    ups = int((sum(exact) - down.sum()) / step)
    ratios, best = ledger.weights[:, None] / ledger.weights, None
    many = comb(len(uneven), ups) > _MOST_CHOICES or len(exact) > 12
    for chosen in [uneven[:ups]] if many else combinations(uneven, ups):
        payments = down.copy()
        payments[list(chosen)] += step
        left = ledger.worths - payments
        envy = (ratios * left - left.diagonal()[:, None]).max()
        if best is None or envy < best[1]:
            best = payments.tolist(), envy
        if not envy:
            break
    assert best
    return best
