from envyfree_protocol.main.core.guess import Guess, guesses

__all__ = ["Guess", "guesses"]
