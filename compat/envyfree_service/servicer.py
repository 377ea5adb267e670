from envyfree_service.rpc.servicer import Servicer

__all__ = ["Servicer"]
