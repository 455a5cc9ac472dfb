"""Lexicon files, and pronunciations written as text."""

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from corpusdb.errors import CorpusError, InputError
from corpusdb.progress import SILENT, Progress, some
from corpusdb.text.languages import notation_of
from corpusdb.text.lexicon_words import entry_word
from corpusdb.text.notation import EntryReader
from corpusdb.text.records import Pronunciation
from corpusdb.text.stored_lexicon import parse_stored

_FAULTS_NAMED = 5
_GUARD = re.compile("^'(?=[-=+@].)")
"""What our CSV puts before a word that a spreadsheet would take for a formula."""
_NOISE_WORD = re.compile(r"<.+>|\[.+\]|\{.+\}|\+\+.+\+\+|!sil|#\d+", re.IGNORECASE)
_NOISE_PHONE = re.compile(r"(spn?|sil|nsn|<.+>)(_S)?", re.IGNORECASE)


class _Variant(NamedTuple):
    form: Pronunciation
    written: str
    tag: str
    weight: float


def format_pronunciation(pronunciation: Pronunciation) -> str:
    """Each syllable and its stress, as "(hh ax)0 (l ow)1". A tone follows: "(m a)0:3"."""
    return " ".join(
        f"({' '.join(s.phones)}){s.stress}" + (f":{s.tone}" if s.tone else "")
        for s in pronunciation
    )


def parse_pronunciation(text: str, lang: str) -> Pronunciation:
    """What `format_pronunciation` wrote, or phones between spaces as a lexicon has them."""
    return notation_of(lang).parse(text)


def read_lexicon(
    path: Path | str, lang: str, progress: Progress = SILENT
) -> dict[str, tuple[Pronunciation, ...]]:
    """Each word, in lower case, with its pronunciations: those written in lower case first, then
    the likeliest, else as listed.

    Lines that cannot be read are warned of, unless they are the most.
    """
    from corpusdb.formats.tables.lexicons import read_lexicon_table, without_variant_number
    from corpusdb.text.lexicon_columns import phone_cells

    notation, table = notation_of(lang), read_lexicon_table(path, lang, progress.warn)
    rows = [row for row in table.rows if not _is_noise(row.word, row.cells.values())]
    rows, cells, notes = phone_cells(rows, notation, table.is_headed)
    read = notation.entry_reader([text for texts in cells for text in texts if text[0] != "("])
    found: dict[str, list[_Variant]] = {}
    faults = []
    for row, texts in zip(rows, cells, strict=True):
        written = _GUARD.sub("", without_variant_number(row.word))
        word = entry_word(written)
        try:
            forms = _pronunciations(word, texts, read)
        except CorpusError as error:
            faults.append(InputError(path, f"{error}{_hint(texts)}", row.line))
        else:
            weight = 1.0 if row.weight is None else row.weight
            found.setdefault(word, []).extend(
                _Variant(form, written, row.tag, weight) for form in forms
            )
    if 2 * len(faults) > len(rows):
        share = f"{len(faults):,} of its {len(rows):,} entries cannot be read"
        cause = faults[0].cause + f"; the lexicon is refused, as {share}" * (len(rows) > 1)
        raise InputError(path, cause, faults[0].line)
    if not found:
        raise InputError(path, "the lexicon has no entries")
    for variants in found.values():
        variants.sort(key=lambda own: (own.written != own.written.lower(), -own.weight))
    for note in [*table.notes, *notes, *_lost_distinctions(found, lang)]:
        progress.warn(f"{path}: {note}")
    for fault in faults[:_FAULTS_NAMED]:
        progress.warn(f"{fault}; the line was left out")
    if more := faults[_FAULTS_NAMED:]:
        lines = ", ".join(str(fault.line) for fault in more[:20]) + ", ..." * (len(more) > 20)
        progress.warn(f"{path}: {len(more):,} more could not be read, in lines {lines}")
    return {word: tuple(dict.fromkeys(v.form for v in own)) for word, own in found.items()}


def _hint(texts: Sequence[str]) -> str:
    """For ordinary letters, as in "neev" and "shiv AWN". Phones are shorter."""
    text = " ".join(texts)
    is_respelt = re.fullmatch("[-A-Za-zə ]+", text) and re.search("[A-Za-z]{3}|-", text)
    advice = " (a file takes phones; for what it sounds like, use `corpus lexicon add WORD --like`)"
    return advice if is_respelt else ""


def _lost_distinctions(found: dict[str, list[_Variant]], lang: str) -> Iterator[str]:
    """A corpus keeps a word's variants, but neither their case nor their tags."""
    from corpusdb.text.english.language import is_homograph

    cased, tagged = [], []
    for word, variants in found.items():
        first = variants[0]
        others = [own for own in variants[1:] if own.form != first.form]
        if other := next((own for own in others if own.written != first.written), None):
            cased.append(f"{other.written!r} is said as {first.written!r}")
        elif any(own.tag != first.tag for own in others) and not (
            lang.partition("-")[0] == "en" and is_homograph(word)
        ):
            tagged.append(repr(word))
    if cased:
        yield f"case is ignored, so {some(cased)}"
    if tagged:
        yield f"tags do not choose among variants, so the first is always said of {some(tagged)}"


def _is_noise(word: str, cells: Iterable[str]) -> bool:
    """A recognizer's entry for silence, laughter or an unknown word."""
    return bool(_NOISE_WORD.fullmatch(word) or _NOISE_PHONE.fullmatch(" ".join(cells)))


def _pronunciations(word: str, texts: Sequence[str], read: EntryReader) -> list[Pronunciation]:
    if not word or not texts:
        raise CorpusError(f"expected a word and then its phones, not {word[:80]!r}")
    if len(word.split()) > 1:
        raise CorpusError(f"an entry is for one word, not for {word[:80]!r}")
    try:
        forms = [parse_stored(text) if text[0] == "(" else read(word, text) for text in texts]
        if not all(forms):
            raise CorpusError("it has no phones")
    except CorpusError as error:
        raise CorpusError(f"in the entry for {word[:80]!r}: {error}") from None
    return forms
