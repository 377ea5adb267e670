"""A fixed number of workers, replaced as they die, and the queue for them."""

import asyncio
import time
from dataclasses import dataclass
from enum import Enum, auto

from structlog.typing import FilteringBoundLogger

from envyfree import UnavailableError
from envyfree_service.holdings import overloaded
from envyfree_service.settings import Settings
from envyfree_service.telemetry.metrics import Metrics
from envyfree_service.workers.process import WorkerProcess

# How long a parked run waits for its own worker to finish another's step, before it starts over in a different one.
_LOYALTY = 0.1
_RESPAWN_PAUSE = 1.0


class Standing(Enum):
    """Why a call wants a worker."""

    NEW = auto()
    ANSWERED = auto()
    PAUSED = auto()


@dataclass(eq=False)
class _Waiter:
    granted: asyncio.Future[WorkerProcess]
    home: WorkerProcess | None
    standing: Standing

    def holds_out_for_home(self) -> bool:
        """Starting over costs a paused run all its work, and a run that waited on oracles next to nothing."""
        if not (self.home and self.home.alive):
            return False
        busy_for = time.monotonic() - self.home.busy_since if self.home.busy_since else 0
        return self.standing is Standing.PAUSED or busy_for < _LOYALTY


class Pool:
    def __init__(self, settings: Settings, log: FilteringBoundLogger, metrics: Metrics) -> None:
        self._settings, self._log, self._metrics = settings, log, metrics
        self._idle: list[WorkerProcess] = []
        self._waiters: list[_Waiter] = []
        self._keepers: list[asyncio.Task[None]] = []
        metrics.queue_depth.set_function(lambda: len(self._waiters))

    async def start(self) -> None:
        started = [asyncio.get_running_loop().create_future() for _ in range(self._settings.workers)]
        self._keepers = [asyncio.create_task(self._keep(future)) for future in started]
        if not all(await asyncio.gather(*started)):
            raise UnavailableError("a worker process failed to start")

    async def stop(self) -> None:
        for keeper in self._keepers:
            keeper.cancel()
        await asyncio.gather(*self._keepers, return_exceptions=True)

    async def acquire(self, home: WorkerProcess | None, standing: Standing) -> WorkerProcess:
        """The caller must take one step with the worker. Only new calls are ever refused."""
        waiter = _Waiter(asyncio.get_running_loop().create_future(), home, standing)
        self._waiters.append(waiter)
        try:
            self._dispatch()
            if standing is Standing.NEW and not waiter.granted.done():
                queued = sum(other.standing is not Standing.ANSWERED for other in self._waiters)
                if queued > self._settings.max_queued_calls:
                    raise overloaded("max_queued_calls", self._settings.max_queued_calls)
            while not waiter.granted.done():
                await asyncio.wait([waiter.granted], timeout=_LOYALTY if home else None)
                self._dispatch()
        except BaseException:
            if waiter.granted.done():
                self._release(waiter.granted.result())
            else:
                self._waiters.remove(waiter)
            raise
        return waiter.granted.result()

    def _release(self, worker: WorkerProcess) -> None:
        self._idle.append(worker)
        self._dispatch()

    def _dispatch(self) -> None:
        self._idle = [worker for worker in self._idle if worker.alive]
        for waiter in list(self._waiters) if self._idle else ():
            home = waiter.home
            if home in self._idle:
                self._idle.remove(worker := home)
            elif waiter.holds_out_for_home():
                continue
            else:
                worker = self._idle.pop()
            self._waiters.remove(waiter)
            waiter.granted.set_result(worker)
            if not self._idle:
                return

    async def _keep(self, started: asyncio.Future[bool]) -> None:
        """Keep one worker alive."""
        ready = False

        def on_idle(worker: WorkerProcess) -> None:
            nonlocal ready
            ready = True
            if not started.done():
                started.set_result(True)
            self._release(worker)

        while True:
            ready = False
            try:
                worker = WorkerProcess(self._settings, on_idle)
                self._log.warning("worker_died", pid=worker.pid, status=await worker.listen())
            except OSError as error:
                self._log.error("worker_not_started", cause=error.strerror)
            self._metrics.worker_restarts.inc()
            if not started.done():
                started.set_result(False)
            if not ready:
                await asyncio.sleep(_RESPAWN_PAUSE)
