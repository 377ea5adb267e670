from envyfree_protocol.main.core.subcore import SubCore, Trims

__all__ = ["SubCore", "Trims"]
