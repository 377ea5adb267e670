from envyfree_protocol.asking.answers import AnswerTable

__all__ = ["AnswerTable"]
