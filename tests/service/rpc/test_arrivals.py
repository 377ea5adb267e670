"""Whose message is read when, and who loses one when slow messages fill the memory."""

import asyncio

import pytest

from envyfree import UnavailableError
from envyfree_service.rpc.arrivals import Arrivals
from envyfree_service.settings import Settings
from tests.support.clock import now, on_a_simulated_clock


class Senders:
    """A message is named for its caller, by the first letter."""

    def __init__(self, room=1000, held=0):
        self.arrivals = Arrivals(Settings(max_request_bytes=10, max_held_bytes=room), lambda: held)
        self.started, self.ended = {}, {}

    def send(self, name, seconds, patience=60):
        async def arrive():
            self.started[name] = now()
            await asyncio.sleep(seconds)
            return "read"

        async def read():
            try:
                outcome = await self.arrivals.read(name[0], arrive, patience)
            except UnavailableError as error:
                outcome = str(error)
            self.ended[name] = now(), outcome

        return asyncio.create_task(read())

    async def has_two_turns(self):
        """No more and no fewer, whatever happened before."""
        start = now()
        await asyncio.gather(*(self.send(name, 0.01) for name in "xyz"))
        return [round(self.started[name] - start, 4) for name in "xyz"] == [0, 0, 0.01]


@on_a_simulated_clock
async def test_two_are_read_at_a_time_and_turns_go_round_the_callers():
    senders = Senders()
    await asyncio.gather(*(senders.send(name, 0.01) for name in ("a1", "a2", "a3", "a4", "a5", "b1")))
    assert senders.started == {"a1": 0, "a2": 0, "a3": 0.01, "b1": 0.01, "a4": 0.02, "a5": 0.02}
    await asyncio.sleep(1)
    assert senders.arrivals.reserved_bytes == 0
    assert await senders.has_two_turns()


@on_a_simulated_clock
async def test_a_slow_message_gives_up_its_turn_and_counts_as_one_of_the_largest_size():
    senders = Senders()
    sending = [senders.send("a", 2), senders.send("b", 9, patience=3), senders.send("c", 0.01)]
    await asyncio.sleep(1)
    assert senders.arrivals.reserved_bytes == 20
    await asyncio.gather(*sending)
    assert senders.ended == {"a": (2, "read"), "b": (3.1, None), "c": (0.11, "read")}
    assert senders.arrivals.reserved_bytes == 0
    assert await senders.has_two_turns()


@pytest.mark.parametrize(("room", "held", "lost"), [(35, 5, False), (34, 5, True), (1, 0, True)])
@on_a_simulated_clock
async def test_when_they_do_not_fit_the_caller_with_the_most_loses_one(room, held, lost):
    senders = Senders(room, held)
    await asyncio.gather(*(senders.send(name, 1 + at) for at, name in enumerate(("a", "b1", "b2"))))
    refusal = 0.2, f"the server is overloaded; the limit max_held_bytes is {room}"
    assert senders.ended == {"a": (1, "read"), "b1": refusal if lost else (2, "read"), "b2": (3.1, "read")}
    assert await senders.has_two_turns()


@pytest.mark.parametrize("has_its_turn", [False, True])
@on_a_simulated_clock
async def test_a_call_that_leaves_the_line_takes_no_turn_with_it(has_its_turn):
    async def arrive():
        await asyncio.sleep(0.01)
        if has_its_turn:  # Cancelled after its turn has come, and before it wakes.
            asyncio.get_running_loop().call_soon(leaving.cancel)

    senders = Senders()
    first = asyncio.create_task(senders.arrivals.read("a", arrive, 60))
    second, leaving, last = (senders.send(name, 0.05) for name in "bcd")
    await asyncio.sleep(0.005)
    if not has_its_turn:
        leaving.cancel()
    await asyncio.wait([first, second, leaving, last])
    assert senders.started == {"b": 0, "d": 0.01}
    assert await senders.has_two_turns()
