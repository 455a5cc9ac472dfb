"""Which cells of a lexicon's rows hold phones, and which hold tags or notes."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from statistics import fmean

from corpusdb.errors import CorpusError
from corpusdb.formats.tables.lexicons import LexiconRow, without_variant_number
from corpusdb.text.lexicon_tags import FIRST, LAST, Entry, find_strays, is_tag, split_edge
from corpusdb.text.notation import Notation

_BETWEEN_VARIANTS = re.compile(r"(?<=[/\]])[,;]? +(?=[/\[])|(?<=[/\]])[,;](?=[/\[])")
_SAMPLED_ROWS = 200
_OPTIONAL = re.compile(r"(?<![/\]] )\(([^()A-Z\d ]{1,3})\)(?!\d)")
_DOUBTS_NAMED = 5


def phone_cells(
    rows: Sequence[LexiconRow], notation: Notation, is_headed: bool
) -> tuple[list[LexiconRow], list[list[str]], list[str]]:
    """The rows with their tags, the pronunciations of each as written, and notes on what was
    guessed or left unused."""
    notes: dict[str, None] = {}
    if is_headed:
        return list(rows), [variants_in(list(row.cells.values())) for row in rows], []
    # Only some rows may have a tag, so those that fill the same columns are judged together.
    groups = defaultdict(list)
    for row in rows:
        groups[tuple(row.cells)].append(row)
    texts = {}
    for columns, own in groups.items():
        sample = own[:: max(1, len(own) // _SAMPLED_ROWS)]
        used = _phone_columns(sample, notation) if len(columns) > 1 else columns
        for column in columns:
            if used and column not in used:
                note = f"column {column} holds no phones, and was left unused"
                if not any(known.startswith(note) for known in notes):
                    notes[f"{note} (line {own[0].line} has {own[0].cells[column][:40]!r})"] = None
        if len(used) > 1:
            notes[f"columns {' and '.join(map(str, used))} were each read as a variant"] = None
        for row in own:
            cells = [row.cells[column] for column in used or columns]
            texts[row.line] = variants_in(cells if used or not cells else [" ".join(cells)])
    found = [texts[row.line] for row in rows]
    # A row whose phones are missing must not be said as its tag.
    spelt = zip(rows, found, strict=True)
    found = [[] if len(own) == 1 and _is_bare_tag(row.word, own[0]) else own for row, own in spelt]
    entries = [row._replace(tag=_tag_among(row)) for row in rows]
    for edge in (FIRST, LAST):
        notes |= dict.fromkeys(_take_strays(entries, found, edge, notation.lang))
    return entries, found, list(notes)


def _tag_among(row: LexiconRow) -> str:
    return next(filter(is_tag, row.cells.values()), "") if len(row.cells) > 1 else ""


def _take_strays(
    rows: list[LexiconRow], texts: list[list[str]], edge: int, lang: str
) -> Iterator[str]:
    """Moves to the row what is no phone at that edge of its texts, and yields notes."""
    entries = [
        Entry(without_variant_number(row.word), own[0] if own else "")
        for row, own in zip(rows, texts, strict=True)
    ]
    strays = find_strays(entries, edge, lang.partition("-")[0] == "en")

    def example(at: int) -> str:
        return f"line {rows[at].line} has {split_edge(entries[at].text, edge)[0]!r}"

    side = "ahead of" if edge == FIRST else "after"
    if strays.tags:
        yield f"the tags {side} the phones were left unused ({example(strays.tags[0])})"
    if strays.doubts:
        lines = ", ".join(map(example, strays.doubts[:_DOUBTS_NAMED]))
        more = len(strays.doubts) - _DOUBTS_NAMED
        lines += f", and {more:,} more lines have the like" * (more > 0)
        yield f"{lines} {side} the other phones; it is read as a phone, but does not fit the word"
    for at in strays.tags:
        tag = split_edge(entries[at].text, edge)[0]
        rows[at] = rows[at]._replace(tag=tag)
        parts = [(split_edge(text, edge), text) for text in texts[at]]
        texts[at] = [rest if label == tag and rest else text for (label, rest), text in parts]
    for at in strays.words:
        second = split_edge(entries[at].text, edge)[0]
        rows[at] = rows[at]._replace(word=f"{rows[at].word} {second}")


def _with_and_without(text: str) -> list[str]:
    """Dictionaries put a sound that may be left out in parentheses: /ˈlɛtə(ɹ)/."""
    if "(" not in text or (text.isascii() and text[0] not in "/["):
        return [text]
    forms = (" ".join(_OPTIONAL.sub(kept, text).split()) for kept in (r"\1", ""))
    return list(dict.fromkeys(filter(None, forms)))


def _is_bare_tag(word: str, text: str) -> bool:
    return len(word) > 3 and word.isalpha() and text.lower() in ("n", "v", "nn", "vb", "jj", "adj")


def variants_in(cells: list[str]) -> list[str]:
    texts = (text for cell in cells for text in _BETWEEN_VARIANTS.split(cell))
    return [form for text in texts for form in _with_and_without(text)]


def _phone_columns(rows: Sequence[LexiconRow], notation: Notation) -> tuple[int, ...]:
    """Empty where each phone has a cell of its own."""
    cells = {column: [row.cells[column] for row in rows] for column in rows[0].cells}
    if all(notation.is_one_label(cell) for own in cells.values() for cell in own):
        joined = [" ".join(row.cells.values()) for row in rows]
        if _readable_share(joined, notation) >= 0.5:
            return ()
    merits = {}
    for column, own in cells.items():
        labels = [notation.labels(variants_in([cell])[0]) or [cell] for cell in own]
        is_tags = fmean(is_tag(cell) for cell in own) > 0.5
        is_plural = fmean(not notation.is_one_label(cell) for cell in own) >= 0.5
        letters = fmean(len(label) for each in labels for label in each)
        merits[column] = (
            _readable_share(own, notation) >= 0.5 and not is_tags,
            is_plural,
            -letters,
        )
    best = max(merits, key=merits.__getitem__)
    # A note's words are longer than phones.
    return tuple(
        column
        for column, merit in merits.items()
        if column == best or (all(merit[:2]) and merits[best][2] - merit[2] <= 1)
    )


def _readable_share(cells: list[str], notation: Notation) -> float:
    texts = [text for text in variants_in(cells) if text[0] != "("]
    read, failed = notation.entry_reader(texts), len(texts)
    for text in texts:
        with suppress(CorpusError):
            failed -= bool(read("", text))
    return 1 - failed / max(len(texts), 1)
