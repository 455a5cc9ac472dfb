"""Recognising the files of our own exports when they come back."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

from corpusdb.exporters.names import INDEX, Key, made_from, read_index, speaker_id, tag, tag_of
from corpusdb.formats.records import Recording
from corpusdb.formats.transcription import Transcription


@dataclass(frozen=True)
class ExportRecord:
    """What an exported file was made from. The first release's index gave only the names."""

    speaker: str
    name: str
    sound: str | None = None
    samples: int = 0
    transcription: Transcription | None = None


class ExportedFiles:
    def __init__(self, stored: Iterable[Key]) -> None:
        self._tagged = {tag(*key): key for key in stored}
        self._index_in = cache(read_index)

    def recognise(self, recording: Recording) -> tuple[Recording, ExportRecord | None]:
        """An exported file gets the name and speaker of the utterance that it came from."""
        stem, folder = recording.name.rpartition("/")[2], recording.audio.parent
        for home in (folder, folder.parent):
            if entry := self._index_in(home).get(stem):
                made = made_from(home / INDEX, stem, entry) or ()
                exported = ExportRecord(entry["speaker"], entry["name"], *made)
                recording = _without_padding(recording, entry.get("labelled_s"))
                break
        else:
            if (key := self._tagged.get(tag_of(stem) or "")) is None:
                return recording, None
            exported = ExportRecord(*key)
        is_own = recording.speaker in (None, speaker_id(exported.speaker))
        speaker = exported.speaker if is_own else recording.speaker
        return replace(recording, name=exported.name, speaker=speaker), exported


def _without_padding(recording: Recording, labelled_s: object) -> Recording:
    """A TextGrid has an empty interval where the labels ended before the audio."""
    labels = recording.labels
    if labels is None or not labels.phones:
        return recording
    last = labels.phones[-1]
    if last.label or last.start_s != labelled_s:
        return recording
    return replace(recording, labels=replace(labels, phones=labels.phones[:-1]))
