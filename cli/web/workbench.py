"""What all requests share."""

import threading
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from fastapi import Depends, HTTPException, Request
from pydantic import BaseModel, ConfigDict

from corpusdb.errors import CorpusError
from corpusdb.queries.sandbox import Sandbox
from corpusdb.store import versions
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from corpusdb.store.editor import Editor
from synth.listening.sittings import Sitting

from .voices import Voices

if TYPE_CHECKING:
    from corpusdb.recording.studio import Studio

LOCK_WAIT_S = 0.5
MAX_ID = 2**63 - 1


class Body(BaseModel):
    """A misspelt field is an error, not a default."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Workbench:
    def __init__(
        self, db: Path, method: str | None, speaker: str | None, voice: str | None
    ) -> None:
        self._corpus = Corpus(db)
        self.path = self._corpus.path
        self._opening, self._writing = threading.Lock(), threading.Lock()
        self.editor = Editor(self.path, "serve", LOCK_WAIT_S)
        self.sandbox = Sandbox(self.path)
        self.voices = Voices(self._corpus, method, speaker, voice)
        self.sittings: OrderedDict[str, Sitting] = OrderedDict()
        self.studio: Studio | None = None
        """Under `corpus record`."""

    def corpus(self) -> Corpus:
        """The newest version. An older one closes when the last request lets go of it."""
        with self._opening:
            if versions.read_manifest(self.path) != self._corpus.manifest:
                self._corpus = Corpus(self.path)
            return self._corpus

    @contextmanager
    def draft(self) -> Iterator[Draft]:
        """Our own writes take turns. Another process's is not waited for, but named."""
        with self._writing, ExitStack() as stack:
            try:
                draft = stack.enter_context(self.editor.change())
            except CorpusError as error:
                raise HTTPException(409, str(error)) from error
            yield draft


async def _bench(request: Request) -> Workbench:
    bench: Workbench = request.app.state.bench
    return bench


Bench = Annotated[Workbench, Depends(_bench)]
