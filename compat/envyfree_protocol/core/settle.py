from envyfree_protocol.main.core.settle import settle

__all__ = ["settle"]
