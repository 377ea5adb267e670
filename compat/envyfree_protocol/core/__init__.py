from envyfree_protocol.main.core import Snapshot, core

__all__ = ["Snapshot", "core"]
