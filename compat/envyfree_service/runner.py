from envyfree_service.workers.runner import run_job

__all__ = ["run_job"]
