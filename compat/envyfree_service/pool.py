from envyfree_service.holdings import overloaded
from envyfree_service.workers.pool import Pool, Standing

__all__ = ["Pool", "Standing", "overloaded"]
