"""Core: one envy-free round of shares from the residue.

The cutter cuts the residue into equal pieces, the others take one each, trimmed as needed, and she takes the one
left, which is whole. Someone else also holds a piece of full value to her, so in her eyes the residue shrinks by
at least 2/n. Both guarantees are checked on every snapshot, whichever solver made it.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from gmpy2 import mpq

from envyfree_protocol.base_cases import cut_equally
from envyfree_protocol.core.guess import guesses
from envyfree_protocol.core.marks import MarkedPiece
from envyfree_protocol.core.settle import settle
from envyfree_protocol.core.subcore import SubCore
from envyfree_protocol.errors import InvariantViolation
from envyfree_protocol.ledger import Ledger, Worth
from envyfree_protocol.pieces import Deal, Piece, left_of, union

# With fewer agents, plain SubCore is over before NumPy has warmed up.
_FEWEST_TO_GUESS = 5
_ORACLE_PASSES = 1


@dataclass(frozen=True)
class Snapshot:
    pieces: Deal
    worth: dict[int, Worth]
    """What each agent's piece is worth to everyone."""
    residue: Piece
    solver: str

    def bonus(self, agent: int, other: int) -> mpq:
        return self.worth[agent][agent] - self.worth[other][agent]


def core(ledger: Ledger, agents: Sequence[int], cutter: int, residue: Piece, guessing: bool = True) -> Snapshot:
    """`residue` must be worth something to the cutter."""
    pieces = cut_equally(ledger, cutter, residue, len(agents))
    choosers = [agent for agent in agents if agent != cutter]
    worths = ledger.values(agents, pieces)
    solver, piece_of, kept = next(_solutions(ledger, choosers, pieces, worths, guessing))
    (spare,) = set(range(len(pieces))) - set(piece_of.values())
    deal = {agent: kept[piece_of.get(agent, spare)] for agent in agents}
    worth = dict(zip(agents, ledger.values(agents, deal.values()), strict=True))

    if any(other[agent] > worth[agent][agent] for agent in agents for other in worth.values()):
        raise InvariantViolation("Core made a snapshot with envy")
    if sum(other[cutter] == worths[0][cutter] for other in worth.values()) < 2:
        raise InvariantViolation("Core left fewer than two pieces of full value to the cutter")
    trimmings = (left_of(whole, part[0][0]) if part else whole for whole, part in zip(pieces, kept, strict=True))
    return Snapshot(deal, worth, union(trimmings), solver)


def _solutions(
    ledger: Ledger, choosers: Sequence[int], pieces: Sequence[Piece], worths: Sequence[Worth], guessing: bool
) -> Iterator[tuple[str, dict[int, int], list[Piece]]]:
    if guessing and len(pieces) >= _FEWEST_TO_GUESS:
        with_oracles = any(agent in ledger.tables for agent in choosers)
        # An oracle's curve sharpens with every failed try, so it pays to guess again and not to relax for long.
        for _ in range(2 * len(pieces) if with_oracles else 1):
            asked = ledger.eval_counts.total() + ledger.cut_counts.total()
            for guess in guesses(ledger, choosers, pieces, refining=not with_oracles):
                kept = settle(ledger, guess, _ORACLE_PASSES if with_oracles else len(pieces))
                if kept is not None and any(kept[piece] == pieces[piece] for piece in guess.piece_of.values()):
                    yield "guess", guess.piece_of, kept
            if asked == ledger.eval_counts.total() + ledger.cut_counts.total():
                break

    marked = [MarkedPiece(ledger, choosers, piece, worth) for piece, worth in zip(pieces, worths, strict=True)]
    matching, trims = SubCore(marked, ledger.poll).solve(choosers, {at: piece.whole for at, piece in enumerate(marked)})
    yield "subcore", matching.piece_of, [trims[at].kept for at in range(len(pieces))]
