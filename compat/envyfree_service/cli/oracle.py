from envyfree.cli.oracle import ProfileOracle, add_arguments, run

__all__ = ["ProfileOracle", "add_arguments", "run"]
