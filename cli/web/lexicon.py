"""The user's lexicon: seeing how a word is said, trying another way, and keeping it."""

import base64
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from corpusdb.curation.entries import make_entry
from corpusdb.curation.lexicon import entry_table
from corpusdb.ingestion.lexicon_changes import LexiconChange, LexiconReport
from corpusdb.ingestion.word_recordings import recordings_with
from corpusdb.progress import SILENT, Recorder
from corpusdb.text.explaining import Said, explain_text
from corpusdb.text.lexicon_words import MAX_WORD_CHARS, entry_word
from corpusdb.text.typed_phones import MAX_PHONE_CHARS
from corpusdb.workers import Workers
from synth.audio_files import wav_bytes
from synth.pipeline.requests import text_requests
from synth.speech import joined

from .speaking import VoiceChoice
from .workbench import Bench, Body

router = APIRouter(prefix="/api/lexicon", tags=["lexicon"])


class Word(Body):
    word: str = Field(max_length=MAX_WORD_CHARS, description="As it is written, in any case")


class NewEntry(Word):
    phones: str | None = Field(
        None, max_length=MAX_PHONE_CHARS, description="ARPAbet, IPA, or the corpus's own phones"
    )
    like: str | None = Field(
        None,
        max_length=MAX_PHONE_CHARS,
        description="Instead of phones: what it sounds like, with the stress in capitals",
    )


class Adding(NewEntry):
    variant: bool = Field(False, description="Keep how it is said now, and add this as another way")


class Trial(NewEntry, VoiceChoice):
    pass


class Realigning(Body):
    word: str | None = Field(
        None, max_length=MAX_WORD_CHARS, description="Only the recordings that have it"
    )


class Listed(BaseModel):
    word: str
    phones: str
    sounds_like: str


class Entries(BaseModel):
    version: int
    entries: list[Listed]


class Shown(BaseModel):
    version: int
    said: list[Said]
    entries: list[str] = Field(description="The words of the lexicon that it is said by")
    to_realign: list[str] = Field(description="Recordings that have it, and are out of date")


class Heard(BaseModel):
    audio: str = Field(description="A WAV file in Base64")
    said: list[Said]
    warnings: list[str]


@router.get("")
def list_lexicon(bench: Bench) -> Entries:
    """The user's entries, as `corpus lexicon list` gives them."""
    corpus = bench.corpus()
    entries = [Listed(**row) for row in entry_table(corpus).to_pylist()]
    return Entries(version=corpus.version, entries=entries)


@router.get("/show")
def show_word(bench: Bench, word: Annotated[str, Query(max_length=MAX_WORD_CHARS)]) -> Shown:
    """What would be said for a word, and why."""
    corpus = bench.corpus()
    found = explain_text(word, corpus.front_end(), with_variants=True)
    entries = [entry for own in found for entry in own.entries]
    outdated = recordings_with(corpus, entries or [entry_word(word)]).outdated if found else {}
    return Shown(
        version=corpus.version,
        said=[said for own in found for said in own.said],
        entries=entries,
        to_realign=list(outdated.values()),
    )


@router.post("/hear")
def hear_entry(asked: Trial, bench: Bench) -> Heard:
    """Speak a word as an entry would have it, without saving the entry."""
    progress = Recorder(SILENT)
    with bench.voices.borrow(asked.method, asked.speaker, asked.voice) as voice:
        entry = make_entry(voice.corpus, asked.word, asked.phones, asked.like, progress)
        requests = text_requests(entry.front_end, asked.word, voice.pauses)
        speech = joined(list(voice.speak_requests(requests)))
    audio = base64.b64encode(wav_bytes(speech.samples, speech.sample_rate)).decode()
    return Heard(audio=audio, said=list(entry.said), warnings=progress.warnings)


@router.post("/add")
def add_word(asked: Adding, bench: Bench) -> LexiconReport:
    """Save an entry, as `corpus lexicon add` does."""
    with Recorder(SILENT) as progress, bench.draft() as draft:
        change = LexiconChange(draft, progress)
        return progress.added_to(change.add(asked.word, asked.phones, asked.like, asked.variant))


@router.post("/remove")
def remove_word(asked: Word, bench: Bench) -> LexiconReport:
    """Forget an entry, as `corpus lexicon remove` does."""
    with Recorder(SILENT) as progress, bench.draft() as draft:
        return progress.added_to(LexiconChange(draft, progress).remove([asked.word]))


@router.post("/realign")
def realign(asked: Realigning, bench: Bench) -> LexiconReport:
    """Align again the recordings that the lexicon has changed for, from the stored audio."""
    words = None if asked.word is None else [asked.word]
    with Recorder(SILENT) as progress, bench.draft() as draft:
        return progress.added_to(LexiconChange(draft, progress, Workers(1)).realign(words))
