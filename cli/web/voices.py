"""The voices that are kept open between requests."""

import threading
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from corpusdb.errors import CorpusError
from corpusdb.queries.lookup import DIPHONE, HALFPHONE
from corpusdb.store import versions
from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import choose_speech
from synth.methods.files import built_in_methods, load_method
from synth.methods.method import DEFAULT_METHOD
from synth.voice import Voice

from ..output import CONSOLE

OPEN_VOICES = 6
IDLE_S = 2.0
PREFETCHED_HALFPHONES = 400_000
"""About four hours of speech. A larger corpus is fetched as sentences need it."""


class _Key(NamedTuple):
    method: str | None
    """None is a named voice's own."""
    speaker: str | None
    voice: str | None
    version: int | None
    """None follows the newest."""


@dataclass
class _Seat:
    voice: Voice | None = None
    lock: threading.Lock = field(default_factory=threading.Lock)

    def replace(self, voice: Voice | None) -> None:
        if self.voice is not None:
            self.voice.close()
        self.voice = voice


class Voices:
    """Lends each voice to one thread at a time. As a context manager, it also readies the default
    voice of each new version in the background."""

    def __init__(
        self, corpus: Corpus, method: str | None, speaker: str | None, voice: str | None
    ) -> None:
        if method is not None:
            load_method(method, CONSOLE)
        if speaker is not None or voice is not None:
            choose_speech(corpus, speaker, voice)
        self.methods = list(dict.fromkeys([method or DEFAULT_METHOD, *built_in_methods()]))
        """The default first. A client cannot name a file."""
        self._method, self.speaker, self.voice = method, speaker, voice
        self._path, self._seen = corpus.path, corpus.manifest
        self._seats: OrderedDict[_Key, _Seat] = OrderedDict()
        self._lock, self._stopped = threading.Lock(), threading.Event()
        self._last_use = 0.0
        self._readier = threading.Thread(target=self._keep_ready, daemon=True)

    def __enter__(self) -> None:
        self._readier.start()

    def __exit__(self, *error: object) -> None:
        self._stopped.set()
        self._readier.join()

    @contextmanager
    def borrow(
        self,
        method: str | None = None,
        speaker: str | None = None,
        name: str | None = None,
        version: int | None = None,
    ) -> Iterator[Voice]:
        key = self._key(method, speaker, name, version)
        if key.method not in (None, *self.methods):
            raise CorpusError(f"no method {method!r}; choose {', '.join(self.methods)}")
        seat = self._seat(key)
        with seat.lock:
            voice = seat.voice
            if voice is None or (version is None and not self._catch_up(voice)):
                seat.replace(None)
                seat.replace(voice := self._open(key))
            self._trim()
            self._last_use = time.monotonic()
            yield voice

    def _key(
        self, method: str | None, speaker: str | None, voice: str | None, version: int | None
    ) -> _Key:
        """The server's own options fill in what a request leaves open. Its --method does not
        override that of a named voice other than its own."""
        if not (speaker or voice):
            speaker, voice = self.speaker, self.voice
        if not voice:
            return _Key(method or self.methods[0], speaker, None, version)
        usual = self._method if voice == self.voice else None
        return _Key(method or usual, speaker or None, voice, version)

    def _seat(self, key: _Key) -> _Seat:
        with self._lock:
            seat = self._seats.setdefault(key, _Seat())
            self._seats.move_to_end(key)
            return seat

    def _trim(self) -> None:
        with self._lock:
            for key, seat in list(self._seats.items()):
                is_spare = seat.voice is None or len(self._seats) > OPEN_VOICES
                if is_spare and seat.lock.acquire(blocking=False):
                    self._seats.pop(key).replace(None)
                    seat.lock.release()

    def _open(self, key: _Key) -> Voice:
        return Voice(self._path, **key._asdict(), progress=CONSOLE)

    def _catch_up(self, voice: Voice) -> bool:
        """Says whether the voice now speaks from the newest version."""
        manifest = versions.read_manifest(self._path)
        return voice.corpus.manifest == manifest or voice.follow(manifest)

    def _keep_ready(self) -> None:
        key, readied = self._key(None, None, None, None), None
        while True:
            # Whatever is wrong with the corpus, the next request will report it.
            with suppress(CorpusError):
                manifest = versions.read_manifest(self._path)
                if manifest != self._seen:  # Someone is editing, and should have the cores.
                    self._seen, self._last_use = manifest, time.monotonic()
                if manifest != readied and time.monotonic() - self._last_use > IDLE_S:
                    readied, voice = manifest, self._open(key)
                    _prefetch(voice)
                    seat = self._seat(key)
                    with seat.lock:
                        seat.replace(voice)
            if self._stopped.wait(IDLE_S / 2):
                return


def _prefetch(voice: Voice) -> None:
    """Run the candidate queries, and load the kernels and the lexicon, before anyone waits."""
    corpus = voice.corpus
    if corpus.rows("SELECT count(*) FROM halfphones")[0][0] <= PREFETCHED_HALFPHONES:
        for level in (DIPHONE, HALFPHONE):
            keys = corpus.rows(
                f"SELECT DISTINCT {', '.join(level.kind.keys)} FROM halfphones "
                "WHERE speaker = ? AND diphone IS NOT NULL",
                [voice.speaker],
            )
            voice.resources.inventory.pools(level, keys)
    voice.resources.models.may_train = False  # Merely looking at a corpus must not change it.
    with suppress(CorpusError):
        voice.speak(corpus.rows("SELECT left(max(text), 60) FROM utterances")[0][0])
    voice.resources.models.may_train = True
