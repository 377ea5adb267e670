"""An outcome as a message."""

from collections import Counter

from envyfree.v1 import assignment_service_pb2 as wire
from envyfree.wire.items.money import MoneyTerms
from envyfree.wire.items.terms import ItemTerms
from envyfree.wire.items.words import rule_in_words
from envyfree_protocol.items.money.accounts import Accounts
from envyfree_protocol.items.solve import Outcome

_VERSION = 1
_CAUSES = {
    "absences": "she can take too few of these",
    "rules": "her rules together allow no count that is nearer",
    "others": "the rules and the others' absences allow nothing more level",
    "past": "what has happened already allows no count that is nearer",
    "amending": "more seats would have to change hands",
    "search": "the search found nothing more level within the rules",
}


def assign_response(request: wire.AssignRequest, terms: ItemTerms, outcome: Outcome) -> wire.AssignResponse:
    response = wire.AssignResponse(items=request.items, version=_VERSION)
    for name, share in zip(terms.names, outcome.seats, strict=True):
        response.shares.add(agent=name, items=[terms.entries[at].name for at in share.nonzero()[0]])
    had = Counter(item for share in response.shares for item in share.items)
    response.open.update({one.name: one.people - had[one.name] for one in terms.entries if had[one.name] < one.people})

    certificate = response.certificate
    certificate.max_envy, certificate.up_to_one, certificate.burden = (
        str(outcome.max_envy),
        outcome.up_to_one,
        terms.burden,
    )
    for name, row, average, weight in zip(terms.names, outcome.worths, outcome.averages, terms.weights, strict=True):
        certificate.appraisals.add(
            agent=name, share_values=map(str, row), average_item=str(average), weight=str(weight)
        )
    for one in outcome.counts:
        cause = (
            rule_in_words(terms.rules[one.cause], terms) if isinstance(one.cause, int) else _CAUSES.get(one.cause or "")
        )
        certificate.counts.add(
            agent=terms.names[one.person],
            tag=one.tag,
            by=one.by,
            count=str(one.amount),
            due=str(one.due),
            level=one.is_level,
            cause=cause,
        )
    proved = outcome.proved
    certificate.search.CopyFrom(
        wire.SearchClaims(proved_best=outcome.is_best, proved=proved, stopped_early=outcome.stopped_early)
    )
    if terms.money and outcome.accounts:
        for share, payment in zip(response.shares, outcome.accounts.payments, strict=True):
            share.payment = terms.money.text(payment)
        certificate.money.CopyFrom(_money(outcome.accounts, terms, terms.money))
    return response


def _money(accounts: Accounts, terms: ItemTerms, money: MoneyTerms) -> wire.MoneyCertificate:
    names, causes = terms.names, accounts.causes
    words = [f"the budget of {names[person]}" for person in causes.budgets]
    words += [f"the rule that {rule_in_words(terms.rules[at], terms)}" for at in causes.rules]
    words += ["what some cannot take"] * causes.absences
    if causes.other:
        words.append("the weights" if len(set(terms.weights)) > 1 else "the seats that are not to change hands")
    message = wire.MoneyCertificate(forced_envy=str(accounts.settlement.envy), forced_by=words)
    if len(set(terms.weights)) == 1 and set(money.budgets) == {None}:
        follows = {
            names[one]: names[other] for one, other in enumerate(accounts.settlement.follows) if other is not None
        }
        message.proof.CopyFrom(wire.PaymentProof(follows=follows, cycle=[names[person] for person in accounts.cycle]))
    return message
