"""What an assignment holds, and the same as a message."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import lru_cache
from typing import Any

from envyfree._messages.items.requests import item_to_wire
from envyfree.events import Event
from envyfree.item_results import AssignmentCertificate, Count, MoneyCertificate, PaymentProof, SearchClaims
from envyfree.items import Item
from envyfree.results import ByAgent
from envyfree.v1 import assignment_service_pb2 as wire
from envyfree.wire.items.entries import read_span
from envyfree.wire.numbers import (
    exact_text,
    invalid,
    to_fraction,
)
from envyfree.wire.profiles import check_names
from envyfree.wire.text import quote

VERSION = 1


@dataclass(frozen=True, repr=False)
class AssignmentRecord:
    shares: Mapping[str, tuple[str, ...]]
    """The names of each person's items, in the order of the problem."""
    certificate: AssignmentCertificate
    open: Mapping[str, int]
    """How many seats are left open, for each item that has any."""
    items: tuple[Item, ...]
    payments: Mapping[str, Decimal] = field(default_factory=dict)
    """With a total, what each person pays. It is negative if she is paid."""
    events: tuple[Event, ...] = field(default=(), compare=False)
    """The run, if there was an `on_event`."""
    request: wire.AssignRequest | None = field(default=None, compare=False)
    """What was asked, for a result fresh from `assign`. It is not saved."""


def record_fields(response: wire.AssignResponse) -> dict[str, Any]:
    if response.version != VERSION:
        raise invalid("version", None, f"is {response.version}; this is no assignment, or a later release saved it")
    check_names(names := [share.agent for share in response.shares])
    payments = ByAgent({share.agent: _decimal(share.payment) for share in response.shares if share.payment})
    certificate = _certificate(response.certificate, names)
    return {
        "payments": payments,
        "shares": ByAgent({share.agent: tuple(share.items) for share in response.shares}),
        "certificate": replace(certificate, money=_money(response.certificate, payments)),
        "open": ByAgent(
            {item.name: response.open[item.name] for item in response.items if item.name in response.open}
            | dict(response.open)
        ),
        "items": tuple(item_from_wire(item, f"items[{at}]") for at, item in enumerate(response.items)),
    }


def item_from_wire(item: wire.Item, field: str) -> Item:
    start, end = read_span(item, field) or (None, None)
    return Item(item.name, start, end, item.people if item.HasField("people") else 1, tuple(item.tags))


def _decimal(text: str) -> Decimal:
    if not re.fullmatch(r"-?[0-9]{1,400}(?:\.[0-9]{1,40})?", text):
        raise invalid("payment", None, f"is {quote(text)}, which is no decimal")
    return Decimal(text)


def _money(message: wire.AssignmentCertificate, payments: Mapping[str, Decimal]) -> MoneyCertificate | None:
    if not message.HasField("money"):
        return None
    money = message.money
    proof = PaymentProof(ByAgent(dict(sorted(money.proof.follows.items()))), tuple(money.proof.cycle))
    forced = to_fraction(money.forced_envy, "certificate.money.forced_envy")
    return MoneyCertificate(payments, forced, tuple(money.forced_by), proof if money.HasField("proof") else None)


def _certificate(message: wire.AssignmentCertificate, names: Sequence[str]) -> AssignmentCertificate:
    number = lru_cache(maxsize=None)(lambda text: to_fraction(text, "certificate"))
    appraisals = {one.agent: one for one in message.appraisals}
    if len(appraisals) < len(message.appraisals) or any(
        len(one.share_values) != len(names) for one in message.appraisals
    ):
        raise invalid("certificate.appraisals", None, "must have one row for each agent, with a value for each share")
    counts: dict[str, list[Count]] = {}
    for one in message.counts:
        count = Count(one.tag or None, one.by, number(one.count), number(one.due), one.level, one.cause or None)
        counts.setdefault(one.agent, []).append(count)
    values = {
        name: ByAgent(dict(zip(names, map(number, one.share_values), strict=True))) for name, one in appraisals.items()
    }
    return AssignmentCertificate(
        ByAgent(values),
        ByAgent({name: number(one.average_item) for name, one in appraisals.items()}),
        ByAgent({name: number(one.weight) for name, one in appraisals.items()}),
        number(message.max_envy),
        message.up_to_one,
        ByAgent({name: tuple(hers) for name, hers in counts.items()}),
        message.burden,
        SearchClaims(message.search.proved_best, tuple(message.search.proved), message.search.stopped_early),
    )


def record_to_wire(record: AssignmentRecord) -> wire.AssignResponse:
    certificate = record.certificate
    response = wire.AssignResponse(
        shares=[wire.Lot(agent=name, items=share) for name, share in record.shares.items()],
        open=dict(record.open),
        items=[item_to_wire(item, "items") for item in record.items],
        version=VERSION,
    )
    for share in response.shares:
        share.payment = f"{record.payments[share.agent]:f}" if share.agent in record.payments else ""
    message = response.certificate
    if money := certificate.money:
        proof = money.proof and wire.PaymentProof(follows=dict(money.proof.follows), cycle=money.proof.cycle)
        message.money.CopyFrom(
            wire.MoneyCertificate(forced_envy=exact_text(money.forced_envy), forced_by=money.forced_by, proof=proof)
        )
    message.max_envy, message.up_to_one, message.burden = (
        exact_text(certificate.max_envy),
        certificate.up_to_one,
        certificate.burden,
    )
    message.search.CopyFrom(wire.SearchClaims(**certificate.search._asdict()))
    for name, row in certificate.values.items():
        average, weight = exact_text(certificate.averages[name]), exact_text(certificate.weights[name])
        message.appraisals.add(
            agent=name, share_values=map(exact_text, row.values()), average_item=average, weight=weight
        )
    for name, counts in certificate.counts.items():
        for one in counts:
            message.counts.add(
                agent=name, **one._asdict() | {"count": exact_text(one.count), "due": exact_text(one.due)}
            )
    return response
