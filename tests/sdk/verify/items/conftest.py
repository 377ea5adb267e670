from datetime import datetime, timedelta

import pytest

from envyfree import Item


@pytest.fixture
def shift():
    """So many hours from Monday 3 May 2027, named by day and hour."""

    def shift(day, hour=8, length=8, people=1, tags=()):
        start = datetime(2027, 5, 3) + timedelta(days=day, hours=hour)
        return Item(f"{day}/{hour}", start, start + timedelta(hours=length), people, tags)

    return shift
