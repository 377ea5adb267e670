from envyfree_service.rpc.gate import Context, Gate
from envyfree_service.rpc.gate import Rpc as Call

__all__ = ["Call", "Context", "Gate"]
