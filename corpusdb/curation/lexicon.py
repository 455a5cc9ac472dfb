"""The user's lexicon, kept with the corpus."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import pyarrow as pa

from corpusdb.progress import Progress, some
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from corpusdb.text.explaining import sounds_like
from corpusdb.text.language import Lexicon
from corpusdb.text.lexicon import format_pronunciation
from corpusdb.text.stored_lexicon import parse_stored


@dataclass(frozen=True)
class Stored:
    """The words whose entries changed."""

    added: list[str]
    replaced: list[str]

    @property
    def words(self) -> list[str]:
        return self.added + self.replaced


def store_lexicon(draft: Draft, entries: Lexicon) -> Stored:
    """Add these words, in place of what was stored for them."""
    old = draft.lexicon_entries() if entries else {}
    given = {word: list(map(format_pronunciation, forms)) for word, forms in entries.items()}
    changed = {word: forms for word, forms in given.items() if forms != old.get(word)}
    if new := [(word, *own) for word, forms in changed.items() for own in enumerate(forms)]:
        rows = pa.table(list(zip(*new, strict=True)), names=["word", "position", "pronunciation"])
        draft.delete("lexicon", "word IN (SELECT word FROM new)", new=rows)
        draft.insert("lexicon", rows)
    return Stored([w for w in changed if w not in old], [w for w in changed if w in old])


def warn_of_overruling(stored: Stored, file: object, progress: Progress) -> None:
    """An old file must not quietly undo what was mended since."""
    if stored.replaced:
        progress.warn(
            f"{file} replaces what the corpus's lexicon had for {some_words(stored.replaced)}"
        )


def delete_entries(draft: Draft, words: Collection[str]) -> None:
    draft.delete("lexicon", "word IN (SELECT word FROM gone)", gone=pa.table({"word": [*words]}))


def entry_table(corpus: Corpus) -> pa.Table:
    """A row for each pronunciation, with a word's preferred one first."""
    rows = corpus.rows("SELECT word, pronunciation FROM lexicon ORDER BY word, position")
    columns = {
        "word": [word for word, _ in rows],
        "phones": [form for _, form in rows],
        "sounds_like": [sounds_like(parse_stored(form), corpus.lang, word) for word, form in rows],
    }
    return pa.table({name: pa.array(values, pa.string()) for name, values in columns.items()})


def some_words(words: Iterable[str]) -> str:
    return some([repr(word) for word in words])
