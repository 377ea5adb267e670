"""Who holds which piece, and shifts along alternating paths."""

from collections.abc import Callable, Iterable


class Matching:
    def __init__(self, piece_of: dict[int, int] | None = None) -> None:
        self.piece_of = dict(piece_of or {})
        self.holder_of = {piece: agent for agent, piece in self.piece_of.items()}

    def give(self, agent: int, piece: int) -> None:
        self.piece_of[agent] = piece
        self.holder_of[piece] = agent

    def augment(self, newcomers: Iterable[int], wanted_by: Callable[[int], Iterable[int]]) -> bool:
        """Seat one of `newcomers`, if a path along wanted pieces leads to a piece that nobody holds."""
        reached_from: dict[int, int] = {}
        frontier = list(newcomers)
        for agent in frontier:
            for piece in wanted_by(agent):
                if piece in reached_from:
                    continue
                reached_from[piece] = agent
                if piece not in self.holder_of:
                    self.shift(piece, reached_from)
                    return True
                frontier.append(self.holder_of[piece])
        return False

    def shift(self, first: int, mover_to: dict[int, int]) -> None:
        """Move `mover_to[first]` onto `first`, and so on back, until a newcomer is seated or the cycle closes."""
        piece: int | None = first
        while piece is not None:
            agent = mover_to[piece]
            vacated = self.piece_of.get(agent)
            self.give(agent, piece)
            piece = None if vacated == first else vacated
