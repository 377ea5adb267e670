from envyfree_protocol.main.go_left import GoLeft, OutOfSnapshots

__all__ = ["GoLeft", "OutOfSnapshots"]
