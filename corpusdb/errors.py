"""The errors that the library raises on purpose."""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType


class CorpusError(Exception):
    """Something that the user can put right. The message says what."""


class UsageError(CorpusError):
    """Arguments that are wrong whatever the corpus holds."""


class InputError(CorpusError):
    """A fault in a user's file, named by file and line."""

    def __init__(self, path: Path | str, cause: str, line: int | None = None) -> None:
        super().__init__(path, cause, line)
        self.path, self.cause, self.line = path, cause, line

    def __str__(self) -> str:
        place = self.path if self.line is None else f"{self.path}, line {self.line}"
        return f"{place}: {self.cause}"


def import_extra(module: str, extra: str) -> ModuleType:
    """Import an optional dependency, or say which extra provides it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise CorpusError(
            f"this needs the '{extra}' extra: in the project's folder, run pip install '.[{extra}]'"
        ) from error


@contextmanager
def interruptible() -> Iterator[None]:
    """DuckDB reports Ctrl-C as an error of its own."""
    try:
        yield
    except RuntimeError as error:
        if isinstance(error.__cause__, KeyboardInterrupt):
            raise KeyboardInterrupt from None
        raise
