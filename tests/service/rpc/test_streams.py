import asyncio

from envyfree_service.rpc.streams import Outbox
from tests.support.clock import on_a_simulated_clock
from tests.support.refusals import too_large


@on_a_simulated_clock
async def test_only_unread_events_count_against_the_backlog_and_none_follows_a_lost_one():
    async def write(message):
        written.append(message)

    written, outbox = [], Outbox(write, 5)
    delivering, watching = asyncio.create_task(outbox.deliver()), asyncio.create_task(outbox.watch_backlog())
    for _ in range(2):
        for message in (b"ab", b"cde", b"f"):
            outbox.put_event(message)
        await asyncio.sleep(1)
    outbox.check_backlog()
    assert not watching.done()

    outbox.put(b"ans")
    outbox.put(b"wer")
    outbox.put_event(b"lost")
    await asyncio.sleep(1)
    outbox.put_event(b"later")
    outbox.put(b"last")
    outbox.close()
    await delivering
    assert written == [*[b"ab", b"cde", b"f"] * 2, b"ans", b"wer", b"last"]
    with too_large("the stream", "is read too slowly", "max_backlog_bytes", 5):
        await watching
