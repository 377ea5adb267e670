"""Sloped profiles as oracles."""

from collections.abc import Sequence

from gmpy2 import mpq

from envyfree_protocol.cake.valuations import Profile, Slopes
from envyfree_protocol.queries import Ask, Eval, Query


def answering_for_slopes(profiles: Sequence[Profile | None], ask: Ask) -> Ask:
    """Where there is no folding, a sloped profile acts as one more oracle, with nearly exact cuts."""

    def answer(slopes: Slopes, query: Query) -> mpq:
        before = slopes.upto(query.start)
        return slopes.upto(query.end) - before if isinstance(query, Eval) else slopes.reach_nearly(before + query.value)

    def ask_all(batch: Sequence[tuple[int, Query]]) -> list[mpq]:
        remote = [(agent, query) for agent, query in batch if profiles[agent] is None]
        answers = iter(ask(remote) if remote else ())
        return [
            answer(profile, query) if isinstance(profile := profiles[agent], Slopes) else next(answers)
            for agent, query in batch
        ]

    return ask_all
