from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from envyfree_protocol.cake.pieces import merge, split, union, without
from envyfree_protocol.certificate import partition_fault

cells = st.sets(st.integers(0, 11))


def piece(cells):
    return merge((mpq(cell), mpq(cell + 1)) for cell in cells)


def test_merge_sorts_joins_and_drops_empty_intervals():
    assert merge([(3, 4), (0, 1), (2, 2), (1, 2)]) == ((0, 2), (3, 4))


@given(cells, cells)
def test_without_is_set_difference(whole, part):
    assert without(piece(whole), piece(part & whole)) == piece(whole - part)


@given(cells, st.integers(0, 12), st.integers(0, 12))
def test_split_keeps_each_side_of_each_position(whole, one, other):
    low, high = sorted([one, other])
    parts = split(piece(whole), [mpq(low), mpq(high)])
    assert parts == [piece(whole & set(span)) for span in (range(low), range(low, high), range(high, 12))]
    assert union(parts) == piece(whole)


def test_partition_faults():
    cake = ((0, 4),)
    assert partition_fault(cake, [((0, 1), (3, 4)), ((1, 3),)]) is None
    assert "overlap" in partition_fault(cake, [((0, 3),), ((2, 4),)])
    assert "cover" in partition_fault(cake, [((0, 1),), ((2, 4),)])
