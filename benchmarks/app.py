"""Thirty people save a month of hourly cells at once, again and again, and then it is divided."""

import json
import re
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from random import Random
from statistics import median, quantiles

from benchmarks.app_user import App, Visitor
from benchmarks.measuring import print_table, timed

_PEOPLE, _CELLS, _ROUNDS = 30, 31 * 24, 20


def main() -> None:
    together = threading.Barrier(_PEOPLE)

    def answer(invitation: str) -> tuple[list[float], bool]:
        visitor, rng, times = Visitor(app), Random(invitation), []
        link = visitor.post(invitation).path
        for version in range(_ROUNDS):
            values = [str(rng.randint(0, 5)) for _ in range(_CELLS)]
            together.wait()
            seconds, reply = timed(visitor.save, link, values, version)
            times.append(1000 * seconds if reply.status == 200 else float("inf"))
        together.wait()
        return times, re.findall(r'class="cell" data-value="(\d)"', visitor.get(link).text) == values

    with tempfile.TemporaryDirectory() as folder, App(Path(folder)) as app, ThreadPoolExecutor(_PEOPLE) as threads:
        organiser, month = (
            Visitor(app),
            {"first_day": "2027-01-01", "last_day": "2027-01-31", "opens": "00:00", "closes": "00:00"},
        )
        people = "\n".join(f"p{at}" for at in range(_PEOPLE))
        link = organiser.post(
            "/", title="January", kind="days", zone="UTC", step=60, nature="burden", people=people, **month
        ).path
        runs = list(threads.map(answer, organiser.invitations(link)))
        started = time.monotonic()
        organiser.post(f"{link}/divide", cuts="whole")
        while json.loads(organiser.get(f"{link}/progress").text)["dividing"]:
            time.sleep(0.2)
        divided = time.monotonic() - started if "The result" in organiser.get(link).text else "failed"
    times = [one for taken, _ in runs for one in taken]
    row = len(times), median(times), quantiles(times, n=100)[-1], sum(not kept for _, kept in runs), divided
    print_table("The app", ("saves", "median ms", "p99 ms", "answers lost", "seconds to divide"), [row])
