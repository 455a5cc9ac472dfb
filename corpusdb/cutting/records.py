"""What is to be cut, and what comes of it."""

from dataclasses import dataclass
from pathlib import Path

from corpusdb.formats.records import Cue

# Why something is left out.
NOT_READ = "not read"
NOT_IN_TEXT = "not in the text"
MISREAD = "the speech and the text differ"
READ_TWICE = "read again elsewhere"
FALSE_START = "a false start"


@dataclass(frozen=True)
class Track:
    """An audio file, or one channel of it."""

    audio: Path
    channel: int | None = None


@dataclass(frozen=True)
class Reading:
    """A loose text, and the audio in which it is read."""

    text: str
    """With subtitles, each cue on a line."""
    tracks: tuple[Track, ...]
    cues: tuple[Cue, ...] = ()


@dataclass(frozen=True)
class Stretch:
    """Some of a reading's audio, or of its text, or a sentence that is in both."""

    track: int | None = None
    """A place in `Reading.tracks`."""
    start_s: float | None = None
    """In the audio file."""
    end_s: float | None = None
    character: int | None = None
    """Where it starts in `Reading.text`."""
    text: str | None = None
    reason: str | None = None
    """Why it is left out."""


@dataclass(frozen=True)
class Cut:
    sentences: list[Stretch]
    left_out: list[Stretch]
    is_faithful: bool
    """No passage is missing from the speech or from the text, though words may differ."""
    believed: int
    """How many of the sentences are taken on the word of their subtitles."""
