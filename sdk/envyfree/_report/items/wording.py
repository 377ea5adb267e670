"""What an assignment means, in sentences."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from envyfree._messages.items.record import AssignmentRecord
from envyfree.item_results import AssignmentCertificate, Count, MoneyCertificate
from envyfree.wire.items.words import listed
from envyfree.wire.numbers import rounded_text
from envyfree.wire.text import count, some_of


def figure(number: Fraction) -> str:
    return rounded_text(number, 3)


def counted(one: Count) -> str:
    noun = ("hour" if one.by == "hours" else "item") + "s" * (one.count != 1)
    return " ".join(filter(None, [one.tag, noun]))


def caveats(record: AssignmentRecord) -> Iterator[str]:
    """What would make a reader think twice."""
    certificate = record.certificate
    if certificate.money:
        yield from _envy_in_money(certificate, certificate.money)
    elif certificate.max_envy:
        agent, other, envy = certificate.envies[0]
        within = "One item would end each envy." if certificate.up_to_one else "Some of it is more than one item."
        yield f"There is envy: {agent} envies {other} by {figure(envy)} of her average items. {within}"
    if record.open:
        yield f"{count(sum(record.open.values()), 'seat')} left open: {listed(list(record.open), most=8)}."
    for name, counts in certificate.counts.items():
        for one in (one for one in counts if one.cause):
            has = f"{name} has {figure(one.count)} {counted(one)}, where {figure(one.due)} are due"
            yield f"Not level: {has}. The server says that {one.cause}."
    if len(set(certificate.weights.values())) > 1:
        yield "Not equal shares: " + some_of(
            [f"{name} {figure(weight)}" for name, weight in certificate.weights.items()]
        )


def _envy_in_money(certificate: AssignmentCertificate, money: MoneyCertificate) -> Iterator[str]:
    envies = some_of([f"{agent} envies {other} by {cash(envy)}" for agent, other, envy in certificate.envies])
    if money.forced_envy and envies:
        because = f" The server says that it is forced by {' and '.join(money.forced_by)}." * bool(money.forced_by)
        yield f"There is envy: {envies}.{because}"
    elif envies:
        yield f"Rounding the payments leaves a trace of envy: {envies}."


def cash(amount: Fraction | Decimal) -> str:
    cents = round(Fraction(amount) * 100)
    return f"{Decimal(cents).scaleb(-2):,f}".removesuffix(".00") if cents or not amount else figure(Fraction(amount))


def own_part(record: AssignmentRecord, agent: str) -> Iterator[str]:
    certificate = record.certificate
    counts = (f"{figure(one.count)} {counted(one)} of {figure(one.due)} due" for one in certificate.counts[agent])
    yield f"Her rules hold. She has {', '.join(counts)}."
    for other, payment in record.payments.items():
        whose = "Her own share" if other == agent else f"The share of {other}"
        share = f"{whose} ({listed(record.shares[other]) or 'nothing'})"
        price = f"cost her {cash(payment)}" if payment >= 0 else f"bring her {cash(-payment)}"
        yield f"{share} would {price}, and leave her with {cash(certificate.leaves(agent, other))}."
    if record.payments and not certificate.max_envy:
        yield "By her own figures, no other share is a better deal."
    elif not certificate.max_envy:
        yield f"By her own figures, no other share {'would be lighter' if certificate.burden else 'is worth more'}."
