"""Many small changes on one connection, which takes longer to open than they do."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from corpusdb.store.draft import Draft, opened
from corpusdb.store.folder import locked


class Editor:
    """For one thread at a time. It holds the writer's lock only during a change."""

    def __init__(self, path: Path, command: str, wait_s: float | None = None) -> None:
        self._path, self._command, self._wait_s = path, command, wait_s
        self._draft: Draft | None = None

    @contextmanager
    def change(self) -> Iterator[Draft]:
        with locked(self._path, self._command, wait_s=self._wait_s) as (root, manifest):
            if self._draft is None or not self._draft.follow(manifest):
                self.close()
                self._draft = Draft(root, self._command, manifest)
            with opened(self._draft, stay_open=True) as draft:
                yield draft

    def close(self) -> None:
        if self._draft is not None:
            self._draft.close()
