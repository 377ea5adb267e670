from envyfree.cli.divide import add_arguments, run

__all__ = ["add_arguments", "run"]
