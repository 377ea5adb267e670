"""Who could take over one of her items, and what she could take in return. No figure but "cannot" counts."""

from functools import cache

from gmpy2 import mpq

from envyfree._verify.items.figures import Measure, counts_of, levels
from envyfree._verify.items.seats import Referee
from envyfree.item_results import Swap
from envyfree.wire.items.amendments import Shares, holders_of
from envyfree.wire.items.entries import unknown
from envyfree.wire.items.terms import ItemTerms
from envyfree.wire.numbers import invalid
from envyfree.wire.text import quote


def swaps(terms: ItemTerms, shares: Shares, agent: str, item: str) -> list[Swap]:
    """What is wrong already, such as the absence for which she asks, stands in the way of no trade."""
    referee = Referee(terms)
    if agent not in terms.names:
        raise unknown("agent", agent, "the name of nobody here", terms.names)
    if item not in referee.places or item not in shares.get(agent, ()):
        raise unknown("item", item, f"no item of {quote(agent)}", referee.places.keys() & shares.get(agent, ()))
    if item not in referee.period.ahead:
        raise invalid("item", None, f"is {quote(item)}, which has happened")
    held = {name: [one for one in shares.get(name, ()) if one in referee.places] for name in terms.names}
    holders, stays_level = holders_of(held), _LevelCheck(terms, referee, held)

    @cache
    def breaches(name: str, gives: str | None, takes: str | None) -> set[str]:
        share = [one for one in (*held[name], takes) if one not in (gives, None)]
        return {one.text for one in referee.of_a_person(terms.names.index(name), list(filter(None, share)))}

    def may(name: str, gives: str | None, takes: str | None) -> bool:
        return breaches(name, gives, takes) <= breaches(name, None, None)

    def may_pass(name: str, giver: str, taker: str) -> bool:
        entry, after = terms.entries[referee.places[name]], [taker if one == giver else one for one in holders[name]]
        return {one.rule for one in referee.of_an_item(entry, after)} <= {
            one.rule for one in referee.of_an_item(entry, holders[name])
        }

    found = []
    for other in (name for name in terms.names if name not in holders[item] and may_pass(item, agent, name)):
        for back in (None, *(one for one in held[other] if one in referee.period.ahead and agent not in holders[one])):
            if may(agent, item, back) and may(other, back, item) and (back is None or may_pass(back, other, agent)):
                found.append(Swap(other, back, stays_level(agent, item, back) and stays_level(other, back, item)))
    return sorted(found, key=lambda swap: swap.item is not None)


class _LevelCheck:
    def __init__(self, terms: ItemTerms, referee: Referee, held: Shares) -> None:
        numbered = [[referee.places[item] for item in held[name]] for name in terms.names]
        self._counts = dict(zip(terms.names, counts_of(terms, numbered), strict=True))
        self._measures = {kind: Measure(terms, *kind) for kind in levels(terms)}
        self._places = referee.places

    def __call__(self, name: str, gives: str | None, takes: str | None) -> bool:
        for one in self._counts[name]:
            if one.level and (measure := self._measures.get((one.tag, one.by))):
                lost, won = (0 if item is None else measure.sizes[self._places[item]] for item in (gives, takes))
                if not measure.is_level(mpq(one.count) - lost + won, one.due):
                    return False
        return True
