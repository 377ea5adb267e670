"""Seats that two people can trade, many candidates at a time. No trade changes how many an item has."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from envyfree_protocol.items.aims.order import Aims
from envyfree_protocol.items.aims.seats import Counted
from envyfree_protocol.items.model.rules import Rules
from envyfree_protocol.items.model.values import Values
from envyfree_protocol.items.problem import Floats, Ints, Poll, Seats

_CANDIDATES = 10_000
_TRIES = 40
_STRETCHES = 300
NOISE = 1e-9


class Offers(NamedTuple):
    """Trades of one person, each with a partner. The item after the last is no item."""

    person: int
    given: Ints
    taken: Ints
    partners: Ints
    level: Ints
    """By how much each would change that aim."""

    def only(self, kept: Any) -> "Offers":
        return Offers(self.person, self.given[kept], self.taken[kept], self.partners[kept], self.level[kept])

    def gain(self, table: Any) -> Any:
        """In a sum over the seats."""
        own, partners = table[self.person], self.partners
        return own[self.taken] - own[self.given] + table[partners, self.given] - table[partners, self.taken]


def padded(table: Any, filler: object = 0) -> Any:
    return np.concatenate([table, np.full((*table.shape[:-1], 1), filler, dtype=table.dtype)], axis=-1)


class Market:
    def __init__(self, rules: Rules, values: Values, aims: Aims, poll: Poll) -> None:
        self._rules, self.values, self._level, self._poll = rules, values, aims.level, poll
        self.random = np.random.RandomState(0)  # Its numbers are the same in every version of NumPy.
        self.floats, self._none = padded(values.floats), len(rules.problem.items)
        self._by_item = np.ascontiguousarray(self.floats.T)
        self._may = padded(rules.may & rules.problem.ahead, True)
        self._clashes = np.zeros((self._none + 1,) * 2, dtype=np.int8)
        for rows in set(rules.rows):
            self._clashes[rows.clashes.nonzero()] = 1
        self._moments = np.unique([item.start for item in rules.problem.items], return_inverse=True)[1]
        self._sizes = [padded(tally.sizes) for tally in aims.level.tallies]
        self._groups = [
            (group.members.astype(int), padded(group.least, -1), padded(group.most, 2)) for group in rules.groups
        ]

    def open(self, seats: Seats, caps: Sequence[tuple[Counted, int]], within_one: bool) -> None:
        """No trade will take an aim over its cap, make the counts less level, or spoil `within_one`."""
        self._held, self._within_one = padded(seats), within_one
        self.seats: Seats = self._held[:, :-1]
        self._costs, self._room = (
            [padded(aim.costs) for aim, _ in caps],
            [cap - int(aim.value(seats)) for aim, cap in caps],
        )
        self._blocked = padded(
            np.array([rows.clashes @ one for rows, one in zip(self._rules.rows, seats, strict=True)])
        )
        self._ranges = [tally.range(int(tally.counts(seats).sum())) for tally in self._level.tallies]
        self._counts = [tally.counts(seats) for tally in self._level.tallies]
        self._worths, self._best = np.zeros((2, len(seats), len(seats)))
        self._measure(range(len(seats)))

    def offers(self, person: int) -> Offers:
        """Those that pass the quick tests of the rules, or a sample of them."""
        self._poll()
        held, may, none = self._held, self._may, self._none
        given = np.append(self._some(np.flatnonzero(held[person] & may[person]), 60), none)
        takeable = held & (may[person] & ~held[person] & (self._blocked[person] < 2))
        takeable[:, none] = True
        takeable[person] = False
        partners, taken = np.divmod(self._some(np.flatnonzero(takeable), _CANDIDATES // len(given)), none + 1)
        clash = self._clashes[given[:, None], taken]
        fits = (may[:, given] & ~held[:, given])[partners].T & (given[:, None] != taken)
        fits &= (self._blocked[person, taken] <= clash) & (clash >= self._blocked[:, given][partners].T)
        rows, columns = np.nonzero(fits)
        offers = Offers(person, given[rows], taken[columns], partners[columns], np.zeros(len(rows), dtype=np.int64))
        for costs, room in zip(self._costs, self._room, strict=True):
            offers = offers.only(offers.gain(costs) <= room)
        for members, least, most in self._groups:
            had, change = members @ held, members[person] - members[offers.partners]
            sides = [(had[at] + step, at) for at, step in ((offers.given, -change), (offers.taken, change))]
            offers = offers.only(
                np.all([(n >= np.minimum(least, had)[at]) & (n <= most[at]) for n, at in sides], axis=0)
            )
        for tally, sizes, counts, (down, up) in zip(
            self._level.tallies, self._sizes, self._counts, self._ranges, strict=True
        ):
            change, others, before = (
                sizes[offers.taken] - sizes[offers.given],
                offers.partners,
                tally.steps_off(counts, down, up) ** 2,
            )
            offers.level[:] += tally.steps_off(counts[person] + change, down[person], up[person]) ** 2 - before[person]
            offers.level[:] += tally.steps_off(counts[others] - change, down[others], up[others]) ** 2 - before[others]
        return offers.only(offers.level <= 0)

    def after(self, offers: Offers) -> list[Floats]:
        """The envies that each trade would change, for her and for the partner, and of her and of the partner."""
        person, partners, rows = offers.person, offers.partners, np.arange(len(offers.partners))
        change, ratios, envies = (
            self._by_item[offers.taken] - self._by_item[offers.given],
            self.values.ratios,
            self.envies,
        )
        own, theirs = change[:, person], change[rows, partners]
        for_her, for_partner = (
            envies[:, person] + ratios[:, person] * change,
            envies.T[partners] - ratios.T[partners] * change,
        )
        hers, partners_own = envies[person] - own[:, None], envies[partners] + theirs[:, None]
        for_her[rows, partners] += theirs
        for_partner[:, person] -= own
        hers[rows, partners] = partners_own[:, person] = -np.inf  # They are counted among the first two.
        return [for_her, for_partner, hers, partners_own]

    def make_first(self, offers: Offers, order: Any) -> bool:
        """Make the first of these trades that keeps every rule."""
        person, rules = offers.person, self._rules
        offers = offers.only(order[:_TRIES])
        shares, rows = np.tile(self._held[person], (len(offers.given), 1)), np.arange(len(offers.given))
        shares[rows, offers.given], shares[rows, offers.taken] = False, True
        for at in (
            np.flatnonzero(rules.rows[person].hold(shares[:, :-1], rules.limits[person]))[: _TRIES // 4]
            if len(rows)
            else ()
        ):
            partner, given, taken = offers.partners[at], offers.given[at], offers.taken[at]
            self._swap(person, partner, given, taken)
            if rules.rows[partner].hold(self.seats[partner, None], rules.limits[partner])[0]:
                self._measure((person, partner))
                if not self._within_one or (self.envies <= self.reliefs + NOISE).all():
                    self._settle(person, partner, [offers.gain(costs)[at] for costs in self._costs])
                    return True
                self._swap(person, partner, taken, given)
                self._measure((person, partner))
            else:
                self._swap(person, partner, taken, given)
        return False

    def swap_stretch(self, person: int) -> None:
        """She and a partner exchange all that they have in some stretch of time, if the counts get no less level."""
        rules, seats, random = self._rules, self.seats, self.random
        partners, firsts = (
            random.randint(len(seats), size=_STRETCHES),
            random.randint(self._moments.max() + 1, size=_STRETCHES),
        )
        lengths = random.randint(1, 2 + self._moments.max() // random.choice([1, 4, 4, 8]), size=_STRETCHES)
        inside = (
            (firsts[:, None] <= self._moments) & (self._moments < (firsts + lengths)[:, None]) & rules.problem.ahead
        )
        hers, theirs = (
            np.where(inside, seats[partners], seats[person]),
            np.where(inside, seats[person], seats[partners]),
        )
        moved, change = hers.astype(int) - seats[person], np.zeros(_STRETCHES)
        for tally, counts, (down, up) in zip(self._level.tallies, self._counts, self._ranges, strict=True):
            for who, step in ((person, moved @ tally.sizes), (partners, -moved @ tally.sizes)):
                change += (
                    tally.steps_off(counts[who] + step, down[who], up[who]) ** 2
                    - tally.steps_off(counts, down, up)[who] ** 2
                )
        fits = (
            (change <= 0)
            & moved.any(axis=1)
            & (hers <= rules.may[person]).all(axis=1)
            & (theirs <= rules.may[partners]).all(axis=1)
        )
        for members, least, most in self._groups:
            after = (had := members @ seats) + moved * (members[person] - members[partners])[:, None]
            fits &= ((after >= np.minimum(least[:-1], had)) & (after <= most[:-1])).all(axis=1)
        spent = [(moved * (costs[person] - costs[partners])[:, :-1]).sum(axis=1) for costs in self._costs]
        for cost, room in zip(spent, self._room, strict=True):
            fits &= cost <= room
        fits[fits] = rules.rows[person].hold(hers[fits], rules.limits[person])
        for at in sorted(np.flatnonzero(fits), key=change.__getitem__)[:_TRIES]:
            if rules.rows[partner := partners[at]].hold(theirs[at, None], rules.limits[partner])[0]:
                seats[person], seats[partner] = hers[at], theirs[at]
                self._measure((person, partner))
                return self._settle(person, partner, [cost[at] for cost in spent])

    def unlevel(self) -> Ints:
        """Each person's part of that aim."""
        off = zip(self._level.tallies, self._counts, self._ranges, strict=True)
        squares = (tally.steps_off(counts, *ends) ** 2 for tally, counts, ends in off)
        return sum(squares, np.zeros(len(self.seats), np.int64))

    def _swap(self, person: int, partner: int, given: int, taken: int) -> None:
        self._held[person, given] = self._held[partner, taken] = False
        self._held[person, taken] = self._held[partner, given] = True
        self._held[:, self._none] = False

    def _settle(self, one: int, other: int, spent: Sequence[int]) -> None:
        self._room = [room - cost for room, cost in zip(self._room, spent, strict=True)]
        for person in (one, other):
            self._blocked[person, :-1] = self._rules.rows[person].clashes @ self.seats[person]
            for counts, sizes in zip(self._counts, self._sizes, strict=True):
                counts[person] = sizes @ self._held[person]

    def _measure(self, people: Iterable[int]) -> None:
        for person in people:
            share = self._by_item[self._held[person]]
            self._worths[:, person], self._best[:, person] = share.sum(axis=0), abs(share).max(axis=0, initial=0)
        values = self.values
        self.envies = values.ratios * self._worths - self._worths.diagonal()[:, None] + values.earlier_envy
        np.fill_diagonal(self.envies, -np.inf)
        self.reliefs = (
            values.ratios * self._best
            if values.sign > 0
            else np.repeat(self._best.diagonal()[:, None], len(self._best), 1)
        )
        """How much of each envy the loss of one item would end."""

    def _some(self, entries: Any, most: int) -> Any:
        return entries if len(entries) <= most else entries[np.unique(self.random.randint(len(entries), size=most))]
