"""An event loop whose clock moves only when every task waits, so that timers are exact and take no time."""

import asyncio
import functools

import async_solipsism


def on_a_simulated_clock(test):
    @functools.wraps(test)
    def run(*arguments, **keywords):
        with asyncio.Runner(loop_factory=async_solipsism.EventLoop) as runner:
            runner.run(test(*arguments, **keywords))

    return run


def now():
    return round(asyncio.get_running_loop().time(), 4)
