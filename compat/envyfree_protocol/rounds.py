from envyfree_protocol.main.rounds import LeaveEarly, run_core

__all__ = ["LeaveEarly", "run_core"]
