from envyfree_service.runs.validation import answer_limits, number_limits, read_problem, read_profiles

__all__ = ["answer_limits", "number_limits", "read_problem", "read_profiles"]
