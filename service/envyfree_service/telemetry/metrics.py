"""Prometheus metrics. No label holds users' text."""

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from envyfree_service.runs.jobs import EventRecord

_BUCKETS = (0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300)


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.calls = Counter("envyfree_calls", "Finished calls", ["method", "code"], registry=registry)
        self.latency = Histogram(
            "envyfree_call_seconds", "Call duration", ["method"], buckets=_BUCKETS, registry=registry
        )
        self.active_calls = Gauge("envyfree_active_calls", "Calls in progress", registry=registry)
        self.queue_depth = Gauge("envyfree_queue_depth", "Calls waiting for a worker", registry=registry)
        self.worker_restarts = Counter("envyfree_worker_restarts", "Workers replaced", registry=registry)
        self._queries = Counter("envyfree_queries", "Queries in finished runs", registry=registry)
        self._core_runs = Counter("envyfree_core_runs", "Runs of Core", registry=registry)
        self._exchanges = Counter("envyfree_exchanges", "Cyclic exchanges in GoLeft", registry=registry)

    def observe(self, event: EventRecord) -> None:
        if event.kind == "core":
            self._core_runs.inc()
        elif event.kind == "exchange":
            self._exchanges.inc()
        elif event.kind == "finished":
            self._queries.inc(event.detail["queries"])
