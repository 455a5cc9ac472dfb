"""The sentences of a test, and the speaker's recordings that go with them."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from corpusdb.errors import CorpusError
from corpusdb.formats.batch import BatchLine
from corpusdb.progress import Progress, some
from corpusdb.store.corpus import Corpus
from corpusdb.store.listening.records import Sentence
from corpusdb.store.subset import Subset
from corpusdb.text.tokens import without_notes
from synth.evaluation import holdout
from synth.listening.sounds import Sound

USUAL_SENTENCES = 30
MOST_SENTENCES = 200
REFERENCES = 3
REFERENCE_S = 3.5


@dataclass(frozen=True)
class Material:
    sentences: list[Sentence]
    recordings: dict[str, Sound] = field(default_factory=dict)
    """By sentence, if the speaker is a system."""
    held_out: list[str] = field(default_factory=list)
    """The names of the utterances that the speaker's voices must do without."""


def wording(text: str) -> str:
    """The same for two texts that differ only in case and punctuation."""
    # Marks count, since they are the vowels of Hindi and the tones of Thai.
    letters = unicodedata.normalize("NFC", text.casefold())
    return "".join(own for own in letters if unicodedata.category(own)[0] in "LMN")


def recorded_wording(transcript: str) -> str:
    return wording(without_notes(transcript))


def from_lines(lines: Sequence[BatchLine], most: int | None, progress: Progress) -> Material:
    sentences = _distinct([Sentence(line.name, line.text) for line in lines], progress)[:most]
    return Material(_within_limit(sentences))


def from_source(
    corpus: Corpus, speaker: str, source: Path, most: int | None, groups: int, progress: Progress
) -> Material:
    with holdout.with_recordings(corpus, speaker, source, progress) as (grown, ids):
        return _recorded(grown, ids, most, groups, progress)


def from_corpus(
    corpus: Corpus,
    speaker: str,
    subsets: Sequence[Subset],
    most: int | None,
    groups: int,
    progress: Progress,
) -> Material:
    ids = holdout.every_tenth(corpus, speaker, subsets)
    material = _recorded(corpus, ids, most, groups, progress)
    # A second take of a sentence would let a voice play that back.
    said = {wording(own.text) for own in material.sentences}
    rows = corpus.rows("SELECT name, text FROM utterances WHERE speaker = ?", [speaker])
    retakes = {name for name, text in rows if recorded_wording(text) in said}
    material.held_out.extend(sorted(retakes | material.recordings.keys()))
    return material


def references(corpus: Corpus, speaker: str, sentences: Sequence[Sentence]) -> list[Sound]:
    """Faultless recordings of a usual length, which say none of the test's sentences."""
    rows = corpus.rows(
        "SELECT id, text FROM utterances WHERE speaker = ? ORDER BY "
        "id IN (SELECT utterance_id FROM recording_faults), "
        "round(abs(samples / sample_rate - ?)), "
        "(SELECT count(*) FROM flags JOIN phones p ON p.id = phone_id "
        "WHERE p.utterance_id = utterances.id), name",
        [speaker, REFERENCE_S],
    )
    said = {wording(own.text) for own in sentences}
    if not (ids := [id for id, text in rows if recorded_wording(text) not in said]):
        raise CorpusError(f"a similarity test needs a recording of {speaker} saying something else")
    return [corpus.audio(id) for id in ids[:REFERENCES]]


def _recorded(
    corpus: Corpus, ids: Sequence[int], most: int | None, groups: int, progress: Progress
) -> Material:
    said = holdout.names_and_texts(corpus, ids).items()
    found = {Sentence(name, text): id for id, (name, text) in said if wording(text)}
    sentences = _distinct(list(found), progress)
    count = min(len(sentences), most or max(USUAL_SENTENCES, groups))
    if most is None and count > groups:
        count -= count % groups  # Then each listener hears every system equally often.
    chosen = _within_limit([sentences[n * len(sentences) // count] for n in range(count)])
    return Material(chosen, {own.sentence: corpus.audio(found[own]) for own in chosen})


def _distinct(sentences: Sequence[Sentence], progress: Progress) -> list[Sentence]:
    first: dict[str, Sentence] = {}
    for own in sentences:
        first.setdefault(wording(own.text), own)
    if again := [own.sentence for own in sentences if first[wording(own.text)] is not own]:
        progress.warn(f"left out, so that nobody hears a sentence twice: {some(again)}")
    return list(first.values())


def _within_limit(sentences: list[Sentence]) -> list[Sentence]:
    if len(sentences) > MOST_SENTENCES:
        raise CorpusError(
            f"every listener hears every sentence, so a test has at most {MOST_SENTENCES}, "
            f"not {len(sentences):,}; --limit takes fewer"
        )
    return sentences
