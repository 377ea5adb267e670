from envyfree_protocol.main.prepare import Extended, Split, prepare_go_left

__all__ = ["Extended", "Split", "prepare_go_left"]
