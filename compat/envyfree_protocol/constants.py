from envyfree_protocol.main.constants import core_runs_to_dominate, isomorphic_snapshots, snapshots

__all__ = ["core_runs_to_dominate", "isomorphic_snapshots", "snapshots"]
