from envyfree_service.workers import queue


def test_a_rival_is_another_caller_who_had_a_worker_of_late(monkeypatch):
    now, waiting = [100.0], queue.Queue()
    monkeypatch.setattr(queue, "time", type("Clock", (), {"monotonic": lambda: now[0]}))
    waiting.charge("calm", 0.01)
    assert (waiting.has_rival("flood"), waiting.has_rival("calm")) == (True, False)
    now[0] += 3
    assert not waiting.has_rival("flood")
