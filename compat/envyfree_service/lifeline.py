from envyfree_service.workers.lifeline import exit_with

__all__ = ["exit_with"]
