"""How long jobs tell their caller where they are."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from typing import Any, Self, TypeVar

Item = TypeVar("Item")
Report = TypeVar("Report", bound=Any)
LISTED_NAMES = 5


def some(items: Sequence[str]) -> str:
    """For a warning: "a, b, c, d, e and 7 more"."""
    more = len(items) - LISTED_NAMES
    return ", ".join(items[:LISTED_NAMES]) + f" and {more:,} more" * (more > 0)


class Progress:
    """Says nothing. The command line passes a subclass that draws bars and prints warnings."""

    def track(self, items: Iterable[Item], description: str, total: int) -> Iterator[Item]:
        yield from items

    def warn(self, message: str) -> None:
        pass


SILENT = Progress()
_display = ContextVar("display", default=SILENT)


@contextmanager
def shown_by(progress: Progress) -> Iterator[None]:
    """How a command watches the public functions, which take no `Progress`."""
    token = _display.set(progress)
    try:
        yield
    finally:
        _display.reset(token)


def warn_command(message: str) -> None:
    """For code that has no `Progress`. Outside a command, nothing is shown."""
    _display.get().warn(message)


class Recorder(Progress):
    """Keeps a public function's warnings for its report, or as notes on the error that ends it."""

    def __init__(self, display: Progress | None = None) -> None:
        self._display = display or _display.get()
        self.warnings: list[str] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        if error is not None:
            for message in self.warnings:
                error.add_note(f"warning: {message}")

    def track(self, items: Iterable[Item], description: str, total: int) -> Iterator[Item]:
        return self._display.track(items, description, total)

    def warn(self, message: str) -> None:
        self.warnings.append(message)
        self._display.warn(message)

    def added_to(self, report: Report) -> Report:
        """For a dataclass with the field `warnings`."""
        return replace(report, warnings=tuple(self.warnings))
