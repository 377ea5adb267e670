"""What an assignment means, in sentences."""

from collections.abc import Iterator
from fractions import Fraction

from envyfree._messages.items.record import AssignmentRecord
from envyfree.item_results import Count
from envyfree.wire.items.words import listed
from envyfree.wire.numbers import rounded_text
from envyfree.wire.text import count, some_of


def figure(number: Fraction) -> str:
    return rounded_text(number, 3)


def counted(one: Count) -> str:
    return " ".join(filter(None, [one.tag, "hours" if one.by == "hours" else "items"]))


def caveats(record: AssignmentRecord) -> Iterator[str]:
    """What would make a reader think twice."""
    certificate = record.certificate
    if certificate.max_envy:
        envy, agent, other = max(
            (certificate.envy(a, b), a, b)
            for a in certificate.values
            for b in certificate.values[a]
            if b in certificate.weights
        )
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


def own_part(record: AssignmentRecord, agent: str) -> Iterator[str]:
    certificate = record.certificate
    counts = (f"{figure(one.count)} {counted(one)} of {figure(one.due)} due" for one in certificate.counts[agent])
    yield f"Her rules hold. She has {', '.join(counts)}."
    if not certificate.max_envy:
        yield f"By her own figures, no other share {'would be lighter' if certificate.burden else 'is worth more'}."
