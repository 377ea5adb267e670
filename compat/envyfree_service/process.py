from envyfree_service.workers.process import WorkerProcess

__all__ = ["WorkerProcess"]
