"""A division for a person at a terminal. Users' text is always wrapped in `Text`, so it is never read as markup."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from envyfree import Division, Event
from envyfree._report import wording
from envyfree._report.explain import describe
from envyfree.wire.text import count, printable, shorten

_QUIET_SECONDS = 0.5
_WIDTH_IN_A_FILE = 120


@contextmanager
def progress() -> Iterator[Callable[[Event], None]]:
    """A line on a terminal that follows the run, once it has taken a noticeable time."""
    console = Console(stderr=True)
    started = time.monotonic()

    class Delayed(Progress):
        def get_renderables(self) -> Iterator[Table]:
            if time.monotonic() - started > _QUIET_SECONDS:
                yield self.make_tasks_table(self.tasks)

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Delayed(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task("Starting")
        yield lambda event: bar.update(task, description=f"step {event.sequence}: {describe(event)}")


def show(division: Division) -> None:
    console = Console(highlight=False)
    if not console.is_terminal:
        console.width = _WIDTH_IN_A_FILE
    certificate, stats = division.certificate, division.stats
    console.print(_shares(division), "")
    if (table := _envy_table(division, console.width)) is not None:
        scaled = ", scaled to that agent's entitlement" if certificate.weights else ""
        console.print(f"What each share (column) is worth to each agent (row){scaled}:", table, "")
    else:  # The full table is in --report and --json.
        for name in division.shares:
            console.print(Text(printable(wording.why_fair(certificate, name))))
        console.print()
    console.print(Text(wording.verdict(division), style="bold"), soft_wrap=True)
    work = f"{count(stats.core_runs, 'run')} of Core, {stats.cut_queries:,} cut and {stats.eval_queries:,} eval queries"
    console.print("Certificate verified offline." + (f" {work}." if stats.eval_queries else ""), soft_wrap=True)


def _shares(division: Division) -> Table:
    axis, certificate = division.axis, division.certificate
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column("Agent", overflow="fold")
    table.add_column("Worth", justify="right", no_wrap=True)
    table.add_column("Share", overflow="fold")
    rows = [(name, wording.percent(wording.part(certificate, name, name)), s) for name, s in division.shares.items()]
    for name, worth, share in rows + [("(residue)", "", division.residue)] * bool(division.residue):
        spans = [printable(wording.span(axis, interval)) for interval in share]
        table.add_row(
            Text(printable(name)), worth, Text(("\n" if axis.kind == "date" else ", ").join(spans) or "nothing")
        )
    return table


def _envy_table(division: Division, width: int) -> Table | None:
    """None if it would not fit. Columns go by number where names are too wide."""
    certificate = division.certificate
    names = {name: shorten(printable(name), 16) for name in division.shares}
    numbered = 20 + sum(max(cell_len(name), 6) + 3 for name in names.values()) > width
    if 24 + 7 * len(names) > width:
        return None
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=0 if numbered else (0, 1))
    table.add_column(no_wrap=True)
    for number, shown in enumerate(names.values(), start=1):
        table.add_column(Text(str(number) if numbered else shown), justify="right", no_wrap=True)
    for number, (name, shown) in enumerate(names.items(), start=1):
        cells = []
        for owner in names:
            style = "bold" if owner == name else "red" if certificate.envy(name, owner) > 0 else ""
            cells.append(Text(f"{float(wording.scaled_part(certificate, name, owner)):.1%}", style=style))
        table.add_row(Text(f"{number}. {shown}" if numbered else shown), *cells)
    return table
