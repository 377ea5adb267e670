from envyfree.cli.verify import add_arguments, run

__all__ = ["add_arguments", "run"]
