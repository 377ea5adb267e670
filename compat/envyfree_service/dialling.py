from envyfree_service.oracles.dialling import RemoteOracle

__all__ = ["RemoteOracle"]
