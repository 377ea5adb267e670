"""Long loops give a run the chance to stop, or to let another have its turn."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

_Item = TypeVar("_Item")


def polled(items: Iterable[_Item], poll: Callable[[], None]) -> Iterator[_Item]:
    for item in items:
        poll()
        yield item
