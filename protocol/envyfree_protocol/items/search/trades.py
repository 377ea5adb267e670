"""Local search by trades between two people: for level counts, less envy, a better total, and spacing."""

import numpy as np

from envyfree_protocol.items.aims.envy import GRAIN
from envyfree_protocol.items.problem import Floats, Problem, Seats
from envyfree_protocol.items.search.market import NOISE, Market, Offers, padded

_ENVY_FIGURES = 40_000  # Candidates × people, in one step.
_TOTAL_AGAINST_ENVY = 0.05


def level_counts(market: Market, patience: int, by_stretches: bool) -> None:
    """A trade that leaves the counts as level as they were passes a surplus on, until it reaches someone who lacks."""
    idle = 0
    while idle < patience and len(off := np.flatnonzero(market.unlevel())):
        person, before = market.random.choice(off), market.unlevel().sum()
        if not (offers := market.offers(person)).level.any():
            offers = offers.only(market.random.rand(len(offers.level)) < 0.2)
        market.make_first(offers, np.lexsort((-offers.gain(market.floats), offers.level)))
        if by_stretches:
            market.swap_stretch(person)
        idle = 0 if market.unlevel().sum() < before else idle + 1


def lower_envy(market: Market, patience: int, only_beyond_one: bool = False) -> Seats:
    """Envies that no trade lowers weigh more and more, until trades give up something else for them."""

    def worst() -> float:
        return float((market.envies - market.reliefs * only_beyond_one).max())

    best, least, idle, steps = market.seats.copy(), worst(), 0, 0
    weights = np.ones_like(market.envies)
    while least > NOISE and idle < patience and steps < 6 * patience:
        idle, steps = idle + 1, steps + 1
        # Where no envy is out of reach, aiming at it spends the trades on envies that do not count.
        goal = 0 if steps < patience // 2 or least < 0.3 else 0.85 * least
        bearable = market.reliefs if only_beyond_one else np.minimum(goal, market.reliefs)
        excess = np.maximum(market.envies - bearable - NOISE, 0) * weights
        if not excess.any():
            break
        pair = divmod(int((excess * market.random.rand(*excess.shape)).argmax()), len(excess))
        offers = _for_less_envy(market, *pair)
        scores = _penalties(market, offers, bearable, weights)
        hopeful = np.flatnonzero(scores < -NOISE)
        scores -= _TOTAL_AGAINST_ENVY * offers.gain(market.floats)
        if not market.make_first(offers, hopeful[np.argsort(scores[hopeful], kind="stable")]):
            weights[pair] *= 1.5
            if weights[pair] > 1e4:
                weights = np.sqrt(weights)
        elif worst() < least - NOISE:
            best, least, idle = market.seats.copy(), worst(), 0
    return best


def raise_total(market: Market, steps: int, envy: float = 0) -> None:
    envy, people, idle = max(envy, market.envies.max()), len(market.seats), 0
    for step in range(steps):
        offers = market.offers(step % people)
        gains = offers.gain(market.floats)
        better = np.flatnonzero(gains > GRAIN)
        idle = 0 if _make_best(market, offers.only(better), -gains[better], envy) else idle + 1
        if idle >= people:
            break


def space_out(market: Market, closeness: Floats, steps: int) -> None:
    """Lower the sum of `closeness` over each person's pairs of items, by trades that leave the total as it is."""
    envy, people, idle = max(0, market.envies.max()), len(market.seats), 0
    closeness = padded(padded(closeness).T)
    for step in range(steps):
        offers = market.offers(step % people)
        offers = offers.only(abs(offers.gain(market.floats)) < NOISE)
        involved, crowding = np.append(np.unique(offers.partners), offers.person), np.zeros(market.floats.shape)
        for person in involved:
            crowding[person] = closeness[:-1][market.seats[person]].sum(axis=0)
        change = offers.gain(crowding) - 2 * closeness[offers.given, offers.taken]
        better = np.flatnonzero(change < -GRAIN)
        idle = 0 if _make_best(market, offers.only(better), change[better], envy) else idle + 1
        if idle >= people:
            break


def closeness_in_time(problem: Problem) -> Floats:
    """A burden's items are the worse for being near each other, and a good's for being far apart or not adjacent."""
    is_dated = np.array([item.day is not None for item in problem.items])
    starts, ends = np.array([(item.start, item.end) for item in problem.items], dtype=float).T
    moments = np.unique(starts[is_dated])
    usual = float(np.median(np.diff(moments))) if len(moments) > 1 else 1.0
    distance = (abs(starts[:, None] - starts) / usual).astype(np.float32)
    if problem.burden:
        closeness = 1 / (1 + distance)
    else:
        touches = ends[:, None] == starts
        closeness = distance / max(1, len(moments)) - (touches | touches.T)
    np.fill_diagonal(closeness, 0)
    result: Floats = closeness * np.outer(is_dated, is_dated)
    return result


def _make_best(market: Market, offers: Offers, costs: Floats, envy: float) -> bool:
    offers = offers.only(np.argsort(costs, kind="stable")[: _ENVY_FIGURES // len(market.seats)])
    if envy == np.inf:
        return market.make_first(offers, np.arange(len(offers.given)))
    greatest = np.max([envies.max(axis=1) for envies in market.after(offers)], axis=0)
    return market.make_first(offers, np.flatnonzero(greatest <= envy + NOISE))


def _for_less_envy(market: Market, envier: int, envied: int) -> Offers:
    """Trades that better her own share, or worsen the other's in her eyes."""
    person, sign = (envier, 1) if market.random.rand() < 0.6 else (envied, -1)
    offers, hers = market.offers(person), market.floats[envier]
    helpful = np.flatnonzero(sign * (hers[offers.taken] - hers[offers.given]) > NOISE)
    if len(helpful) > (most := _ENVY_FIGURES // len(market.seats)):
        cheapest = -offers.gain(market.floats)[helpful] + market.random.rand(len(helpful))
        helpful = helpful[np.argsort(cheapest, kind="stable")[:most]]
    return offers.only(helpful)


def _penalties(market: Market, offers: Offers, bearable: Floats, weights: Floats) -> Floats:
    """By how much each trade changes the weighted sum of the excess envy."""

    def penalty(envies: Floats, bearable: Floats, weights: Floats) -> Floats:
        excess = np.maximum(envies - bearable, 0)
        found: Floats = weights * excess * (1 + excess)
        return found

    person, partners, now = offers.person, offers.partners, penalty(market.envies, bearable, weights)
    sides = [[table[:, person], table.T[partners], table[person], table[partners]] for table in (bearable, weights)]
    after = sum(penalty(*side).sum(axis=1) for side in zip(market.after(offers), *sides, strict=True))
    each = now.sum(axis=0) + now.sum(axis=1)
    change: Floats = after - (each[person] + each[partners] - now[person, partners] - now[partners, person])
    return change
