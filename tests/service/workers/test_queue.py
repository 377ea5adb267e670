from collections import Counter
from types import SimpleNamespace

import pytest

from envyfree_service.workers import queue
from envyfree_service.workers.queue import LOYALTY, Queue, Standing, Waiter


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=1.0, monotonic=lambda: clock.now)
    monkeypatch.setattr(queue, "time", clock)
    return clock


def waiter(caller, standing=Standing.NEW, home=None):
    return Waiter(None, home, standing, caller, is_small=False)


def test_a_rival_is_another_caller_who_had_a_worker_of_late(clock):
    waiting = Queue()
    waiting.charge("calm", 0.01)
    clock.now += 1.5
    assert (waiting.has_rival("flood"), waiting.has_rival("calm")) == (True, False)
    clock.now += 0.5
    assert not waiting.has_rival("flood")


def test_the_turn_goes_by_workers_in_use_and_then_by_recent_time(clock):
    def order(**serving):
        return "".join(one.caller for one in waiting.in_turn(Counter(serving)))

    waiting = Queue()
    waiting.waiters += map(waiter, "aa")
    assert order() == "aa"
    waiting.waiters += map(waiter, "b")
    for _ in range(2):
        waiting.charge("a", 0.4)
    clock.now += 4  # Two half-lives leave 0.2.
    waiting.charge("b", 0.19)
    assert (order(), order(b=1)) == ("baa", "aab")
    waiting.charge("b", 0.02)
    waiting.waiters += map(waiter, "c")
    assert order() == "caab"


def test_a_full_queue_refuses_the_newest_new_call_of_the_caller_with_the_most():
    waiting = Queue()
    waiting.waiters += [waiter("a"), newest := waiter("a"), waiter("a", Standing.PAUSED), waiter("b")]
    waiting.waiters += [waiter("b", Standing.ANSWERED) for _ in range(5)]
    assert (waiting.surplus(4), waiting.surplus(3)) == (None, newest)


@pytest.mark.parametrize(
    ("standing", "alive", "busy_for", "holds_out"),
    [
        (Standing.PAUSED, True, 99, True),
        (Standing.PAUSED, False, 0, False),
        (Standing.ANSWERED, True, LOYALTY / 2, True),
        (Standing.ANSWERED, True, LOYALTY, False),
    ],
)
def test_who_waits_for_her_own_worker(standing, alive, busy_for, holds_out):
    assert waiter("a", standing, SimpleNamespace(alive=alive, busy_for=busy_for)).holds_out_for_home() is holds_out
    assert not waiter("a", standing).holds_out_for_home()
