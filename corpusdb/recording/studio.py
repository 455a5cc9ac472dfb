"""One speaker's recording: sentences out, takes in."""

import re
import threading
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from corpusdb.curation.coverage import needed_units
from corpusdb.curation.prompts import Prompt, recorded_prompts, wording
from corpusdb.errors import CorpusError
from corpusdb.formats.audio import audio_duration_s, read_audio
from corpusdb.formats.filenames import is_safe_filename
from corpusdb.progress import Progress
from corpusdb.recording.joining import Destination, Joiner
from corpusdb.recording.prompter import Coverage, Prompter
from corpusdb.recording.takes import Stage, Take, TakeFolder
from corpusdb.recording.verdict import NO_SOUND, TOO_SHORT, Fault, Judge, earlier_takes
from corpusdb.store.corpus import Corpus
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.records import Sentence

TAKE_S = (0.1, 60.0)
MAX_TEXT_CHARS = 500
LISTED_TAKES = 12
UNINGESTED = (Stage.JOINING, Stage.WAITING)


@dataclass(frozen=True)
class Outcome:
    id: str
    """By which the take is heard, or kept after all."""
    is_kept: bool
    may_be_kept: bool
    faults: tuple[Fault, ...]


@dataclass(frozen=True)
class ListedTake:
    id: str
    text: str
    status: str
    """waiting, in the voice, rejected, or not in the voice."""
    reason: str | None


@dataclass(frozen=True)
class Standing:
    version: int
    speaker: str
    text: str | None
    """What to read next, if the pool has any more."""
    new_types: int
    """Of diphones, that it would add."""
    sentences: int
    seconds: float
    coverage: Coverage
    waiting: int
    skipped: int
    problem: str | None
    """Why takes cannot join the corpus at present."""
    takes: list[ListedTake]
    """The latest first."""
    folder: str


@dataclass(frozen=True)
class _Stored:
    """What one version of the corpus has of the speaker."""

    corpus: Corpus
    front_end: FrontEnd
    prompts: dict[str, Prompt]
    earlier: pa.Table


class Studio:
    def __init__(
        self,
        newest: Callable[[], Corpus],
        destination: Destination,
        folder: TakeFolder,
        pool: Sequence[Prompt],
        progress: Progress,
    ) -> None:
        self._newest, self._speaker, self.folder = newest, destination.speaker, folder
        self._destination, self._progress = destination, progress
        self._prompter, self._judge = Prompter(pool), Judge(newest().lang)
        self._lock = threading.RLock()
        self._joiner = Joiner(folder, self._lock, destination, progress)
        self._last_stored: _Stored | None = None
        self._listed: dict[str, str] = {}
        """The text of each name that has a take, the latest last."""

    @contextmanager
    def running(self) -> Iterator[None]:
        with self.folder.held():
            kept = self.folder.takes(Stage.KEPT)
            for take in [*kept, *self._uningested()]:
                self._list(take)
            if absent := [take for take in kept if take.name not in self._stored().prompts]:
                command = self._destination.command("ingest", str(self.folder.path / Stage.KEPT))
                self._progress.warn(
                    f"the corpus lacks {len(absent)} of the takes that were kept, and their "
                    f"sentences will be shown again. To have those takes instead, run: {command}"
                )
            with self._joiner:
                yield

    def standing(self) -> Standing:
        with self._lock:
            waiting = {take.name: self._as_prompt(take) for take in self._uningested()}
            stored, skipped = self._stored(), self.folder.skipped()
            listed = [
                self._as_listed(name, text, name in waiting)
                for name, text in list(self._listed.items())[: -LISTED_TAKES - 1 : -1]
            ]
        recorded = list((stored.prompts | waiting).values())
        unread = self._prompter.left([prompt.text for prompt in recorded])
        left = self._prompter.left([*(prompt.text for prompt in recorded), *skipped])
        text, new_types = self._prompter.choose(left, recorded) or (None, 0)
        return Standing(
            version=stored.corpus.version,
            speaker=self._speaker,
            text=text,
            new_types=new_types,
            sentences=len(recorded),
            seconds=sum(prompt.duration_s for prompt in recorded),
            coverage=self._prompter.coverage(recorded),
            waiting=len(waiting),
            skipped=len(unread) - len(left),
            problem=self._joiner.problem,
            takes=listed,
            folder=str(self.folder.path),
        )

    def sentence(self, text: str) -> Sentence:
        """Refuses a text that cannot be recorded."""
        sentence = self._stored().front_end.transcript(_checked_text(text))
        if not sentence.words:
            raise CorpusError(f"{sentence.text!r} has no words to say")
        return sentence

    def add(self, text: str, samples: np.ndarray, rate: int, keep: bool = False) -> Outcome:
        """Judge a take and put it on the disk. With `keep`, its faults do not set it aside."""
        sentence = self.sentence(text)
        if not TAKE_S[0] <= (seconds := len(samples) / rate) <= TAKE_S[1] + 1:
            raise CorpusError(f"a take lasts {TAKE_S[0]:g} to {TAKE_S[1]:g} s, not {seconds:.2f}")
        if not np.isfinite(samples).all():
            raise CorpusError("the take has samples that are not finite numbers")
        text, samples = sentence.text, samples.clip(-1, 1)
        verdict = self._judge.judge(samples, rate, sentence.words, self._stored().earlier)
        may_be_kept = verdict.faults not in ((NO_SOUND,), (TOO_SHORT,))
        with self._lock:
            take = self.folder.save(self._name_for(text), text, samples[verdict.kept], rate)
            if is_kept := not verdict.faults or (keep and may_be_kept):
                take = self._queue(take)
        return Outcome(take.audio.stem, is_kept, may_be_kept, verdict.faults)

    def keep(self, id: str) -> None:
        """Let a take that was set aside join after all."""
        with self._lock:
            self._queue(self._find(id, [Stage.SET_ASIDE]))

    def audio(self, id: str) -> tuple[np.ndarray, int]:
        """The samples and their rate. After a rollback, the corpus has another take than `kept`."""
        with self._lock:
            corpus, stages = self._stored().corpus, [*UNINGESTED[::-1], Stage.KEPT, Stage.SET_ASIDE]
            query = "SELECT id FROM utterances WHERE speaker = ? AND name = ?"
            is_waiting = id in (take.name for take in self._uningested())
            if not is_waiting and (found := corpus.rows(query, [self._speaker, id])):
                return corpus.audio(found[0][0])
            audio = read_audio(self._find(id, stages).audio)
            return audio.samples, audio.rate

    def skip(self, text: str) -> None:
        with self._lock:
            self.folder.set_skipped([*self.folder.skipped(), _checked_text(text)])

    def unskip(self) -> None:
        with self._lock:
            self.folder.set_skipped([])

    def _stored(self) -> _Stored:
        corpus, last = self._newest(), self._last_stored
        if last is None or last.corpus is not corpus:
            prompts = {prompt.name: prompt for prompt in recorded_prompts(corpus, self._speaker)}
            earlier = earlier_takes(corpus, self._speaker)
            last = self._last_stored = _Stored(corpus, corpus.front_end(), prompts, earlier)
        return last

    def _uningested(self) -> list[Take]:
        return [take for stage in UNINGESTED for take in self.folder.takes(stage)]

    def _as_prompt(self, take: Take) -> Prompt:
        needed = needed_units([self._stored().front_end.transcript(take.text)], "diphone")
        diphones = Counter(unit for unit, _ in needed)
        return Prompt(take.name, take.text, audio_duration_s(take.audio), diphones)

    def _as_listed(self, name: str, text: str, is_waiting: bool) -> ListedTake:
        if is_waiting:
            return ListedTake(name, text, "waiting", None)
        reason = self._joiner.rejects.get(name)
        if name in self._stored().prompts:
            reason = reason and f"The earlier take stays, since the new one was rejected: {reason}"
            return ListedTake(name, text, "in the voice", reason)
        return ListedTake(name, text, "rejected" if reason else "not in the voice", reason)

    def _name_for(self, text: str) -> str:
        """A sentence that is read again keeps its name, so that ingest sees a new take."""
        own = wording(text)
        texts = {
            name: prompt.text for name, prompt in self._stored().prompts.items()
        } | self._listed
        for name, other in reversed(texts.items()):
            if wording(other) == own and is_safe_filename(name):
                return name
        return self._prompter.name_for(text, texts)

    def _find(self, id: str, stages: Sequence[Stage]) -> Take:
        for stage in stages:
            if take := self.folder.find(stage, id):
                return take
        raise CorpusError(f"{self.folder.path} has no take {id!r}")

    def _queue(self, take: Take) -> Take:
        self._list(take := self.folder.move(take, Stage.WAITING))
        self._joiner.wake()
        return take

    def _list(self, take: Take) -> None:
        self._listed.pop(take.name, None)
        self._listed[take.name] = take.text


def _checked_text(text: str) -> str:
    text = " ".join(text.split())
    if len(text) > MAX_TEXT_CHARS or re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff]", text):
        raise CorpusError(f"a sentence is plain text of up to {MAX_TEXT_CHARS} characters")
    return text
