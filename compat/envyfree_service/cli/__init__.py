from envyfree.cli import main

__all__ = ["main"]
