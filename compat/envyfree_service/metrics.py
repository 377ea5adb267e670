from envyfree_service.telemetry.metrics import Metrics

__all__ = ["Metrics"]
