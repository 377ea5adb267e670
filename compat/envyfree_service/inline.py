from envyfree_service.rpc.inline import Inline

__all__ = ["Inline"]
