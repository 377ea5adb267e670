from envyfree_protocol.main.domination import Ending, find_ending, smallest_dominated_set

__all__ = ["Ending", "find_ending", "smallest_dominated_set"]
