"""The speaker and the name that each file's utterance is to have."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import count
from pathlib import Path

from corpusdb.exporters.names import Key
from corpusdb.formats.layouts.tree import is_audio, is_usual_folder, list_folder, stem_of
from corpusdb.ingestion.identity import DEFAULT_SPEAKER, SourceFile
from corpusdb.ingestion.stored_utterances import StoredUtterances, Utterance, last_part


class Namer:
    def __init__(
        self, stored: StoredUtterances, files: Sequence[SourceFile], speaker: str | None
    ) -> None:
        """`speaker` is that of --speaker."""
        self._speaker = speaker
        self._places = {file.place for file in files}
        self._stems_in = cache(_audio_stems)
        self._files: dict[Utterance, list[SourceFile]] = defaultdict(list)
        for file in files:
            if file.utterance:
                self._files[file.utterance].append(file)
        wanted = {utterance: self._wanted(utterance, own) for utterance, own in self._files.items()}
        moving = {u: key for u, key in wanted.items() if key != _key(u)}
        self._taken = {_key(u) for u in stored.utterances.values() if u not in moving}
        self.moved = {u: self._free(*key, self._files[u][0]) for u, key in moving.items()}
        """The stored utterances that get another speaker or name."""
        self._speakers_in: dict[str, set[str]] = defaultdict(set)
        for utterance in stored.utterances.values():
            for folder, _ in utterance.places:
                self._speakers_in[folder].add(self.key(utterance)[0])
        self._speakers = {self.key(utterance)[0] for utterance in stored.utterances.values()}

    def key(self, utterance: Utterance) -> Key:
        return self.moved.get(utterance) or _key(utterance)

    def new_key(self, file: SourceFile) -> Key:
        """Without a speaker, it goes to the only one of its folder, or of the corpus."""
        usual = (self._speakers_in[file.place[0]], self._speakers)
        only = next((next(iter(own)) for own in usual if len(own) == 1), DEFAULT_SPEAKER)
        return self._free(file.speaker or only, file.recording.name, file)

    def _wanted(self, utterance: Utterance, files: list[SourceFile]) -> Key:
        speaker, name = _key(utterance)
        for file in files:
            if file.speaker and file.speaker != speaker and self._names_speaker(file, utterance):
                speaker = file.speaker
                break
        file = files[0]
        is_own_file = file.take and file.take.is_current and not file.exported
        if is_own_file and (old := self._renamed_from(file, utterance)):
            is_ending = f"/{name}".endswith(f"/{old}")
            name = name.removesuffix(old) + file.place[1] if is_ending else file.recording.name
        return speaker, name

    def _names_speaker(self, file: SourceFile, utterance: Utterance) -> bool:
        """A source that says what it always said does not undo a --speaker."""
        if file.speaker == self._speaker:
            return True
        if file.exported:
            return file.speaker != file.exported.speaker
        if not utterance.origins:
            return utterance.entry.speaker == DEFAULT_SPEAKER
        origins = [file.origin] if file.origin else utterance.origins.values()
        return all(origin.speaker != file.speaker for origin in origins)

    def _renamed_from(self, file: SourceFile, utterance: Utterance) -> str | None:
        """The name that its sound had in this folder, if it is no longer there."""
        if any(own.place in utterance.places for own in self._files[utterance]):
            return None
        folder, audio = file.place[0], file.recording.audio
        names = [name for home, name in utterance.places if home == folder]
        for name in sorted(names, key=lambda name: name != last_part(utterance.entry.name)):
            is_left_out = (folder, name) not in self._places and name != stem_of(audio)
            return None if is_left_out and name in self._stems_in(audio.parent) else name
        return None

    def _free(self, speaker: str, name: str, file: SourceFile) -> Key:
        keys = ((speaker, own) for own in _names(name, file.recording.audio.parent))
        self._taken.add(key := next(key for key in keys if key not in self._taken))
        return key


def _key(utterance: Utterance) -> Key:
    return utterance.entry.speaker, utterance.entry.name


def _names(name: str, folder: Path) -> Iterator[str]:
    """`001`, then `B/001` for the folder B, then `B/001-2` and so on."""
    yield name
    homes = (path.name for path in (folder, *folder.parents) if not is_usual_folder(path))
    home = next((home for home in homes if home not in name.split("/")), "")
    if home and home.isprintable():
        yield (name := f"{home}/{name}")
    yield from (f"{name}-{number}" for number in count(2))


def _audio_stems(folder: Path) -> set[str]:
    return {stem_of(path) for path in list_folder(folder)[0] if is_audio(path)}
