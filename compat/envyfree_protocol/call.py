from envyfree_protocol.main.call import Bonuses, Call, add_deal, combine, copy_bonuses, forgive
from envyfree_protocol.run import Run, Schedule

__all__ = ["Bonuses", "Call", "Run", "Schedule", "add_deal", "combine", "copy_bonuses", "forgive"]
