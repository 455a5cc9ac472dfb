"""Which cells of a lexicon's rows hold phones, and which hold tags or notes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from statistics import fmean

from corpusdb.errors import CorpusError
from corpusdb.formats.tables.lexicons import LexiconRow
from corpusdb.text.notation import Notation

_TAG = re.compile(
    r"([nva]|nn(s|ps?)?|vb[dgnpz]?|jj[rs]?|rb[rs]?|prp|dt|n[rstz]|v[int]|nil|noun|name|verb|adj"
    r"|adjective|adv|adverb|det|art|prep|adp|conj|cconj|pron|propn|num|aux|intj|interj|abbr)\.?",
    re.IGNORECASE,
)
_BETWEEN_VARIANTS = re.compile(r"(?<=[/\]])[,;]? +(?=[/\[])|(?<=[/\]])[,;](?=[/\[])")
_SAMPLED_ROWS = 200
_LEAST_TAGGED_ROWS = 4


def phone_cells(
    rows: Sequence[LexiconRow], notation: Notation, is_headed: bool
) -> tuple[list[list[str]], list[str]]:
    """Each row's pronunciations as written, and notes on what was guessed or left unused."""
    notes: dict[str, None] = {}
    if is_headed:
        return [_variants(list(row.cells.values())) for row in rows], []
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
            texts[row.line] = _variants(cells if used or not cells else [" ".join(cells)])
    found = [texts[row.line] for row in rows]
    # A row whose phones are missing must not be said as its tag.
    spelt = zip(rows, found, strict=True)
    found = [[] if len(own) == 1 and _is_bare_tag(row.word, own[0]) else own for row, own in spelt]
    if tagged := _tagged(rows, found):
        line, tag = rows[tagged[0]].line, found[tagged[0]][0].split()[0]
        notes[f"the tags ahead of the phones were left unused (line {line} has {tag!r})"] = None
        for at in tagged:
            found[at][0] = found[at][0].split(maxsplit=1)[1]
    return found, list(notes)


def _is_bare_tag(word: str, text: str) -> bool:
    return len(word) > 3 and word.isalpha() and text.lower() in ("n", "v", "nn", "vb", "jj", "adj")


def _variants(cells: list[str]) -> list[str]:
    return [text for cell in cells for text in _BETWEEN_VARIANTS.split(cell)]


def _phone_columns(rows: Sequence[LexiconRow], notation: Notation) -> tuple[int, ...]:
    """Empty where each phone has a cell of its own."""
    cells = {column: [row.cells[column] for row in rows] for column in rows[0].cells}
    if all(notation.is_one_label(cell) for own in cells.values() for cell in own):
        joined = [" ".join(row.cells.values()) for row in rows]
        if _readable_share(joined, notation) >= 0.5:
            return ()
    merits = {}
    for column, own in cells.items():
        labels = [notation.labels(_variants([cell])[0]) or [cell] for cell in own]
        is_tags = fmean(bool(_TAG.fullmatch(cell)) for cell in own) > 0.5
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
    texts = [text for text in _variants(cells) if text[0] != "("]
    read, failed = notation.entry_reader(texts), len(texts)
    for text in texts:
        with suppress(CorpusError):
            failed -= bool(read("", text))
    return 1 - failed / max(len(texts), 1)


def _tagged(rows: Sequence[LexiconRow], texts: Sequence[list[str]]) -> list[int]:
    """The rows in which a tag and a space come ahead of the phones, as in "kettle n K EH1 T"."""
    sure, likely, tags = [], [], set()
    for at, own in enumerate(texts):
        tag, _, rest = own[0].partition(" ") if own else ("", "", "")
        if rest and _TAG.fullmatch(tag):
            tags.add(tag)
            if (tag.islower() and rest.isupper()) or rest[0] in "/[(" or len(tag) > 2:
                sure.append(at)
            likely.append(at)
    # N and V are phones too, but not at the start of nearly every word.
    unspelt = [at for at in likely if texts[at][0][0].lower() not in rows[at].word[:3].lower()]
    is_general = len(likely) >= max(_LEAST_TAGGED_ROWS, 0.8 * len(rows)) and len(tags) > 1
    return likely if is_general and 2 * len(unspelt) > len(likely) else sure
