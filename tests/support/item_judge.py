"""Small seeded problems with random rules, and a judge of its own that tries every assignment."""

import math
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import combinations, groupby, pairwise, permutations, product
from random import Random

from envyfree import Item, ItemProblem, rules

FRIDAY = datetime(2027, 4, 30)
HOUR = timedelta(hours=1)


def random_problem(seed):
    rng = Random(seed)
    names, items = ["Ana", "Bo", "Cy"][: rng.choice([2, 3, 3])], []
    is_dated, moment = rng.random() < 0.8, FRIDAY
    for at in range(rng.randint(3, 8 - len(names) + (len(names) == 2))):
        end = moment + HOUR * rng.choice([8, 8, 12, 24])
        times = (moment, end) if is_dated else (None, None)
        items.append(Item(f"i{at}", *times, people=rng.choice([1, 1, 1, 1, 2]), tags=["a" if at % 2 else "b"]))
        moment = rng.choice([end, end, moment + 24 * HOUR, moment + 24 * HOUR, moment + 48 * HOUR, moment + 4 * HOUR])

    def some():
        return rng.choice([None, None, rng.sample(names, 1)])

    def tag():
        return rng.choice([None, None, "a"])

    def bounds(unit=1):
        least = rng.randint(1, 2) * unit
        return rng.choice([(least, None), (None, least + unit), (None, least), (least, least + unit)])

    makers = [
        lambda: rules.Level(tag()),
        lambda: rules.Level(tag()),
        lambda: rules.Limit(*bounds(), tag=tag(), agents=some()),
        lambda: rules.Need(rng.sample(names, 2), tag=tag()),
        lambda: rules.Pin(rng.choice(names), rng.choice(items).name),
        lambda: rules.Together([item.name for item in rng.sample(items, 2)]),
        lambda: rules.Apart(rng.sample(names, 2)),
    ]
    per = [None, "week", "month", 2, 3]
    makers += is_dated * [
        lambda: rules.Level(tag(), "hours"),
        lambda: rules.Limit(
            *bounds(), rng.choice(["count", "days", "weekends", "runs"]), tag(), rng.choice(per), some()
        ),
        lambda: rules.Limit(*bounds(12), "hours", tag(), rng.choice(per), some()),
        lambda: rules.Rest(rng.choice([1, 12, 24]), tag(), rng.choice([None, "a", "b"]), some()),
        lambda: rules.Run(*rng.choice([bounds(), (3, None)]), "days", tag(), some()),
        lambda: rules.Run(*bounds(10), "hours", tag(), some()),
        lambda: rules.Break(rng.randint(2, 3), some()),
    ]
    figures = [0, 1, 1, 2, 3, 5, 9, Fraction(7, 2), *[None] * (rng.random() < 0.5)]
    return ItemProblem(
        items,
        {name: [rng.choice(figures) for _ in items] for name in names},
        burden=rng.random() < 0.5,
        weights={name: rng.choice([1, 2, 3]) for name in names} if rng.random() < 0.3 else None,
        rules=[rng.choice(makers)() for _ in range(rng.randint(0, 4))],
        allow_open=rng.random() < 0.35,
    )


def day(item):
    return item.start.toordinal()


def hours(item):
    return Fraction((item.end - item.start) // timedelta(minutes=1), 60)


def having(tag, items):
    return [item for item in items if tag is None or tag in item.tags]


def chains(items):
    firsts = [item for item in items if not any(other.end == item.start for other in items)]
    for chain in ([first] for first in firsts):
        while following := [item for item in items if item.start == chain[-1].end]:
            chain += following[:1]
        yield sum(map(hours, chain))


def keeps(rule, name, hers, items):
    """For the rules about one person."""
    if name not in (getattr(rule, "agents", None) or [name]):
        return True
    if isinstance(rule, rules.Pin):
        return rule.agent != name or rule.item in [item.name for item in hers]
    if isinstance(rule, rules.Together):
        return sum(item.name in rule.items for item in hers) in (0, len(rule.items))
    if isinstance(rule, rules.Rest):
        pairs = product(having(rule.after, hers), having(rule.before, hers))
        return all(b.start - a.end >= rule.hours * HOUR for a, b in pairs if b.start > a.start)
    if isinstance(rule, rules.Limit):
        return all(_within(rule, _measure(rule, some, items), whole) for some, whole in _windows(rule, hers, items))
    if not isinstance(rule, rules.Run | rules.Break):
        return True
    hers = having(getattr(rule, "tag", None), hers)
    if getattr(rule, "by", None) == "hours":
        return all(_within(rule, length, True) for length in chains(hers))
    period = range(min(map(day, items)), max(map(day, items)) + 1)
    runs = [(works, len(list(days))) for works, days in groupby(period, set(map(day, hers)).__contains__)]
    if isinstance(rule, rules.Break):
        return all(works or length >= rule.least for works, length in runs[1:-1])
    return all(_within(rule, length, 0 < at < len(runs) - 1) for at, (works, length) in enumerate(runs) if works)


def _within(rule, amount, least_binds):
    return (rule.most is None or amount <= rule.most) and (not least_binds or amount >= (rule.least or 0))


def _windows(rule, hers, items):
    if rule.per is None:
        return [(having(rule.tag, hers), True)]
    first, last = min(map(day, items)), max(map(day, items))
    if isinstance(rule.per, int):
        windows = [range(at, at + rule.per) for at in range(first, max(first, last - rule.per + 1) + 1)]
    else:
        key = {"week": lambda at: (at - 1) // 7, "month": lambda at: datetime.fromordinal(at).month}[rule.per]
        windows = [list(days) for _, days in groupby(range(first - 40, last + 40), key)]
    return [
        ([item for item in having(rule.tag, hers) if day(item) in window], first <= window[0] <= window[-1] <= last)
        for window in windows
        if any(day(item) in window for item in having(rule.tag, items))
    ]


def _measure(rule, hers, items):
    if rule.by in ("count", "hours"):
        return len(hers) if rule.by == "count" else sum(map(hours, hers))
    days = set(map(day, hers))
    if rule.by == "runs" and any(a.end == b.start for a, b in permutations(having(rule.tag, items), 2)):
        return len(list(chains(hers)))
    weekends = {(at - 1) // 7 for at in days if (at - 1) % 7 >= 5}
    return {"days": len(days), "weekends": len(weekends), "runs": sum(at - 1 not in days for at in days)}[rule.by]


def every_assignment(problem, optional=()):
    """Those with the right number of people on each item, whatever else they break."""
    choices = [
        [
            holders
            for size in range(0 if problem.allow_open or item.name in optional else item.people, item.people + 1)
            for holders in combinations(problem.agents, size)
        ]
        for item in problem.items
    ]
    for choice in product(*choices):
        pairs = list(zip(problem.items, choice, strict=True))
        yield {name: tuple(item.name for item, holders in pairs if name in holders) for name in problem.agents}


def lawful(problem, optional=()):
    """`optional` items need nobody."""
    known = {}

    def may_have(name, share):
        hers = [item for item in problem.items if item.name in share]
        able = all(problem.agents[name][problem.items.index(item)] is not None for item in hers)
        apart = all(a.end <= b.start for a, b in pairwise(sorted((i for i in hers if i.start), key=lambda i: i.start)))
        return able and apart and all(keeps(rule, name, hers, problem.items) for rule in problem.rules)

    def staffed(rule, item, shares):
        there = sum(item.name in shares[name] for name in rule.agents)
        if isinstance(rule, rules.Apart):
            return there <= 1
        return there >= rule.least or item.name in optional or not having(rule.tag, [item])

    groups = [rule for rule in problem.rules if isinstance(rule, rules.Need | rules.Apart)]
    for shares in every_assignment(problem, optional):
        for pair in shares.items():
            known[pair] = known[pair] if pair in known else may_have(*pair)
        if all(map(known.get, shares.items())) and all(staffed(*one, shares) for one in product(groups, problem.items)):
            yield shares


def aims(problem, shares):
    """Open seats, level, waste, beyond one item, envy, and the total. Less is better."""
    items, weights = {item.name: item for item in problem.items}, problem.weights or dict.fromkeys(problem.agents, 1)
    unlevel = 0
    for rule in {rule for rule in problem.rules if isinstance(rule, rules.Level)}:
        sizes = {item.name: hours(item) if rule.by == "hours" else 1 for item in having(rule.tag, problem.items)}
        step = math.gcd(*map(int, sizes.values()))
        counts = {name: Fraction(sum(sizes.get(item, 0) for item in shares[name]), step) for name in weights}
        for name, had in counts.items():
            due = sum(counts.values()) * weights[name] / sum(weights.values())
            unlevel += max(0, math.floor(due) - had, had - math.ceil(due)) ** 2
    worth, sign = {}, -1 if problem.burden else 1
    for name, row in problem.agents.items():
        filled = [max(filter(None, row), default=0) * problem.burden if one is None else one for one in row]
        worth[name] = {
            item: sign * Fraction(one * len(row), sum(filled) or 1) for item, one in zip(items, filled, strict=True)
        }
    waste = sum(
        not worth[name][item] and any(row[item] > 0 for row in worth.values())
        for name in weights
        for item in shares[name]
    )

    def envy(name, own, other, theirs):
        return sum(map(worth[name].get, theirs)) * Fraction(weights[name], weights[other]) - sum(
            map(worth[name].get, own)
        )

    def fewer(share):
        return [share, *combinations(share, max(0, len(share) - 1))]

    pairs = [(name, other) for name in weights for other in weights]
    beyond_one = any(
        all(envy(a, own, b, shares[b]) > 0 for own in fewer(shares[a]))
        if problem.burden
        else all(envy(a, shares[a], b, theirs) > 0 for theirs in fewer(shares[b]))
        for a, b in pairs
    )
    open_seats = sum(item.people for item in problem.items) - sum(map(len, shares.values()))
    total = sum(worth[name][item] for name in weights for item in shares[name])
    return open_seats, unlevel, waste, beyond_one, max(envy(a, shares[a], b, shares[b]) for a, b in pairs), -total


def best_aims(problem):
    found = list(lawful(problem))
    most = max((sum(map(len, shares.values())) for shares in found), default=0)
    return min((aims(problem, shares) for shares in found if sum(map(len, shares.values())) == most), default=None)
