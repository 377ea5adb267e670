from envyfree_service.telemetry.logs import open_log

__all__ = ["open_log"]
