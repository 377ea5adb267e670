"""The payments: their sum, the budgets, and the proof that the worst-off person could not be better off."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise

from gmpy2 import mpq

from envyfree._messages.items.record import AssignmentRecord
from envyfree._verify.items.figures import View
from envyfree.errors import VerificationError
from envyfree.item_results import MoneyCertificate
from envyfree.wire.items.terms import ItemTerms
from envyfree.wire.numbers import rounded_text
from envyfree.wire.text import quote


def payments_of(record: AssignmentRecord, terms: ItemTerms) -> list[mpq]:
    """In the order of the people, once they are known to be sound. Empty without a total."""
    money, stated = terms.money, record.certificate.money
    if not money:
        if record.payments or stated:
            raise VerificationError("the result has payments, and your problem has no total")
        return []
    if not stated or record.payments.keys() != set(terms.names) or dict(stated.payments) != dict(record.payments):
        raise VerificationError("the result and its certificate do not have one and the same payment for each person")
    payments = [mpq(Fraction(record.payments[name])) for name in terms.names]
    if (paid := sum(payments, mpq(0))) != money.total:
        raise VerificationError(f"the payments add up to {rounded_text(paid, 15)}, not to {money.text(money.total)}")
    for name, payment, budget in zip(terms.names, payments, money.budgets, strict=True):
        if payment % money.step:
            raise VerificationError(
                f"the payment of {quote(name)} is finer than the step of {money.text(money.step)}", agent=name
            )
        if budget is not None and payment > budget:
            raise VerificationError(f"{quote(name)} pays {money.text(payment)}, which is over her budget", agent=name)
    return payments


def check_rounding(stated: MoneyCertificate, envy: mpq, terms: ItemTerms, step: mpq) -> None:
    """Each of two payments moves by less than a step, and the other's is scaled by the weights."""
    leeway = step * (1 if len(set(terms.weights)) == 1 else 1 + max(terms.weights) / min(terms.weights))
    if stated.forced_envy < 0 or envy > mpq(stated.forced_envy) + leeway:
        raise VerificationError("there is more envy than the result says is forced, and than rounding explains")


def check_proof(stated: MoneyCertificate, views: Mapping[str, View], payments: Sequence[mpq], terms: ItemTerms) -> None:
    """It needs everyone's figures, equal weights and no budgets."""
    money, proof, forced = terms.money, stated.proof, mpq(stated.forced_envy)
    if not money or len(set(terms.weights)) > 1 or set(money.budgets) != {None}:
        return
    if not proof or not views.keys() >= {*proof.follows, *proof.follows.values(), *proof.cycle}:
        raise VerificationError("the result has no proof about these people that its payments are the fairest")
    sign = -1 if terms.burden else 1
    worth = {
        name: dict(zip(terms.names, (sign * value for value in view.values), strict=True))
        for name, view in views.items()
    }
    cycle = proof.cycle
    round_the_cycle = sum(worth[one][other] - worth[one][one] for one, other in pairwise(cycle + cycle[:1]))
    if forced and not (cycle and round_the_cycle >= forced * len(cycle)):
        raise VerificationError("the result does not show that its envy is forced")
    leads = dict.fromkeys(terms.names, mpq(0))
    for name in terms.names:
        one = name
        for _ in terms.names:  # A chain that comes back on itself still holds, so it may be cut anywhere.
            if other := proof.follows.get(one):
                leads[name] += worth[one][other] - worth[other][other] - forced
                one = other
    best = (sum((worth[name][name] - leads[name] for name in terms.names), mpq(0)) - money.total) / len(leads)
    if money.total > 0 and not terms.burden and min(payments) >= 0:  # Nobody is paid, and so it is to stay.
        best = min(best, *(worth[name][name] - leads[name] for name in terms.names))
    if min(worth[name][name] - paid for name, paid in zip(terms.names, payments, strict=True)) <= best - money.step:
        raise VerificationError("the proof does not show that the worst-off person could not be better off")
