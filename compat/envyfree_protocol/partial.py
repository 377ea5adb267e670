from envyfree_protocol.main.checkpoint import Checkpoint

__all__ = ["Checkpoint"]
