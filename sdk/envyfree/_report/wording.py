"""What a certificate says, in plain sentences."""

from fractions import Fraction

from envyfree._messages.record import Record
from envyfree.axis import Axis
from envyfree.results import Certificate, Interval
from envyfree.wire.numbers import rounded_text

METHODS = {
    "main": "Main Protocol, for any kind of agent",
    "nash": "the greatest Nash welfare",
    "connected": "one block each",
    "utilitarian": "the best total, for rotas",
}


def part(certificate: Certificate, agent: str, owner: str) -> Fraction:
    """What the owner's share is worth to the agent, as a part of her total."""
    return certificate.values[agent][owner] / (certificate.totals[agent] or 1)


def scaled_part(certificate: Certificate, agent: str, owner: str) -> Fraction:
    """The same, scaled to her own entitlement, so that a row of these shows her envy."""
    weights = certificate.weights
    return part(certificate, agent, owner) * (weights[agent] / weights[owner] if weights else 1)


def percent(value: Fraction) -> str:
    """Never rounds something down to nothing."""
    return f"{rounded_text(value * 100, 2)}%" if 0 < value < Fraction(1, 1000) else f"{float(value):.1%}"


def span(axis: Axis, interval: Interval) -> str:
    return f"{axis.text(interval.start)} – {axis.text(interval.end, end=True)}"


def verdict(division: Record) -> str:
    certificate = division.certificate
    scale = " per unit of entitlement" if certificate.weights else ""
    envy = f"the largest envy is {percent(certificate.max_envy)} of an agent's value for the whole"
    if certificate.snap:
        grid = f"Snapped to a grid of {division.axis.step_text(certificate.snap)}"
        text = f"{grid}, which causes envy: {envy}." if certificate.max_envy else f"{grid}, and envy-free{scale}."
    elif certificate.max_envy:
        text = f"Envy-free within the tolerance {rounded_text(certificate.tolerance)}: {envy}."
    elif certificate.answers and certificate.tolerance:
        text = f"Envy-free by the oracles' answers, at tolerance {rounded_text(certificate.tolerance)}."
    else:
        text = f"Exactly envy-free{scale}."
    if not certificate.complete:
        cause = "its query budget" if division.stop_reason == "BUDGET_EXHAUSTED" else "its deadline"
        return f"Incomplete: the run met {cause} and left a residue. So far: {text[0].lower()}{text[1:]}"
    optimal = " The prices prove that it has the greatest Nash welfare." if certificate.prices else ""
    return f"{text} The shares cover the whole cake.{optimal}"


def why_fair(certificate: Certificate, agent: str) -> str:
    if not certificate.totals[agent]:
        return f"{agent} values none of the cake, and so has nothing to envy."
    own = (
        f"{agent} gets {percent(part(certificate, agent, agent))} of the whole, going by the values that {agent} gave."
    )
    others = [other for other in certificate.values if other != agent]
    if not others:
        return own
    rival = max(others, key=lambda other: certificate.envy(agent, other))
    envy, theirs = certificate.envy(agent, rival), scaled_part(certificate, agent, rival)
    scaled = f" at an entitlement of {rounded_text(certificate.weights[agent])}" if certificate.weights else ""
    comparison = f"The best other share, that of {rival}, would be worth {percent(theirs)}{scaled}"
    if envy > 0:
        cause = "snapping to the grid" if certificate.snap else "the tolerance"
        return f"{own} {comparison}: more, because of {cause}."
    return f"{own} {comparison}, so a swap would {'lose value' if envy else 'gain nothing'}."
