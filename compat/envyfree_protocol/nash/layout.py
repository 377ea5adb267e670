from envyfree_protocol.cake.layout import lay_out

__all__ = ["lay_out"]
