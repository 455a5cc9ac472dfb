"""The systems of a test: what each is called, and where its sounds come from."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from corpusdb.errors import UsageError
from corpusdb.progress import Progress, some
from corpusdb.store.corpus import Corpus
from corpusdb.store.listening.records import Sentence, System
from corpusdb.store.subset import choose_speech
from corpusdb.store.voices import stored_voices
from synth.evaluation import holdout, system_names
from synth.evaluation.outside import SpeechFolder
from synth.listening.material import Material, recorded_wording, wording
from synth.listening.sittings import speaking_version
from synth.listening.sounds import Sound
from synth.methods.files import voice_method
from synth.methods.method import Method
from synth.voice import Voice

RECORDINGS = "recordings"

Speak = Callable[[Sentence], Sound]


@dataclass(frozen=True)
class VoiceChoice:
    method: Method | None = None
    """None is the voice's own."""
    voice: str | None = None
    """A named voice, or else a speaker."""
    version: int | None = None


@dataclass(frozen=True)
class Entrant:
    system: System
    origin: Method | SpeechFolder | None = None
    """None for the recordings."""


def voice_entrants(
    root: Path, choices: Sequence[VoiceChoice], speaker: str | None, progress: Progress
) -> list[Entrant]:
    """Where there are several speakers, one with no named voice lends it their own name."""
    found = [_of_voice(root, choice, speaker, progress) for choice in choices]
    has_speakers = len({own.system.speaker for own in found}) > 1
    names = system_names.of_voices(
        [
            (
                system.system,
                system.voice or (system.speaker if has_speakers else None),
                system.version,
            )
            for system in (own.system for own in found)
        ]
    )
    return [
        replace(own, system=replace(own.system, system=name))
        for own, name in zip(found, names, strict=True)
    ]


def folder_entrants(folders: Sequence[SpeechFolder], others: Sequence[Entrant]) -> list[Entrant]:
    names = system_names.of_folders(folders, (own.system.system for own in others))
    return [Entrant(System(name, "folder"), own) for own, name in zip(folders, names, strict=True)]


def require_distinct(entrants: Sequence[Entrant]) -> None:
    names = Counter(own.system.system for own in entrants)
    if twice := [name for name, count in names.items() if count > 1]:
        raise UsageError(f"each system needs a name of its own, and {some(twice)} is there twice")
    if len(names) < 2:
        raise UsageError(
            f"a test needs two systems or more, and has only {some(list(names))}: "
            "add a --method, a --voice, an --at or a --folder"
        )


class Sources:
    """Opens one system after another. Those of one version share a copy without the held-out."""

    def __init__(
        self, root: Path, material: Material, speaker: str | None, progress: Progress
    ) -> None:
        self._root, self._material, self._speaker = root, material, speaker
        self._progress, self._copies = progress, dict[int | None, Path]()
        self._stack, self._warned = ExitStack(), set[str]()

    def close(self) -> None:
        self._stack.close()

    @contextmanager
    def open(self, entrant: Entrant) -> Iterator[Speak]:
        origin = entrant.origin
        if origin is None:
            yield lambda sentence: self._material.recordings[sentence.sentence]
        elif isinstance(origin, SpeechFolder):
            yield lambda sentence: origin.read(sentence.sentence)
        else:
            with self._voice(entrant.system, origin) as voice:
                self._warn_of_recorded(voice)
                yield lambda sentence: self._spoken(voice, sentence)

    def _voice(self, system: System, method: Method) -> Voice:
        path, version = self._root, system.version
        if self._material.held_out and system.speaker == self._speaker and self._speaker:
            if version not in self._copies:
                with Corpus(path, version) as corpus:
                    copy = holdout.without(corpus, self._speaker, self._material.held_out)
                    self._copies[version] = self._stack.enter_context(copy)
            path, version = self._copies[version], None
        return Voice(
            path,
            method=method,
            speaker=system.speaker,
            voice=system.voice,
            version=version,
            progress=self._progress,
        )

    def _spoken(self, voice: Voice, sentence: Sentence) -> Sound:
        speech = voice.speak(sentence.text)
        for warning in speech.warnings:
            self._warn(f"{sentence.sentence}: {warning}")
        return speech.samples, speech.sample_rate

    def _warn_of_recorded(self, voice: Voice) -> None:
        is_own = voice.subset.has_part_of("id") if voice.subset else "true"
        query = f"SELECT text FROM utterances WHERE speaker = ? AND {is_own}"
        rows = voice.corpus.rows(query, [voice.speaker])
        recorded = {recorded_wording(text) for (text,) in rows}
        sentences = self._material.sentences
        if known := sorted(own.sentence for own in sentences if wording(own.text) in recorded):
            self._warn(
                f"{voice.speaker} has recorded some of the sentences, which a voice may simply "
                f"play back: {some(known)}"
            )

    def _warn(self, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            self._progress.warn(message)


def _of_voice(root: Path, choice: VoiceChoice, speaker: str | None, progress: Progress) -> Entrant:
    name, version = choice.voice, speaking_version(root, choice.version)
    with Corpus(root, version) as corpus:
        is_named = any(own.name == name for own in stored_voices(corpus))
        if name and not is_named and corpus.rows("FROM speakers WHERE name = ?", [name]):
            speaker, name = name, None
        speaker, subset = choose_speech(corpus, None if name else speaker, name)
        method = choice.method or voice_method(subset.voice if subset else None, progress)
    return Entrant(System(method.name, "voice", method.name, speaker, name, version), method)
