from envyfree_service.runs.tasks import Host, perform

__all__ = ["Host", "perform"]
