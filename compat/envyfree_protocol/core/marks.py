from envyfree_protocol.main.core.marks import Appeal, Mark, MarkedPiece

__all__ = ["Appeal", "Mark", "MarkedPiece"]
