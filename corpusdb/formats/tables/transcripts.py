"""Rows of utterances, in a manifest or a batch: their ids, texts, speakers and times."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from corpusdb.formats.tables.cells import PREAMBLE_LINES, SEPARATORS, Row, numbered_rows, split_line
from corpusdb.formats.tables.chosen_columns import ChosenColumns
from corpusdb.formats.tables.column_roles import SAMPLE_ROWS, ColumnRoles
from corpusdb.formats.tables.contents import (
    is_file,
    is_like_id,
    is_number,
    is_sentence,
    most,
    same_sentence,
)
from corpusdb.formats.tables.headings import (
    Columns,
    heading_key,
    names_utterances,
    roles_of,
)
from corpusdb.formats.textfile import read_table

_SHORT_HEADING = re.compile(r"(\w+ )?(no|nr|num|ref)\.", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Entry:
    line: int
    name: str
    text: str = ""
    others: dict[str, str] = field(default_factory=dict)
    """By role, where the table has them: audio, speaker, times, channel and rate."""
    fault: str | None = None


@dataclass(frozen=True, slots=True)
class Header:
    index: int
    separator: str
    headings: list[str]


@dataclass(frozen=True)
class TableReader:
    path: Path
    chosen: ChosenColumns | None
    warn: Callable[[str], None]
    names_audio: Callable[[list[str]], bool] = lambda values: False
    is_batch: bool = False
    """Its rows need no id, and nothing else of them is used."""

    def read_text(self, lang: str | None) -> str:
        """Of a spreadsheet's sheets, one with a header is better than a cover."""

        def has_header(text: str) -> bool:
            return bool(self.find_header(numbered_rows(text)))

        return read_table(self.path, lang, self.warn, has_header)

    def find_header(self, lines: list[tuple[int, str]]) -> Header | None:
        """A line near the top whose headings leave no doubt."""
        wanted = self.chosen.headings if self.chosen else set()
        for index, (_, line) in enumerate(lines[:PREAMBLE_LINES]):
            for separator in SEPARATORS:
                headings = split_line(line.rstrip(separator + " "), separator)
                is_named = wanted and wanted <= set(map(heading_key, headings))
                if len(headings) > 1 and (is_named or names_utterances(roles_of(headings))):
                    return Header(index, separator, headings)
        return None

    def entries(self, rows: list[Row], separator: str, headings: list[str]) -> list[Entry]:
        """`headings` is empty where there is no header."""
        rows = [row for row in _filled(rows) if [cell.strip() for cell in row[1]] != headings]
        if not rows:
            return []
        width = len(headings) or _usual_width(rows, separator)
        fitting = [cells for _, cells in rows if headings or len(cells) == width]
        values = {
            at: [cells[at].strip() if at < len(cells) else "" for cells in fitting or [rows[0][1]]]
            for at in range(width)
        }
        roles = ColumnRoles(self.path, headings, values, self.chosen)
        roles.settle(self.names_audio, self.is_batch)
        if report := roles.report():
            self.warn(f"{self.path}: {report}. To change that, give --columns")
        is_guessed = not (headings or self.chosen)
        return [self._entry(*row, roles.columns, width, separator, is_guessed) for row in rows]

    def _entry(
        self,
        line: int,
        cells: list[str],
        columns: Columns,
        width: int,
        separator: str,
        is_guessed: bool,
    ) -> Entry:
        last, extra = width - 1, cells[width:]
        if extra and separator in ",;" and columns["text"] == [last] and all(map(_runs_on, extra)):
            cells = [*cells[:last], separator.join(cells[last:])]
        elif is_guessed and columns.get("id") == [0]:
            if len(cells) == 3 and width == 2 and same_sentence(cells[1], cells[2], 0.8):
                return _entry_of(line, cells, {"id": [0], "text": [2]})
            if len(cells) == 2 and is_sentence(cells[1]):
                return _entry_of(line, cells, {"id": [0], "text": [1]})
        entry = _entry_of(line, cells, columns)
        used = {at for places in columns.values() for at in places}
        if len(cells) > width:
            fault = (
                f"{len(cells)} columns where {width} are expected; "
                f"remove {separator!r} from the text, or put the text in double quotes"
            )
        elif is_guessed and any(
            is_sentence(own) and _letters(own) != _letters(entry.text)
            for at, own in enumerate(cells)
            if at not in used
        ):
            fault = "two columns hold different texts; add a header row, or give --columns"
        elif is_guessed and self.is_batch and _has_note(cells, columns["text"]):
            fault = "the third column is not the text spelled out; add a header, or give --columns"
        else:
            return entry
        return Entry(line, entry.name, fault=fault)


def is_header(row: list[str], below: list[Row], in_spreadsheet: bool) -> bool:
    """Whether a first row that names no audio is made of headings, of which we know few or none."""
    cells = [cell.strip() for cell in row]
    sentences = [cell for cell in cells if is_sentence(cell) and not _SHORT_HEADING.fullmatch(cell)]
    if sentences or any(is_number(cell) or is_file(cell) for cell in cells):
        return False
    rest = [own for _, own in below[:SAMPLE_ROWS]]
    have_sentences = 2 * sum(any(map(is_sentence, own)) for own in rest) > len(rest)
    roles = roles_of(cells)
    if any(map(_SHORT_HEADING.fullmatch, cells[1:])) and "text" not in roles:
        return False  # "No." is also something to say.
    if "text" in roles or "audio" in roles or "id" in roles:
        return have_sentences or in_spreadsheet or len(roles) == len(cells)
    ids = [own[0].strip() for own in rest]
    is_odd = (not is_like_id(cells[0]) and most(ids, is_like_id)) or (
        cells[0][:1].isupper() and all(map(str.islower, ids))
    )
    return in_spreadsheet and have_sentences and is_odd


def _entry_of(line: int, cells: list[str], columns: Columns) -> Entry:
    values = {}
    for role, places in columns.items():
        filled = (cells[at].strip() for at in places if at < len(cells) and cells[at].strip())
        values[role] = next(filled, "")
    name, text = values.pop("id", ""), " ".join(values.pop("text").split())
    return Entry(line, name or values.get("audio", ""), text, values)


def _has_note(cells: list[str], texts: list[int]) -> bool:
    """Where other rows have their normalized text, and this one has nothing to normalize."""
    if len(texts) < 2 or texts[0] >= len(cells):
        return False
    spoken, written = (cells[at].strip() for at in texts)
    is_plain = re.fullmatch(r"[^\W\d]+([ ,'-]+[^\W\d]+)*\W*", written[:300])
    return bool(is_plain and spoken != written and not same_sentence(written, spoken, 0.5))


def _letters(text: str) -> str:
    return re.sub(r"\W", "", text.casefold())


def _filled(rows: list[Row]) -> list[Row]:
    """Without the empty cells and rows that spreadsheets pad with."""
    for _, cells in rows:
        while cells and not cells[-1].strip():
            cells.pop()
    return [row for row in rows if row[1]]


def _usual_width(rows: list[Row], separator: str) -> int:
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    width = min(widths, key=lambda width: (-widths[width], width), default=2)
    if separator in ",;":
        # Commas that a space follows are the text's own, unless one follows the first too.
        unspaced = Counter(_count_unspaced(cells) for _, cells in rows if len(cells) > 1)
        if unspaced and (count := unspaced.most_common(1)[0][0]) > 1:
            is_cell = most([own[-1] for _, own in rows], lambda cell: not _runs_on(cell))
            return count if widths[width] >= 0.8 * len(rows) or count < width or is_cell else 2
        if widths[width] < 0.8 * len(rows):
            return 2
    return width


def _runs_on(cell: str) -> bool:
    """Whether the comma before it may be the text's own, as in "Well, yes" and "1,000"."""
    return bool(re.match(r"[^A-Za-z0-9]|[0-9]{3}\b|$", cell))


def _count_unspaced(cells: list[str]) -> int:
    if cells[1][:1] == " ":
        return 0
    return next((at for at in range(2, len(cells)) if cells[at][:1] == " "), len(cells))
