"""The server's own check of a division, against figures worked out by hand."""

import pytest
from gmpy2 import mpq

from envyfree_protocol.asking.answers import AnswerTable
from envyfree_protocol.cake.valuations import Steps
from envyfree_protocol.certificate import appraise, is_one_block, partition_fault
from envyfree_protocol.errors import InvariantViolation


def piece(*pairs):
    return tuple((mpq(start), mpq(end)) for start, end in pairs)


CAKE = piece((0, 4))
SHARES = [piece((0, 1), (3, 4)), piece((1, 3)), ()]


@pytest.mark.parametrize(
    ("weights", "burden", "envy", "pair"),
    [(None, False, "3/4", (2, 1)), (None, True, "2/3", (1, 2)), ([1, 6, 2], False, "4/3", (1, 0))],
)
@pytest.mark.parametrize("one_grid", [True, False])
def test_values_and_the_largest_envy(weights, burden, envy, pair, one_grid):
    grid = [mpq(0), mpq(1), mpq(3), mpq(4)]
    rows = [[1, 2, 1], [1, 4, 1], [1, 6, 1]]
    profiles = [Steps(grid, [mpq(value) for value in row]) for row in rows]
    if not one_grid:
        profiles[0] = Steps([mpq(0), mpq(4)], [mpq(4)])
    found = appraise(profiles, CAKE, SHARES, weights and [mpq(one) for one in weights], burden=burden)
    assert (found.values, found.totals) == ([[2, 2, 0], [2, 4, 0], [2, 6, 0]], [4, 6, 8])
    assert (found.max_envy, found.most_envious) == (mpq(envy), pair)


@pytest.mark.parametrize(
    ("pieces", "fault"),
    [
        (SHARES, None),
        ([piece((0, 3)), piece((2, 4))], "the shares overlap"),
        ([piece((0, 1)), piece((2, 4))], "the shares do not cover exactly the cake"),
        ([piece((0, 5))], "the shares do not cover exactly the cake"),
    ],
)
def test_tiling(pieces, fault):
    assert partition_fault(CAKE, pieces) == fault


def test_one_block_may_span_a_gap_but_no_cake():
    assert [is_one_block(CAKE, share) for share in SHARES] == [False, True, True]
    assert is_one_block(piece((-1, 1), (3, 5)), SHARES[0])


def test_many_agents_on_one_grid_get_the_same_figures_and_can_be_stopped_between_shares():
    grid, polls = [mpq(0), mpq(1), mpq(3), mpq(4)], []
    profiles = [Steps(grid, [mpq(1), mpq(agent), mpq(2)]) for agent in range(16)]
    found = appraise(profiles, CAKE, [*SHARES, *[()] * 13], None, lambda: polls.append(None))
    assert found.values == [[3, agent, *[0] * 14] for agent in range(16)]
    assert found.totals == [3 + agent for agent in range(16)]
    assert (found.max_envy, found.most_envious) == (mpq(15, 18), (15, 1))
    assert len(polls) == 17 + 16


def test_an_empty_share_is_worth_an_exact_nothing():
    (row,) = appraise([Steps([mpq(0), mpq(4)], [mpq(1)])], CAKE, [()], None).values
    assert repr(row) == repr([mpq(0)])


def test_an_oracles_value_is_never_guessed():
    table = AnswerTable(0, mpq(0), mpq(0))
    table.insert(mpq(4), mpq(1))
    with pytest.raises(InvariantViolation, match=r"^a share ends at a point that an oracle has not valued$"):
        appraise([table], CAKE, SHARES[:1], None)
