"""The speech that a named voice's condition picks, in one version of a corpus."""

import re

from corpusdb.arguments import optional_text
from corpusdb.errors import CorpusError
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import among, literal, reported
from corpusdb.store.stored_conditions import refusal
from corpusdb.store.voices import NamedVoice, find_voice


class Subset:
    """A phone is in it when both its halves meet the condition. It always holds some speech."""

    def __init__(self, corpus: Corpus, voice: NamedVoice) -> None:
        self.voice = voice
        self.units = f"units WHERE speaker = {literal(voice.speaker)} AND {checked(corpus, voice)}"
        """SQL, to follow FROM."""
        self.phones_query = f"SELECT phone_id FROM {self.units} GROUP BY 1 HAVING count(*) = 2"
        with reported(f"the condition of the voice {voice.name!r} failed"):
            self.phones = corpus.arrays(
                "SELECT id, utterance_id, is_pause, duration_s, "
                f"id IN (SELECT phone_id FROM flags) AS flagged FROM phones WHERE {self.has('id')} "
                "ORDER BY id"
            )
        if self.phones["is_pause"].all():
            cause = f"its condition picks no whole phone of {voice.speaker}"
            if re.search(r"\b(duration_s|start_s|end_s|f0|score|id)\b", voice.condition):
                cause += ". In `units`, times, `f0`, `score` and `id` are those of a phone"
            if not corpus.rows("FROM speakers WHERE name = ?", [voice.speaker]):
                cause = f"its speaker {voice.speaker} has no utterances any more"
            raise CorpusError(f"the voice {voice.name!r} has no speech: {cause}")
        self.utterance_ids = sorted(
            set(self.phones["utterance_id"][~self.phones["is_pause"]].tolist())
        )
        """Of those in which it has more than pauses."""

    def has(self, phone_id: str) -> str:
        """SQL for whether the phone with this id is in it."""
        return f"{phone_id} IN ({self.phones_query})"

    def has_part_of(self, utterance_id: str) -> str:
        """SQL for whether this is one of `utterance_ids`."""
        return among(utterance_id, self.utterance_ids)


def checked(corpus: Corpus, voice: NamedVoice) -> str:
    """Its condition in brackets, if that is safe to run."""
    if cause := refusal(corpus, voice.condition):
        raise CorpusError(f"the condition of the voice {voice.name!r} is refused: {cause}")
    return f"(\n{voice.condition}\n)"


def within(subset: Subset | None, *phone_ids: str) -> str:
    """SQL for whether all these phones are in the subset, if there is one."""
    return " AND ".join(map(subset.has, phone_ids)) if subset else "true"


def choose_speech(
    corpus: Corpus, speaker: str | None, voice: str | None
) -> tuple[str, Subset | None]:
    """The speaker that --speaker or --voice means, and the voice's part of their speech."""
    if (voice := optional_text(voice, "voice")) is None:
        return corpus.choose_speaker(speaker), None
    found = find_voice(corpus, voice)
    if speaker not in (None, found.speaker):
        raise CorpusError(f"the voice {voice!r} is of {found.speaker}, not of {speaker}")
    return found.speaker, Subset(corpus, found)
