"""What an assignment says of the one that it amends, and what it hands on to the next."""

from collections.abc import Iterable, Sequence

from gmpy2 import mpq

from envyfree._messages.items.record import AssignmentRecord, balance_from_wire, versions_from_wire
from envyfree._verify.items.figures import View
from envyfree.errors import VerificationError
from envyfree.item_results import Change, Count
from envyfree.wire.items.amendments import Old, holders_of, versions_of
from envyfree.wire.items.handing_on import next_balance
from envyfree.wire.items.terms import ItemTerms
from envyfree.wire.text import quote


def check_amendment(record: AssignmentRecord, terms: ItemTerms, old: Old) -> None:
    holders = holders_of(record.shares)
    for name in (entry.name for entry in terms.entries if entry.name in old.happened):
        if set(holders.get(name, ())) != set(old.holders.get(name, ())):
            raise VerificationError(f"{quote(name)} has happened, and has changed hands all the same")
    listed_changes: dict[str, list[Change]] = {}
    for change in record.changes:
        listed_changes.setdefault(change.item, []).append(change)
    for name in {**old.holders, **holders, **listed_changes}:
        before, now, changes = set(old.holders.get(name, ())), set(holders.get(name, ())), listed_changes.get(name, [])
        lost, won = (sorted(filter(None, (change[side] for change in changes))) for side in (1, 2))
        if (lost, won, len(changes)) != (
            sorted(before - now),
            sorted(now - before),
            max(len(before - now), len(now - before)),
        ):
            raise VerificationError(f"the changes that are listed for {quote(name)} are not those that were made")
    versions = versions_from_wire(versions_of(old, terms.items, record.shares))
    if (record.origin, record.versions) != (old.message.origin, versions):
        raise VerificationError("the result would not update a calendar of the old assignment")


def check_balance(
    record: AssignmentRecord, terms: ItemTerms, counts: Sequence[Sequence[Count]], views: Iterable[View]
) -> None:
    surplus = [{(one.tag, one.by): mpq(one.count - one.due) for one in hers} for hers in counts]
    if record.balance != balance_from_wire(
        next_balance(terms, record.shares, surplus, [view.envies for view in views])
    ):
        raise VerificationError("the balance is not what these shares hand on")
