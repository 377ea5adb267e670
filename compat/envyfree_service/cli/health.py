from envyfree.cli.health import add_arguments, run

__all__ = ["add_arguments", "run"]
