"""Whether a table is a long one, with the agents' names down a column and their figures in one other."""

from collections.abc import Sequence

from envyfree._files.cells.kinds import TIMES, Kind, look_like_cake
from envyfree._files.tables import titles
from envyfree._files.tables.keys import Spans
from envyfree._files.tables.long import Long
from envyfree._files.tables.table import Table
from envyfree._files.tables.totals import is_named_total
from envyfree._storage.decoding import warn
from envyfree.wire.text import quote


def find_long(table: Table, kinds: Sequence[Kind], spans: Spans | None) -> Long | None:
    """Read as a wide table, it would have a single agent, or two who are the ends of a slope."""
    header = [cell.text for cell in table.header]
    free = [
        at for at in range(len(kinds)) if not (spans and at in spans.columns) and not titles.NOTES.fullmatch(header[at])
    ]
    figures = [at for at in free if kinds[at] is Kind.FIGURE]
    weight = next((at for at in figures if titles.WEIGHT.fullmatch(header[at]) and len(figures) > 1), None)
    named = [at for at in free if titles.AGENT.fullmatch(header[at])]
    numbered = [
        at for at in figures if titles.LABEL.fullmatch(header[at]) and not titles.DURATION.fullmatch(header[at])
    ]
    asides = [at for at in figures if any(one.fullmatch(header[at]) for one in (titles.DURATION, titles.ROW_NUMBER))]
    values = [at for at in figures if at not in (weight, *named, *numbered, *asides)] or asides[-1:]
    if len(values) == 2 and spans:
        if not (titles.AT_START.search(header[values[0]]) and titles.AT_END.search(header[values[1]])):
            values.reverse()
        if not (titles.AT_START.search(header[values[0]]) and titles.AT_END.search(header[values[1]])):
            return (
                None
                if table.hints.rows is None
                else _with_agents(table, kinds, spans, free, values[::-1], weight, named, [])
            )
    elif len(values) != 1 or (table.hints.rows is None and look_like_cake([table.header[values[0]]], foreign=False)):
        return None
    return _with_agents(table, kinds, spans, free, values, weight, named, numbered)


def _with_agents(
    table: Table,
    kinds: Sequence[Kind],
    spans: Spans | None,
    free: Sequence[int],
    values: list[int],
    weight: int | None,
    named: Sequence[int],
    numbered: Sequence[int],
) -> Long | None:
    texts = [
        at
        for at in free
        if kinds[at] in (Kind.TEXT, Kind.CONTACT) and not look_like_cake(table.column(at), foreign=True)
    ]
    unlabelled = [at for at in texts if not titles.LABEL.fullmatch(table.header[at].text)]
    candidates = named or [at for at in unlabelled if kinds[at] is Kind.TEXT] or unlabelled
    if not candidates:
        return None
    agent = candidates[0]
    labels = [
        at for at in free if at != agent and at not in named and (kinds[at] in (Kind.TEXT, *TIMES) or at in numbered)
    ]
    if not (spans or labels):
        return None
    if len(candidates) > 1:
        others = "--ignore leaves a column out, and the title 'agent' marks the right one"
        warn(f"the agents were taken from {quote(table.header[agent].text)}, though another column has names; {others}")
    used = [agent, weight, *values, *(() if spans else labels)]
    for at in free:
        if at not in used:
            table.leave_out(table.header[at], "notes")
    if table.hints.totals != "keep":
        totals = [
            row
            for row in table.body
            if any(is_named_total(row[at]) and not table.hints.keeps(row[at].text) for at in (agent, 0))
        ]
        for row in totals[:1]:
            table.leave_out(row[agent] if is_named_total(row[agent]) else row[0], "a total")
        dropped = set(map(id, totals))
        table.body = [row for row in table.body if id(row) not in dropped] or table.body
    return Long(agent, spans, labels, values, weight)
