from envyfree_protocol.cake.valuations import Profile, Slopes, Steps, cell_of, cover, grid_of, refine, segment_values

__all__ = ["Profile", "Slopes", "Steps", "cell_of", "cover", "grid_of", "refine", "segment_values"]
