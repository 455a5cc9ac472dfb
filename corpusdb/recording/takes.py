"""A speaker's takes as plain files, and the folders that each passes through."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

import numpy as np
import soundfile
from filelock import FileLock, Timeout

from corpusdb.errors import CorpusError
from corpusdb.formats.textfile import read_text
from corpusdb.store.versions import flush
from corpusdb.whole_files import whole_file

SKIPPED = "skipped.txt"
TAG_DIGITS = 12


class Stage(StrEnum):
    """The folders. The first three run from the oldest takes to the newest."""

    KEPT = "kept"
    JOINING = "joining"
    WAITING = "waiting"
    SET_ASIDE = "set-aside"


@dataclass(frozen=True)
class Take:
    audio: Path
    text: str

    @property
    def stage(self) -> Stage:
        return Stage(self.audio.parent.name)

    @property
    def name(self) -> str:
        """Its utterance's. A sentence may have many takes set aside, so theirs end in a tag."""
        stem = self.audio.stem
        return stem.rpartition(".")[0] if self.stage == Stage.SET_ASIDE else stem


class TakeFolder:
    """A take is `NAME.flac`, and its words are in `NAME.txt`. The words are always written first
    and removed last, so a crash leaves no sound without them. No sound is ever deleted."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @contextmanager
    def held(self) -> Iterator[None]:
        """Make the folders, and keep other recorders out of them."""
        lock = FileLock(self.path / ".lock", thread_local=False)
        try:
            for stage in Stage:
                (self.path / stage).mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0)
        except Timeout:
            raise CorpusError(f"another `corpus record` is using {self.path}") from None
        except OSError as error:
            raise CorpusError(
                f"cannot keep takes in {self.path}: {error.strerror}; --takes names another folder"
            ) from error
        try:
            self._clear_leftovers()
            yield
        finally:
            lock.release()

    def takes(self, stage: Stage) -> list[Take]:
        """The oldest first."""
        files = sorted((self.path / stage).glob("[!.]*.flac"), key=lambda f: f.stat().st_mtime_ns)
        return [Take(f, _words_of(f)) for f in files if f.with_suffix(".txt").exists()]

    def find(self, stage: Stage, stem: str) -> Take | None:
        for file in (self.path / stage).glob("*.flac"):
            if file.stem == stem:
                return Take(file, _words_of(file))
        return None

    def save(self, name: str, text: str, samples: np.ndarray, rate: int) -> Take:
        """Set aside at first, and on the disk when this returns. `samples` are floats."""
        levels, subtype = _levels(samples)
        take = Take(self.path / Stage.SET_ASIDE / f"{name}.{_tag(levels.tobytes())}.flac", text)
        _write_text(take.audio.with_suffix(".txt"), text)
        with whole_file(take.audio) as partial:
            try:
                soundfile.write(partial, levels, rate, subtype, format="FLAC")
            except soundfile.LibsndfileError as error:
                raise CorpusError(f"cannot write {take.audio}: is the disk full?") from error
            flush(partial)
        flush(take.audio.parent)
        return take

    def move(self, take: Take, stage: Stage) -> Take:
        """A take that had the same name there is set aside."""
        tag = f".{_tag(take.audio.read_bytes())}" if stage == Stage.SET_ASIDE else ""
        moved = Take(self.path / stage / f"{take.name}{tag}.flac", take.text)
        if not tag and moved.audio.exists():
            self.move(Take(moved.audio, _words_of(moved.audio)), Stage.SET_ASIDE)
        _write_text(moved.audio.with_suffix(".txt"), take.text)
        take.audio.replace(moved.audio)
        flush(moved.audio.parent)
        take.audio.with_suffix(".txt").unlink(missing_ok=True)
        return moved

    def skipped(self) -> list[str]:
        path = self.path / SKIPPED
        return read_text(path).splitlines() if path.exists() else []

    def set_skipped(self, texts: list[str]) -> None:
        _write_text(self.path / SKIPPED, "\n".join(texts))

    def _clear_leftovers(self) -> None:
        """Of a crash. Ingest would report words with no sound."""
        for stage in (Stage.WAITING, Stage.JOINING, Stage.SET_ASIDE):
            for path in (self.path / stage).iterdir():
                is_orphan = path.suffix == ".txt" and not path.with_suffix(".flac").exists()
                if is_orphan or path.suffix == ".partial":
                    path.unlink()


def _levels(samples: np.ndarray) -> tuple[np.ndarray, str]:
    """Integers for the file: of 16 bits if the microphone gave no more, else of 24."""
    samples = samples.astype(np.float64)
    # Chromium scales a positive 16-bit sample by 32,767.
    for top in (2**15, 2**15 - 1):
        levels = samples * np.where(samples > 0, top, 2**15)
        if np.abs(levels - levels.round()).max() < 0.01:
            return levels.round().clip(-(2**15), 2**15 - 1).astype(np.int16), "PCM_16"
    return (samples * 2**23).round().clip(-(2**23), 2**23 - 1).astype(np.int32) << 8, "PCM_24"


def _tag(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:TAG_DIGITS]


def _words_of(audio: Path) -> str:
    path = audio.with_suffix(".txt")
    return " ".join(read_text(path).split()) if path.exists() else ""


def _write_text(path: Path, text: str) -> None:
    with suppress(OSError):  # The folder may have been moved away. Writing reports any other fault.
        path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as partial:
        partial.write_text(f"{text}\n", encoding="utf-8")
        flush(partial)
