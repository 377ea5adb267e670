"""Shares that were made by hand: which rules they break, and their envy and counts."""

from collections.abc import Sequence

from envyfree._verify.items.figures import counts_of, view_of
from envyfree._verify.items.seats import Referee
from envyfree.errors import InvalidInputError, VerificationError
from envyfree.item_results import AssignmentCertificate, Fault, Judgement, SearchClaims
from envyfree.rules import Rule
from envyfree.wire.items.amendments import Shares
from envyfree.wire.items.terms import ItemTerms
from envyfree.wire.items.words import rule_in_words
from envyfree.wire.numbers import as_fraction, rounded_text
from envyfree.wire.text import quote


def judge(terms: ItemTerms, rules: Sequence[Rule], shares: Shares) -> Judgement:
    referee = Referee(terms)
    shares = {**dict.fromkeys(terms.names, ()), **shares}
    try:
        referee.check_names(shares)
    except VerificationError as error:
        raise InvalidInputError(str(error), field="shares", agent=error.agent) from None
    faults = [
        Fault(one.text, None if one.rule is None else rules[one.rule], one.agent) for one in referee.faults(shares)
    ]
    numbered = [[referee.places[item] for item in shares[name]] for name in terms.names]
    counts = dict(zip(terms.names, counts_of(terms, numbered), strict=True))
    for rule, stated in zip(rules, terms.rules, strict=True):
        for name, one in ((name, one) for name, hers in counts.items() for one in hers if not one.level):
            if stated.kind == "level" and (one.tag, one.by) == (stated.tag, stated.by):
                has = f"{quote(name)} has {rounded_text(one.count)} where {rounded_text(one.due)} is due"
                faults.append(Fault(f"{rule_in_words(stated, terms)}, but {has}", rule, name))
    views = {name: view_of(terms, person, numbered, ()) for person, name in enumerate(terms.names)}
    certificate = AssignmentCertificate(
        {name: dict(zip(terms.names, map(as_fraction, view.values), strict=True)) for name, view in views.items()},
        {name: as_fraction(view.average) for name, view in views.items()},
        dict(zip(terms.names, map(as_fraction, terms.weights), strict=True)),
        as_fraction(max(envy for view in views.values() for envy in view.envies)),
        all(view.up_to_one for view in views.values()),
        counts,
        terms.burden,
        SearchClaims(),
    )
    return Judgement(tuple(faults), certificate, referee.open_seats(shares))
