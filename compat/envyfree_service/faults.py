from envyfree_service.runs.faults import describe, oracle_fault

__all__ = ["describe", "oracle_fault"]
