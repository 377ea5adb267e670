"""The server's messages as public types, and a division as a message again."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from gmpy2 import mpq
from google.protobuf.message import Message

from envyfree import events
from envyfree._messages.record import Caption, Record
from envyfree.axis import axis_from_wire, axis_to_wire
from envyfree.results import ByAgent, Certificate, Interval, KnownValue, Price, QueryCounts, Stats, Verdict
from envyfree.v1 import core_pb2, division_service_pb2, events_pb2
from envyfree.v1.error_reason_pb2 import ErrorReason
from envyfree.wire.numbers import as_fraction, exact_text, invalid, to_fraction
from envyfree.wire.revisions import REVISION, largest_envy
from envyfree.wire.status import REASON_PREFIX


def event_from_wire(message: events_pb2.Event) -> events.Event | None:
    """None for a kind that this version does not know."""
    kind = message.WhichOneof("detail")
    if kind is None:
        return None
    parent = message.parent_id if message.HasField("parent_id") else None
    event_type: type[events.Event] = getattr(events, kind.title().replace("_", ""))
    return event_type(kind, message.sequence, message.call_id, parent, message.depth, **_fields(getattr(message, kind)))


def _fields(message: Message) -> dict[str, Any]:
    fields = {}
    for name in message.DESCRIPTOR.fields_by_name:
        value = getattr(message, name)
        if not isinstance(value, str | int):
            value = tuple(item if isinstance(item, str) else events.Pass(**_fields(item)) for item in value)
        fields[name] = value
    return fields


def _intervals(messages: Iterable[core_pb2.Interval], field: str) -> tuple[Interval, ...]:
    return tuple([Interval(to_fraction(one.start, field), to_fraction(one.end, field)) for one in messages])


def _certificate(message: core_pb2.Certificate, names: Sequence[str]) -> Certificate:
    field = "certificate"
    values, totals, answers, weights = {}, {}, {}, {}
    for appraisal in message.appraisals:
        name, row = appraisal.agent, [to_fraction(value, field) for value in appraisal.share_values]
        if len(row) != len(names) or name in values:
            raise invalid(field, name, "does not value each share exactly once")
        values[name] = ByAgent(dict(zip(names, row, strict=True)))
        totals[name] = to_fraction(appraisal.total, field)
        if appraisal.answers:
            known = (KnownValue(to_fraction(a.position, field), to_fraction(a.value, field)) for a in appraisal.answers)
            answers[name] = tuple(known)
        if appraisal.weight:
            weights[name] = to_fraction(appraisal.weight, field)
    certificate = Certificate(
        ByAgent(values),
        ByAgent(totals),
        to_fraction(message.max_envy, "certificate.max_envy"),
        to_fraction(message.tolerance or "0", field),
        message.complete,
        ByAgent(answers),
        ByAgent(weights) if weights else None,
        tuple([Price(_intervals([one.cell], field)[0], to_fraction(one.price, field)) for one in message.prices]),
        to_fraction(message.snap, field) if message.snap else None,
        message.method or None,
    )
    return _migrated(certificate) if weights and message.revision < REVISION else certificate


def _migrated(certificate: Certificate) -> Certificate:
    """A true `max_envy` of revision 1 in today's terms. A false one stays as it is, for the verifier to find."""
    weights, names = certificate.weights or {}, list(certificate.values)
    if list(weights) != names or min(weights.values()) <= 0 or set(certificate.values[names[0]]) != set(names):
        return certificate
    values = [[mpq(certificate.values[name][owner]) for owner in names] for name in names]
    figures = values, [mpq(certificate.totals[name]) for name in names], list(map(mpq, weights.values()))
    if largest_envy(*figures, revision=1) != mpq(certificate.max_envy):
        return certificate
    return replace(certificate, max_envy=as_fraction(largest_envy(*figures, revision=REVISION)))


def captions(response: division_service_pb2.DivideResponse) -> tuple[Caption, ...]:
    """The texts that a saved result has beside its positions."""
    shared = (interval for share in response.shares for interval in share.intervals)
    priced = (price.cell for price in response.certificate.prices)
    return tuple(
        Caption(to_fraction(position, "shares"), is_end, text)
        for one in (*shared, *priced, *response.cake, *response.residue)
        for position, is_end, text in ((one.start, False, one.start_text), (one.end, True, one.end_text))
        if text
    )


def division_fields(response: division_service_pb2.DivideResponse) -> dict[str, Any]:
    shares = {share.agent: _intervals(share.intervals, "shares") for share in response.shares}
    if not shares or len(shares) != len(response.shares):
        raise invalid("shares", None, "must name each agent once")
    stats = response.stats
    by_agent = ByAgent({one.agent: QueryCounts(one.cut_queries, one.eval_queries) for one in stats.agents})
    known_reason = response.stop_reason and response.stop_reason in ErrorReason.values()
    reason = ErrorReason.Name(response.stop_reason) if known_reason else None
    return {
        "shares": ByAgent(shares),
        "certificate": _certificate(response.certificate, list(shares)),
        "stats": Stats(
            stats.cut_queries, stats.eval_queries, stats.round_trips, stats.core_runs, stats.replayed_queries, by_agent
        ),
        "cake": _intervals(response.cake, "cake"),
        "residue": _intervals(response.residue, "residue"),
        "stop_reason": reason and reason.removeprefix(REASON_PREFIX),
        "axis": axis_from_wire(response.axis),
    }


def verdict_from_wire(response: division_service_pb2.VerifyResponse) -> Verdict:
    names = [appraisal.agent for appraisal in response.certificate.appraisals]
    return Verdict(response.valid, response.fault or None, _certificate(response.certificate, names) if names else None)


def division_to_wire(division: Record) -> division_service_pb2.DivideResponse:
    axis, certificate, stats = division.axis, division.certificate, division.stats

    def interval(span: Interval) -> core_pb2.Interval:
        message = core_pb2.Interval(start=exact_text(span.start), end=exact_text(span.end))
        if axis.kind != "number":
            message.start_text, message.end_text = axis.text(span.start), axis.text(span.end, end=True)
        return message

    appraisals = [
        core_pb2.Appraisal(
            agent=name,
            share_values=[exact_text(row[owner]) for owner in division.shares],
            total=exact_text(certificate.totals[name]),
            answers=[
                core_pb2.KnownValue(position=exact_text(position), value=exact_text(value))
                for position, value in certificate.answers.get(name, ())
            ],
            weight=exact_text(certificate.weights[name]) if certificate.weights else None,
        )
        for name, row in certificate.values.items()
    ]
    return division_service_pb2.DivideResponse(
        shares=[core_pb2.Share(agent=name, intervals=map(interval, share)) for name, share in division.shares.items()],
        certificate=core_pb2.Certificate(
            appraisals=appraisals,
            max_envy=exact_text(certificate.max_envy),
            tolerance=exact_text(certificate.tolerance),
            complete=certificate.complete,
            prices=[core_pb2.Price(cell=interval(cell), price=exact_text(price)) for cell, price in certificate.prices],
            snap=None if certificate.snap is None else exact_text(certificate.snap),
            revision=REVISION,
            method=certificate.method or "",
        ),
        stats=core_pb2.Stats(
            cut_queries=stats.cut_queries,
            eval_queries=stats.eval_queries,
            round_trips=stats.round_trips,
            core_runs=stats.core_runs,
            replayed_queries=stats.replayed_queries,
            agents=[core_pb2.AgentStats(agent=name, **counts._asdict()) for name, counts in stats.by_agent.items()],
        ),
        cake=map(interval, division.cake),
        residue=map(interval, division.residue),
        stop_reason=ErrorReason.Value(REASON_PREFIX + division.stop_reason) if division.stop_reason else None,
        axis=axis_to_wire(axis),
    )
