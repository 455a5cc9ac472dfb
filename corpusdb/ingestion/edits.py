"""What the user edited in a file whose take the corpus knows, and what that makes of the corpus's
own transcription."""

from dataclasses import dataclass, replace
from math import isclose

from corpusdb.errors import CorpusError
from corpusdb.formats.labels.tiers import shift
from corpusdb.formats.records import Labels, Recording
from corpusdb.formats.transcription import Transcription, encode_labels
from corpusdb.ingestion.identity import SourceFile
from corpusdb.ingestion.job import digest
from corpusdb.ingestion.merging import (
    CollisionError,
    distance,
    merge_labels,
    merge_text,
    same_labels,
    words_of,
)
from corpusdb.ingestion.stored_utterances import KnownTranscription, Utterance
from corpusdb.store.shards import Entry
from corpusdb.text.frontend import FrontEnd

SAME_EDGE_S = 0.002


@dataclass(frozen=True)
class EditBase:
    """What a file said before the user edited it."""

    audio_hash: str
    transcription: Transcription
    is_guess: bool = False


class Edit:
    """One file beside the utterance that it is about."""

    def __init__(self, file: SourceFile, utterance: Utterance, front_end: FrontEnd) -> None:
        self._file, self._utterance, self._front_end = file, utterance, front_end
        recording, entry = file.recording, utterance.entry
        self.offset_s = recording.start_s if file.file_hash else _label_offset_s(recording, entry)
        """The time at which the file's labels have the audio start."""
        self.given = given_in(recording, self.offset_s)
        self._take = file.take.audio_hash if file.take else None

    def known_base(self) -> EditBase | None:
        """What this very file last said, or else what it was exported as."""
        file, origin = self._file, self._file.origin
        if origin and self._take in (None, origin.audio_hash):
            base = _base(origin.said)
            return base if base.transcription.labels or not self.given.labels else None
        if self._take and file.exported and file.exported.transcription:
            return EditBase(self._take, file.exported.transcription)
        return (
            EditBase(self._take or self._utterance.entry.audio_hash, self.given)
            if self._was_seen()
            else None
        )

    def guessed_base(self, current: Transcription) -> EditBase:
        """The most alike of all that the corpus has held or been given."""
        utterance = self._utterance
        known = [
            EditBase(utterance.entry.audio_hash, current),
            *(replace(_base(said), is_guess=True) for said in utterance.known),
        ]
        own = [base for base in known if self._take in (None, base.audio_hash)]
        own = [base for base in own if base.transcription.labels or not self.given.labels]
        if not own:
            return EditBase(self._take or "", self.given, is_guess=True)
        return min(own, key=lambda base: distance(self.given, base.transcription))

    def differs_from(self, other: Transcription) -> bool:
        labels, duration_s = self.given.labels, self._utterance.entry.duration_s
        if self.text_beside(other.text).split() != other.text.split():
            return True
        if labels is None or labels == other.labels:
            return False
        return other.labels is None or not same_labels(labels, other.labels, duration_s)

    def text_beside(self, other: str) -> str:
        """Labels that give only the words keep a transcript's capitals and punctuation."""
        text = self.given.text
        labelled = [
            word.label for word in (self._file.recording.labels or Labels()).words if word.label
        ]
        if not other or text == other or text not in ("", " ".join(labelled)):
            return text
        written = [word.text for word in self._front_end.transcript(other).words]
        return other if not text or written == [word.lower() for word in labelled] else text

    def merged_text(self, base: Transcription, current: Transcription) -> str:
        return merge_text(base.text, self.text_beside(base.text), current.text)

    def applied(self, base: Transcription, current: Transcription) -> Transcription:
        """`current` with this edit. No labels means that the text is to be aligned."""
        text = self.merged_text(base, current)
        given, duration_s = self.given.labels, self._utterance.entry.duration_s
        if given and base.labels and current.labels:
            if same_labels(base.labels, current.labels, duration_s):
                return Transcription(text, given)
            return Transcription(text, merge_labels(base.labels, given, current.labels, duration_s))
        if given or not self._utterance.is_supplied:
            return Transcription(text, given)
        if words_of(text) == words_of(current.text):
            return Transcription(text, current.labels)
        origin = self._file.origin
        own = base.labels if origin and origin.labels else None
        if own and current.labels and same_labels(own, current.labels, duration_s):
            return Transcription(text)  # The user took the file's own labels away.
        raise CollisionError("its labels have been corrected, and new words need a new alignment")

    def _was_seen(self) -> bool:
        """By the hashes of format 0001, which know a file again even if it has moved."""
        utterance, recording = self._utterance, self._file.recording
        last_held = utterance.ingested.get(self._file.place[0])
        text = self.text_beside(utterance.text)
        own = file_fingerprint(utterance.entry.audio_hash, text, recording)
        known = {folder for folder, _ in utterance.origins}
        seen = [print_ for folder, print_ in utterance.ingested.items() if folder not in known]
        return own in seen and last_held in (None, own)


def given_in(recording: Recording, offset_s: float) -> Transcription:
    labels = recording.labels if recording.labels and recording.labels.phones else None
    return Transcription(
        recording.text, shift(labels, -offset_s) if labels and offset_s else labels
    )


def file_fingerprint(audio_hash: str, text: str, recording: Recording) -> str:
    has_labels = recording.labels and recording.labels.phones
    return digest(audio_hash, text, recording.labels if has_labels else [])


def encoded(transcription: Transcription) -> str | None:
    return encode_labels(transcription.labels) if transcription.labels else None


def _base(said: KnownTranscription) -> EditBase:
    return EditBase(said.audio_hash, said.transcription)


def _label_offset_s(recording: Recording, entry: Entry) -> float:
    """For labels that come without their audio."""
    if entry.start_s == 0:
        return 0.0
    for offset_s in (entry.start_s, 0.0):
        end_s = offset_s + entry.duration_s
        edges = ((recording.start_s, offset_s), (recording.end_s or end_s, end_s))
        if all(isclose(*pair, abs_tol=SAME_EDGE_S) for pair in edges):
            return offset_s
    raise CorpusError(
        f"it was cut from {entry.start_s:g} to {entry.start_s + entry.duration_s:g} s of a longer "
        "recording, and these labels cut it elsewhere: ingest them with their audio"
    )
