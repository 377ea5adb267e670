from envyfree_service.runs.answer_book import AnswerBook, OutOfTime

__all__ = ["AnswerBook", "OutOfTime"]
