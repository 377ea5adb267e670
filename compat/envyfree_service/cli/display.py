from envyfree.cli.display import progress, show

__all__ = ["progress", "show"]
