from envyfree_protocol.main.core.matching import Matching

__all__ = ["Matching"]
