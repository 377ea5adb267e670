from envyfree_protocol.main.base_cases import cut_and_choose, cut_equally, selfridge_conway

__all__ = ["cut_and_choose", "cut_equally", "selfridge_conway"]
