"""What an assignment means, in sentences."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from envyfree._messages.items.record import AssignmentRecord
from envyfree.item_results import AssignmentCertificate, Change, Count, MoneyCertificate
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
            yield f"Not level: {has}. The result says that {one.cause}."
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


def verdict(record: AssignmentRecord) -> str:
    """One plain sentence on fairness."""
    certificate = record.certificate
    has_parts = len(set(certificate.weights.values())) > 1
    allowing = ", allowing for their different parts" * has_parts
    if money := certificate.money:
        if not money.forced_envy:
            cent = " beyond the rounding of the payments" * bool(certificate.max_envy)
            return f"At these payments, nobody would gain by swapping with anyone else{cent}{allowing}."
        agent, other, envy = certificate.envies[0]
        return f"No payments end all envy here: at the most, {agent} prefers the deal of {other} by {cash(envy)}."
    if not certificate.max_envy:
        return f"By their own answers, nobody would rather have someone else's share{allowing}."
    agent, other, envy = certificate.envies[0]
    noun = "shift" if certificate.burden and is_dated(record) else "item"
    within = f"Fair to within one {noun}" if certificate.up_to_one else "Not all envy could be avoided"
    found = "the rules allow no less" if "envy" in certificate.search.proved else "there may be a fairer way"
    most = f"{agent} would rather have the share of {other}, by {figure(envy)} average {noun}{'s' * (envy != 1)}"
    return f"{within}: at the most, {most}, and {found}."


def remarks(record: AssignmentRecord) -> Iterator[str]:
    """What the verdict leaves unsaid."""
    certificate = record.certificate
    if record.open:
        seats = [name + f" ({seats})" * (seats > 1) for name, seats in record.open.items()]
        yield f"{count(sum(record.open.values()), 'seat')} left open: {listed(seats, most=30)}."
    for name, counts in certificate.counts.items():
        for one in (one for one in counts if one.cause):
            yield f"{name} has {figure(one.count)} {counted(one)} where {figure(one.due)} are due, as {one.cause}."
    if certificate.money and certificate.money.forced_envy:
        yield from _envy_in_money(certificate, certificate.money)
    if certificate.search.stopped_early:
        yield "The time ran out, so a fairer way may exist. The rules hold all the same."


def is_dated(record: AssignmentRecord) -> bool:
    return all(item.start for item in record.items)


def count_title(one: Count) -> str:
    if one.tag is None:
        return "Hours" if one.by == "hours" else "In all"
    return one.tag[0].upper() + one.tag[1:] + " hours" * (one.by == "hours")


def change_in_words(change: Change) -> str:
    return f"{change.item}: {change.old or 'nobody'} → {change.new or 'nobody'}"


def payment_in_words(payment: Decimal) -> str:
    return f"pays {cash(payment)}" if payment > 0 else f"gets {cash(-payment)}" if payment else "pays nothing"
