from envyfree_service.oracles.hosted import CallerOracles
from envyfree_service.rpc.streams import Outbox

__all__ = ["CallerOracles", "Outbox"]
