"""Named voices as they are stored: a row of `voices` each, and models among their speaker's."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace

import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from corpusdb.store.sql import literal

SEPARATOR = "@"
"""Between a model's or a method's name and its voice's: `network@calm`."""
WITHOUT_LTS = "utterance_id NOT IN (SELECT utterance_id FROM words WHERE source = 'lts')"


@dataclass(frozen=True)
class NamedVoice:
    """Its `condition` is someone else's SQL. Only `Subset` may run it."""

    name: str
    speaker: str
    condition: str
    method: str | None = None
    method_toml: str | None = None


def stored_voices(corpus: Corpus) -> list[NamedVoice]:
    if "voices" not in corpus.changes.parts:  # Format 0001.
        return []
    return [NamedVoice(**row) for row in corpus.records("FROM voices ORDER BY name")]


def find_voice(corpus: Corpus, name: str) -> NamedVoice:
    voices = {voice.name: voice for voice in stored_voices(corpus)}
    if name not in voices:
        known = f"it has {', '.join(list(voices)[:20])}" if voices else "see `corpus voice add`"
        if corpus.rows("FROM speakers WHERE name = ?", [name]):
            known = "that is a speaker, so say --speaker"
        raise CorpusError(f"no voice {name!r} in version {corpus.version} of the corpus; {known}")
    return voices[name]


def qualified(name: str, voice: str | None) -> str:
    return name if voice is None else f"{name}{SEPARATOR}{voice}"


def all_of(*conditions: str | None) -> str | None:
    """A line of its own keeps each from commenting out its bracket."""
    given = [condition for condition in conditions if condition is not None]
    if len(given) > 1:
        return " AND ".join(f"(\n{condition}\n)" for condition in given)
    return given[0] if given else None


def store_voice(draft: Draft, voice: NamedVoice) -> None:
    delete_voice(draft, voice.name)
    draft.insert("voices", pa.Table.from_pylist([asdict(voice)]))


def delete_voice(draft: Draft, name: str) -> None:
    """With its models."""
    draft.delete("voices", "name = ?", [name])
    _keep_own_models(draft)


def follow_speakers(draft: Draft, moves: Iterable[tuple[str, str]], progress: Progress) -> None:
    """`moves` has the old and the new speaker of each utterance that was renamed. The voices of
    a speaker who is left with none go where most of them went."""
    successors = {old: new for (old, new), _ in reversed(Counter(moves).most_common())}
    remaining = {name for (name,) in draft.rows("SELECT DISTINCT speaker FROM utterances")}
    for voice in stored_voices(draft):
        if voice.speaker in successors.keys() - remaining:
            draft.delete("voices", "name = ?", [voice.name])
            moved = replace(voice, speaker=successors[voice.speaker])
            draft.insert("voices", pa.Table.from_pylist([asdict(moved)]))
            if literal(voice.speaker) in voice.condition:
                progress.warn(
                    f"the voice {voice.name!r} is now of {moved.speaker}, but its condition still "
                    f"says {literal(voice.speaker)}; `corpus voice add` defines it anew"
                )
    _keep_own_models(draft)


def _keep_own_models(draft: Draft) -> None:
    owners = {voice.name: voice.speaker for voice in stored_voices(draft)}
    draft.update(
        models={
            speaker: {
                name: file
                for name, file in own.items()
                if SEPARATOR not in name or owners.get(name.partition(SEPARATOR)[2]) == speaker
            }
            for speaker, own in draft.manifest.models.items()
        }
    )
