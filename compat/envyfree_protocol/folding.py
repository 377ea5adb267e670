from envyfree_protocol.cake.folding import Folding

__all__ = ["Folding"]
