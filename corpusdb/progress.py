"""How long jobs tell their caller where they are."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")


class Progress:
    """Says nothing. The command line passes a subclass that draws bars and prints warnings."""

    def track(self, items: Iterable[Item], description: str, total: int) -> Iterator[Item]:
        yield from items

    def warn(self, message: str) -> None:
        pass


SILENT = Progress()
