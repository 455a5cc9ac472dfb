"""Changing the lexicon, and bringing the recordings that have its words up to date."""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

from corpusdb.curation.entries import make_entry, warn_of_unsaid
from corpusdb.curation.lexicon import delete_entries, some_words, store_lexicon, warn_of_overruling
from corpusdb.errors import CorpusError
from corpusdb.ingestion.word_recordings import WordRecordings, recordings_with
from corpusdb.progress import Progress
from corpusdb.store.change_report import ChangeReport, counted
from corpusdb.store.draft import Draft
from corpusdb.text.explaining import Said, explain_text
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.language import FULL_LEXICON_WORDS, Lexicon
from corpusdb.text.lexicon import read_lexicon
from corpusdb.text.lexicon_words import checked_word, entry_word, why_unmatchable
from corpusdb.text.records import Pronunciation
from corpusdb.workers import Workers


@dataclass(frozen=True)
class LexiconReport(ChangeReport):
    """Its `count` is of the entries that changed, or else of the recordings aligned again."""

    said: tuple[Said, ...] = ()
    """How a word that was added or removed is said now."""
    to_realign: tuple[str, ...] = ()
    """The names of the recordings that have the words, and were aligned by another lexicon."""
    realigned: tuple[str, ...] = ()
    left_alone: tuple[str, ...] = ()
    """Those that have the words, but whose labels were supplied or corrected."""


class LexiconChange:
    """One change, as one version. With `workers`, it also aligns the recordings again."""

    def __init__(self, draft: Draft, progress: Progress, workers: Workers | None = None) -> None:
        self._draft, self._progress, self._workers = draft, progress, workers
        self._old = draft.lexicon_entries()

    def add(
        self, written: str, phones: str | None, like: str | None, is_variant: bool = False
    ) -> LexiconReport:
        entry = make_entry(
            self._draft, written, phones, like, self._progress, is_variant=is_variant
        )
        stored = store_lexicon(self._draft, {entry.word: entry.pronunciations})
        forms = " or ".join(said.phones for said in entry.said)
        summary = f"added {entry.word!r} as" if stored.added else f"changed {entry.word!r} to"
        return self._finish([entry.word], len(stored.words), f"{summary} {forms}", entry.said)

    def remove(self, written: Collection[str]) -> LexiconReport:
        # What an earlier release stored need not be in today's form.
        words = [w if (w := own.lower()) in self._old else entry_word(own) for own in written]
        if missing := [word for word in words if word not in self._old]:
            raise CorpusError(
                f"the lexicon has no entry for {some_words(missing)}{self._near(missing[0])}"
            )
        delete_entries(self._draft, words := list(dict.fromkeys(words)))
        try:
            front_end = self._draft.front_end()
        except CorpusError as error:
            raise CorpusError(f"the lexicon cannot be left empty: {error}") from error
        found = explain_text(next(iter(written)), front_end) if len(words) == 1 else []
        said = tuple(row for own in found for row in own.said)
        return self._finish(words, len(words), f"removed {some_words(words)}", said)

    def take_file(self, path: Path) -> LexiconReport:
        draft, progress = self._draft, self._progress
        entries = _matchable(read_lexicon(path, draft.lang, progress), path, progress)
        stored = store_lexicon(draft, entries)
        warn_of_overruling(stored, path, progress)
        front_end = draft.front_end()
        if not front_end.has_whole_dictionary:
            warn_of_unsaid(draft, _spoken_forms(stored.words, front_end), progress)
        name = re.sub("[\ud800-\udfff]", "?", path.name)
        summary = f"{name}: {len(stored.added)} added, {len(stored.replaced)} replaced"
        return self._finish(list(entries), len(stored.words), summary)

    def realign(self, written: Collection[str] | None) -> LexiconReport:
        """The recordings that have these words, or all that are out of date."""
        return self._finish(None if written is None else list(map(checked_word, written)), 0, "")

    def _near(self, word: str) -> str:
        near = self._draft.front_end().entries_in(word) | ({word + "."} & self._old.keys())
        return f", but it has one for {some_words(sorted(near))}" * bool(near)

    def _finish(
        self, words: list[str] | None, count: int, summary: str, said: tuple[Said, ...] = ()
    ) -> LexiconReport:
        draft = self._draft
        if count and self._has_changed_kind():
            words = None
        found = recordings_with(draft, words)
        realigned = self._realigned(found)
        done = [summary] * bool(count)
        done += [f"aligned {counted(len(realigned), 'recording')} again"] * bool(realigned)
        if done:
            draft.commit(", ".join(done))
        else:
            self._progress.warn(f"{_why_nothing(found, bool(summary))}, so no version was made")
        return LexiconReport(
            *(draft.version, ", ".join(done) or "unchanged", count or len(realigned)),
            said=said,
            to_realign=tuple(name for id, name in found.outdated.items() if id not in realigned),
            realigned=tuple(found.outdated[id] for id in realigned),
            left_alone=found.supplied,
        )

    def _realigned(self, found: WordRecordings) -> tuple[int, ...]:
        if self._workers is None or not found.outdated:
            return ()
        from corpusdb.ingestion.realigning import realign

        return realign(self._draft, found.outdated, self._workers, self._progress).aligned

    def _has_changed_kind(self) -> bool:
        """A whole dictionary changes how other words are read too."""
        ((size,),) = self._draft.rows("SELECT count(DISTINCT word) FROM lexicon")
        is_whole = size >= FULL_LEXICON_WORDS
        if has_changed := is_whole != (len(self._old) >= FULL_LEXICON_WORDS):
            role = "is a whole dictionary" if is_whole else "only corrects single words"
            self._progress.warn(f"with {size:,} words, the lexicon now {role}")
        return bool(has_changed)


def _why_nothing(found: WordRecordings, was_edit: bool) -> str:
    if was_edit:
        return "that is so already"
    return "none could be aligned again" if found.outdated else "no recording needs aligning again"


def _matchable(entries: Lexicon, path: Path, progress: Progress) -> Lexicon:
    faults = {word: reason for word in entries if (reason := why_unmatchable(word))}
    if faults:
        first = next(iter(faults))
        message = f"{path}: no text can match {some_words(faults)} ({faults[first]})"
        if len(faults) == len(entries):
            raise CorpusError(message)
        progress.warn(f"{message}; left out")
    return {word: forms for word, forms in entries.items() if word not in faults}


def _spoken_forms(words: Collection[str], front_end: FrontEnd) -> Iterator[Pronunciation]:
    for word in words:
        for reading in front_end.readings(word, with_alternatives=True):
            yield from reading.pronunciations
