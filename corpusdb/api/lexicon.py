"""The public functions of `corpus lexicon`."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path

import pyarrow as pa

from corpusdb.arguments import one_or_many, optional_integer, optional_text, text
from corpusdb.curation.lexicon import entry_table
from corpusdb.errors import CorpusError, UsageError
from corpusdb.ingestion.lexicon_changes import LexiconChange, LexiconReport
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Progress, Recorder
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import change
from corpusdb.text.explaining import explain_text
from corpusdb.workers import Workers


def add_word(
    db: PathName,
    word: str,
    phones: str | None = None,
    *,
    like: str | None = None,
    variant: bool = False,
    realign: bool = False,
    jobs: int | None = None,
) -> LexiconReport:
    """Say `word` with these `phones`, or `like` some words or syllables, from now on."""
    word, phones = text(word, "word"), optional_text(phones, "phones")
    with Recorder() as progress, _changing(user_path(db), realign, jobs, progress) as lexicon:
        return progress.added_to(lexicon.add(word, phones, optional_text(like, "like"), variant))


def remove_words(
    db: PathName, words: str | Iterable[str], *, realign: bool = False, jobs: int | None = None
) -> LexiconReport:
    """Forget the entries of one word or several."""
    listed = _words(words)
    with Recorder() as progress, _changing(user_path(db), realign, jobs, progress) as lexicon:
        return progress.added_to(lexicon.remove(listed))


def import_lexicon(
    db: PathName, file: PathName, *, realign: bool = False, jobs: int | None = None
) -> LexiconReport:
    """Add the entries of a lexicon file, in place of any that its words have."""
    path = user_path(file)
    with Recorder() as progress, _changing(user_path(db), realign, jobs, progress) as lexicon:
        return progress.added_to(lexicon.take_file(path))


def realign(
    db: PathName, words: str | Iterable[str] | None = None, *, jobs: int | None = None
) -> LexiconReport:
    """Align again the recordings that the lexicon has changed for: all, or those with `words`."""
    listed = None if words is None else _words(words)
    with Recorder() as progress, _changing(user_path(db), True, jobs, progress) as lexicon:
        return progress.added_to(lexicon.realign(listed))


def list_lexicon(db: PathName, *, version: int | None = None) -> pa.Table:
    """The `word`, `phones` and `sounds_like` of each pronunciation in the user's lexicon."""
    with Corpus(db, version) as corpus:
        return entry_table(corpus)


def show_word(db: PathName, word: str, *, version: int | None = None) -> pa.Table:
    """What a word, or a text, would be said as and why: a row for each pronunciation."""
    with Corpus(db, version) as corpus:
        found = explain_text(text(word, "word"), corpus.front_end(), with_variants=True)
    if not found:
        raise CorpusError(f"there is nothing to speak in {word[:80]!r}")
    return pa.Table.from_pylist([asdict(said) for written in found for said in written.said])


def _words(words: str | Iterable[str]) -> list[str]:
    if not (listed := [text(word, "each word") for word in one_or_many(words, "words")]):
        raise UsageError("give at least one word")
    return listed


@contextmanager
def _changing(
    root: Path, realign: bool, jobs: int | None, progress: Progress
) -> Iterator[LexiconChange]:
    with (
        Workers(optional_integer(jobs, "jobs")) as workers,
        change(root, "lexicon", progress) as draft,
    ):
        yield LexiconChange(draft, progress, workers if realign else None)
