from envyfree_protocol.main.reserves import Reserves

__all__ = ["Reserves"]
