"""Which utterance, if any, each file of a source is about. docs/ingest.md states the rule."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cache, lru_cache
from pathlib import Path

from corpusdb.errors import CorpusError
from corpusdb.formats.audio import audio_samples, read_audio
from corpusdb.formats.labels.tiers import spoken
from corpusdb.formats.records import Recording
from corpusdb.ingestion.exported_files import ExportedFiles, ExportRecord
from corpusdb.ingestion.job import audio_hash_of, digest
from corpusdb.ingestion.merging import words_of
from corpusdb.ingestion.stored_utterances import (
    FilePlace,
    Origin,
    StoredUtterances,
    Take,
    Utterance,
    last_part,
)
from corpusdb.store.shards import sound_digest
from corpusdb.store.versions import checksum

DEFAULT_SPEAKER = "default"
RETAKE_WORDS = 0.8
"""The share of its words that a file must keep, when it is recorded over, to be a new take."""
LABELLED_WORDS = 0.5
"""The same for labels that come without audio, to be of the utterance that has their name."""


@dataclass(eq=False)
class SourceFile:
    """A recording of the source, and what is found out about it."""

    recording: Recording
    exported: ExportRecord | None
    place: FilePlace
    speaker: str | None
    """From --speaker, or else from the source."""
    file_hash: str | None = None
    """None for labels that come without their audio."""
    audio_hash: str = ""
    takes: list[Take] = field(default_factory=list)
    """Those, now or earlier, that have its sound."""
    utterance: Utterance | None = None
    take: Take | None = None
    """The one that it is. None for a new take, for a new utterance, and for labels alone."""
    fault: CorpusError | None = None

    @property
    def origin(self) -> Origin | None:
        return self.utterance.origins.get(self.place) if self.utterance else None


class Identifier:
    def __init__(self, stored: StoredUtterances, speaker: str | None) -> None:
        self._stored, self._speaker = stored, speaker
        entries = (utterance.entry for utterance in stored.utterances.values())
        self._exports = ExportedFiles((entry.speaker, entry.name) for entry in entries)
        # Many segments may be cut from one file.
        self._checksum = lru_cache(maxsize=64)(checksum)
        self._resolved = cache(Path.resolve)
        self._claims: dict[Utterance, SourceFile] = {}

    def identify(self, recordings: Sequence[Recording]) -> list[SourceFile]:
        """Sound decides before names do, and a file's own place before any other."""
        files = self._files(recordings)
        steps: list[tuple[Callable[[SourceFile, bool], None], bool]] = [
            (step, in_place)
            for step in (self._by_sound, self._by_earlier_sound, self._by_name)
            for in_place in (True, False)
        ]
        for step, in_place in steps:
            for file in files:
                if file.utterance is None and file.fault is None:
                    try:
                        step(file, in_place)
                    except CorpusError as error:
                        file.fault = error
        return files

    def _files(self, recordings: Sequence[Recording]) -> list[SourceFile]:
        found = [self._exports.recognise(recording) for recording in recordings]
        named = list(dict.fromkeys(own.speaker for own, _ in found if own.speaker))
        if self._speaker is not None and len(named) > 1 and self._speaker not in named:
            choices = ", ".join(named[:20])
            raise CorpusError(f"the source has no speaker {self._speaker!r}; it has {choices}")
        files = []
        for recording, exported in found:
            folder: list[object] = [str(self._resolved(recording.audio.parent))]
            if exported and exported.transcription:
                # A later export into the same folder starts afresh.
                folder.append(exported)
            speaker = (self._speaker if len(named) <= 1 else None) or recording.speaker
            file = SourceFile(
                recording, exported, (digest(*folder), last_part(recording.name)), speaker
            )
            try:
                self._listen(file)
            except CorpusError as error:
                file.fault = error
            files.append(file)
        return files

    def _listen(self, file: SourceFile) -> None:
        recording, exported = file.recording, file.exported
        if recording.labels and not recording.audio.exists():
            if exported and exported.sound:
                file.takes = self._stored.with_sound(exported.sound, exported.samples)
            return
        try:
            file.file_hash = self._checksum(recording.audio)
        except FileNotFoundError as error:
            raise CorpusError(f"the audio is missing: {recording.audio}") from error
        except OSError as error:
            raise CorpusError(f"cannot read {recording.audio}: {error.strerror}") from error
        cut = (recording.start_s, recording.end_s, recording.channel)
        file.audio_hash = audio_hash_of(file.file_hash, *cut)
        file.takes = self._stored.with_hash(file.audio_hash)
        if not any(take.is_current for take in file.takes):
            with suppress(CorpusError):  # Analysis gives the reason.
                if self._stored.has_length(audio_samples(recording.audio, *cut[:2])):
                    audio = read_audio(recording.audio, *cut)
                    sound = sound_digest(audio.samples, audio.rate, audio.bit_depth)
                    file.takes = file.takes + self._stored.with_sound(sound, len(audio.samples))

    def _by_sound(self, file: SourceFile, in_place: bool) -> None:
        takes = [take for take in file.takes if take.is_current]
        for take in sorted(takes, key=lambda take: self._remoteness(file, take.utterance)):
            if take.utterance is None or (in_place and not _is_in_place(file, take.utterance)):
                continue
            # Two speakers' tiers may cut one stretch, and each then has words of its own.
            first = self._claims.get(take.utterance)
            if first is None or file.exported or _words(file) == _words(first):
                self._claim(file, take.utterance, take)
                return

    def _by_earlier_sound(self, file: SourceFile, in_place: bool) -> None:
        for take in file.takes:
            utterance = take.utterance
            if (
                utterance
                and not take.is_current
                and (not in_place or _is_in_place(file, utterance))
                and not self._is_for_another(file, utterance)
            ):
                self._claim(file, utterance, take)
                return

    def _is_for_another(self, file: SourceFile, utterance: Utterance) -> bool:
        """An earlier take under another --speaker is that speaker's own recording, unless the
        source has the present take too, and so moves the whole utterance."""
        is_named = self._speaker is not None and file.speaker == self._speaker
        first = self._claims.get(utterance)
        is_moving = first is not None and first.take is not None and first.take.is_current
        return (
            is_named
            and file.speaker != utterance.entry.speaker
            and not (file.exported or is_moving)
        )

    def _by_name(self, file: SourceFile, in_place: bool) -> None:
        has_audio, name = file.file_hash is not None, file.recording.name
        if file.takes and (
            not has_audio or any(take.utterance for take in file.takes if not take.is_current)
        ):
            return
        named = [
            utterance
            for utterance in self._stored.named(name)
            if _is_by(file, utterance)
            and (file.place in utterance.places if in_place else _has_name(utterance, name))
        ]
        if has_audio:
            free = [utterance for utterance in named if self._is_free(utterance)]
            found = [utterance for utterance in free if _is_take_of(file, utterance, in_place)]
        else:
            found = [u for u in named if (_likeness(file, u) or 0) == 1] or [
                u for u in named if _likeness(file, u) is None or _is_like(file, u, LABELLED_WORDS)
            ]
            if named and not found and not in_place:
                raise CorpusError(
                    f"the audio is missing, and the corpus's {name!r} has other words: "
                    f"{named[0].text[:80]!r}"
                )
        found = [u for u in found if u.entry.name == name] or found
        if len(speakers := sorted({utterance.entry.speaker for utterance in found})) > 1:
            raise CorpusError(
                f"{file.recording.origin}: {' and '.join(speakers)} each have an utterance "
                f"{name!r}; say whose this is with --speaker"
            )
        if len(found) == 1:
            self._claim(file, found[0], None)

    def _is_free(self, utterance: Utterance) -> bool:
        """A take that the source itself still has, as more than an export, is not replaced."""
        first = self._claims.get(utterance)
        return (
            first is None or bool(first.exported) or bool(first.take and not first.take.is_current)
        )

    def _claim(self, file: SourceFile, utterance: Utterance, take: Take | None) -> None:
        file.utterance, file.take = utterance, take
        if self._is_free(utterance):
            self._claims[utterance] = file

    def _remoteness(self, file: SourceFile, utterance: Utterance | None) -> tuple[bool, ...]:
        """For audio that the corpus holds more than once."""
        return (
            utterance is None or not _is_by(file, utterance),
            utterance is None or file.place not in utterance.places,
            utterance is None or utterance.entry.name != file.recording.name,
            utterance in self._claims,
        )


def _is_in_place(file: SourceFile, utterance: Utterance) -> bool:
    return file.place in utterance.places or (
        not file.exported and file.recording.name == utterance.entry.name
    )


def _is_by(file: SourceFile, utterance: Utterance) -> bool:
    speaker = utterance.entry.speaker
    return (
        file.speaker in (None, speaker)
        or (speaker == DEFAULT_SPEAKER and file.place in utterance.places)
        or (
            file.speaker == file.recording.speaker
            and any(origin.speaker == file.speaker for origin in utterance.origins.values())
        )
    )


def _has_name(utterance: Utterance, name: str) -> bool:
    """`001` may mean `day1/001`, but `day2/001` does not."""
    return "/" not in name or f"/{utterance.entry.name}".endswith(f"/{name}")


def _is_take_of(file: SourceFile, utterance: Utterance, in_place: bool) -> bool:
    origins = utterance.origins.values()
    if in_place and any(origin.file_hash == file.file_hash for origin in origins):
        return True  # The same long recording, cut anew.
    if file.exported and file.exported.name == utterance.entry.name and not file.takes:
        return _likeness(file, utterance) is None or _is_like(file, utterance, RETAKE_WORDS)
    if _likeness(file, utterance) is None:
        return in_place
    return _is_like(file, utterance, RETAKE_WORDS if in_place else 1)


def _words(file: SourceFile) -> list[str]:
    recording = file.recording
    if words := words_of(recording.text):
        return words
    return [phone.label for phone in spoken(recording.labels.phones)] if recording.labels else []


def _is_like(file: SourceFile, utterance: Utterance, share: float) -> bool:
    return (_likeness(file, utterance) or 0) >= share


def _likeness(file: SourceFile, utterance: Utterance) -> float | None:
    """From 0 to 1, with the most alike of its transcripts. None if either has no words."""
    given, known = words_of(file.recording.text), list(filter(None, map(words_of, utterance.texts)))
    if not (given and known):
        return None
    return max(SequenceMatcher(None, given, words, autojunk=False).ratio() for words in known)
