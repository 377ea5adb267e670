"""Whether these people may have these items."""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from envyfree._verify.items.period import Period
from envyfree._verify.items.rules import OF_A_PERSON, OF_AN_ITEM
from envyfree.errors import VerificationError
from envyfree.wire.items.amendments import Shares, holders_of
from envyfree.wire.items.entries import Entry
from envyfree.wire.items.terms import ItemTerms
from envyfree.wire.items.words import rule_in_words
from envyfree.wire.text import quote


class Breach(NamedTuple):
    text: str
    rule: int | None = None
    """Its place in the problem. None for what always holds."""
    agent: str | None = None


class Referee:
    def __init__(self, terms: ItemTerms) -> None:
        self.terms, self.period = terms, Period(terms)
        self.places = {entry.name: at for at, entry in enumerate(terms.entries)}

    def faults(self, shares: Shares) -> Iterator[Breach]:
        holders = holders_of(shares)
        for entry in self.terms.entries:
            yield from self.of_an_item(entry, holders.get(entry.name, []))
        for person, name in enumerate(self.terms.names):
            yield from self.of_a_person(person, shares[name])

    def of_an_item(self, entry: Entry, holders: Sequence[str]) -> Iterator[Breach]:
        if entry.name not in self.period.ahead:
            return
        if len(holders) > entry.people or (len(holders) < entry.people and not self.terms.allow_open):
            yield Breach(f"{quote(entry.name)} needs {entry.people} and has {len(holders)}")
        for at, rule in enumerate(self.terms.rules):
            if check := OF_AN_ITEM.get(rule.kind):
                theirs = [name for person in rule.agents or () if (name := self.terms.names[person]) in holders]
                for text in check(rule, entry, theirs):
                    yield Breach(f"{rule_in_words(rule, self.terms)}, but {quote(entry.name)} {text}", at)

    def of_a_person(self, person: int, items: Sequence[str]) -> Iterator[Breach]:
        terms, name, figures = self.terms, self.terms.names[person], self.terms.values[person]
        share = [terms.entries[self.places[item]] for item in items]
        share += [entry for entry, _ in terms.carried.last[person]] if terms.carried else []
        for item in items:
            if figures and figures[self.places[item]] is None and item in self.period.ahead:
                yield Breach(f"{quote(name)} has {quote(item)}, which she cannot take", agent=name)
        latest = None
        for entry in sorted((entry for entry in share if entry.day), key=lambda entry: entry.start):
            if latest and entry.start < latest.end and entry.name in self.period.ahead:
                yield Breach(
                    f"{quote(name)} has {quote(latest.name)} and {quote(entry.name)}, which overlap", agent=name
                )
            latest = latest if latest and latest.end > entry.end else entry
        for at, rule in enumerate(terms.rules):
            if (check := OF_A_PERSON.get(rule.kind)) and rule.binds(person):
                for text in check(rule, share, self.period):
                    yield Breach(f"{rule_in_words(rule, terms)}, but {quote(name)} {text}", at, name)

    def check_names(self, shares: Shares) -> None:
        """Nothing else can be judged unless the shares speak of these people and these items."""
        for name in self.terms.names:
            if name not in shares:
                raise VerificationError(f"there is no share for {quote(name)}", agent=name)
        for name, share in shares.items():
            if name not in self.terms.names and not (share and self.period.ahead.isdisjoint(share)):
                raise VerificationError(f"there is a share for {quote(name)}, who takes no part", agent=name)
            for item, times in Counter(share).items():
                if item not in self.places or times > 1:
                    cause = f"{times} times" if item in self.places else "though there is no such item"
                    raise VerificationError(f"{quote(name)} has {quote(item)} {cause}", agent=name)

    def open_seats(self, shares: Shares) -> dict[str, int]:
        had = Counter(item for share in shares.values() for item in share)
        return {one.name: one.people - had[one.name] for one in self.terms.entries if had[one.name] < one.people}
