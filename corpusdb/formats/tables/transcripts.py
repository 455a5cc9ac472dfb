"""Rows of utterances, in a manifest or a batch: their ids, texts, speakers and times."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.tables.cells import PREAMBLE_LINES, SEPARATORS, Row, numbered_rows, split_line
from corpusdb.formats.tables.chosen_columns import ChosenColumns
from corpusdb.formats.tables.contents import (
    are_files,
    is_file,
    is_like_id,
    is_number,
    is_sentence,
    may_be_text,
    most,
    repeats,
    same_sentence,
)
from corpusdb.formats.tables.guesses import (
    Ambiguous,
    Values,
    guess_id,
    guess_speaker,
    guess_text,
    guess_times,
)
from corpusdb.formats.tables.headings import (
    TIMES,
    Columns,
    base_role,
    heading_key,
    is_normalized,
    is_surely_time,
    names_utterances,
    roles_of,
)
from corpusdb.formats.textfile import read_table

_SAMPLE_ROWS = 200
_NAMED_COLUMNS = 12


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
        width = len(headings) or self._usual_width(rows, separator)
        fitting = [cells for _, cells in rows if headings or len(cells) == width]
        columns = self._columns(fitting or [cells for _, cells in rows], headings, width)
        is_guessed = not (headings or self.chosen)
        return [self._entry(*row, columns, width, separator, is_guessed) for row in rows]

    def _usual_width(self, rows: list[Row], separator: str) -> int:
        widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
        width = min(widths, key=lambda width: (-widths[width], width), default=2)
        if separator in ",;":
            # Commas that a space follows are the text's own, unless one follows the first too.
            unspaced = Counter(_count_unspaced(cells) for _, cells in rows if len(cells) > 1)
            if unspaced and (count := unspaced.most_common(1)[0][0]) > 1:
                return count if widths[width] >= 0.8 * len(rows) or count < width else 2
            if widths[width] < 0.8 * len(rows):
                return 2
        return width

    def _columns(self, rows: list[list[str]], headings: list[str], width: int) -> Columns:
        """The user's word comes first, then the headings, and then guesses."""
        values = {
            at: [cells[at].strip() if at < len(cells) else "" for cells in rows]
            for at in range(width)
        }
        known = self._filled_columns(roles_of(headings), values, headings)
        if self.chosen:
            known = self.chosen.applied_to(known, self.path, headings, width)
        sample = {at: own[:_SAMPLE_ROWS] for at, own in values.items()}
        columns = dict(known)
        try:
            self._guess(columns, sample, headings)
        except Ambiguous as doubt:
            ways = (_listed(columns | reading, width) for reading in doubt.readings)
            raise InputError(
                self.path,
                f"{_described(doubt.column, headings, sample)} may be {doubt.doubt}; add a header "
                f"row, or say which with --columns {' or --columns '.join(ways)}",
            ) from None
        columns = self._of_use(columns, values, headings)
        self._report(columns, known, headings, values)
        return columns

    def _filled_columns(self, found: Columns, values: Values, headings: list[str]) -> Columns:
        """Of several columns for one role, a later one only stands in where the first is empty."""
        columns: Columns = {}
        for role, (first, *others) in found.items():
            columns[role] = kept = [first]
            for at in others:
                pairs = zip(values[kept[-1]], values[at], strict=True)
                if is_normalized(headings[kept[-1]]) or not any(map(all, pairs)):
                    kept.append(at)
                elif heading_key(headings[at]) == heading_key(headings[first]) and not (
                    values[at] == values[first] or (self.chosen and self.chosen.settles(role))
                ):
                    cause = f"two columns are headed {headings[at]!r}; choose with --columns"
                    raise InputError(self.path, f"{cause} {role}={first + 1} or {role}={at + 1}")
        return columns

    def _guess(self, columns: Columns, sample: Values, headings: list[str]) -> None:
        def is_open(role: str) -> bool:
            return role not in map(base_role, columns) and not (
                self.chosen and self.chosen.settles(role)
            )

        def free() -> Values:
            used = {at for places in columns.values() for at in places}
            return {at: own for at, own in sample.items() if at not in used}

        if is_open("id") and is_open("audio") and len(free()) > is_open("text"):
            at = guess_id(free(), self.names_audio)
            if not headings and 0 in free() and self._starts_with_id(sample, at):
                at = 0
            if at is not None and (
                self.is_batch or is_open("start") or self.names_audio(sample[at])
            ):
                columns["id"] = [at]
        if is_open("text"):
            unnamed = {at: own for at, own in free().items() if not headings or may_be_text(own)}
            if not unnamed:
                cause = "the header names no column of text; name one with --columns text=HEADING"
                raise InputError(self.path, cause)
            columns["text"] = guess_text(unnamed, self.is_batch)
        if headings or self.is_batch or not (ids := columns.get("id") or columns.get("audio")):
            return
        if all(map(is_open, TIMES)):
            columns |= guess_times(free(), sample[ids[0]])
        if is_open("speaker"):
            text = columns["text"][0]
            columns |= guess_speaker(free(), text, sample[ids[0]], sample[text])

    def _starts_with_id(self, sample: Values, guessed: int | None) -> bool:
        """A table with no header does, unless another column is plainly made of ids."""
        if guessed is None or self.names_audio(sample[0]):
            return True
        is_text_first = most(sample[0], is_sentence) and most(
            sample[guessed], lambda own: " " not in own
        )
        is_numbered = len(sample) > 2 and most(sample[0], is_number) and are_files(sample[guessed])
        return not (self.names_audio(sample[guessed]) or is_text_first or is_numbered)

    def _of_use(self, columns: Columns, values: Values, headings: list[str]) -> Columns:
        if self.is_batch:
            roles = ("id" if "id" in columns else "audio", "text")
            return {role: places for role, places in columns.items() if role in roles}
        useless = set()
        files = columns.get("audio") or columns.get("id")
        is_cut = not files or repeats(values[files[0]]) or "end" in map(base_role, columns)
        for role, (at, *_) in columns.items():
            if self.chosen and role in self.chosen.places:
                continue
            # "from" and "to" may be people, and "time" that of the day.
            is_doubtful = base_role(role) in TIMES and headings and not is_surely_time(headings[at])
            may_cut = is_cut or base_role(role) == "duration"
            if is_doubtful and not (may_cut and most(values[at], is_number)):
                useless.add(role)
            if role == "channel" and not most(values[at], is_channel):
                useless.add(role)
        bases = {base_role(role) for role in columns if role not in useless}
        if "end" in bases or "start" not in bases:
            useless |= {role for role in columns if base_role(role) == "duration"}
        if not any(role.endswith("_samples") for role in columns):
            useless.add("rate")
        return {role: places for role, places in columns.items() if role not in useless}

    def _report(
        self, columns: Columns, known: Columns, headings: list[str], values: Values
    ) -> None:
        """`id|text` and LJSpeech's three columns are no guess."""
        used = {at for places in columns.values() for at in places}
        unused = [at for at, own in values.items() if at not in used and (headings or any(own))]
        if self.chosen:
            unused = [at for at in unused if at >= self.chosen.count]
        is_plain = not (headings or unused) and columns.keys() - known.keys() == {"id", "text"}
        notes = [
            f"{_described(places[0], headings, values)} is taken as the {role}"
            for role, places in columns.items()
            if role not in known
            and not (role == "id" and places == [0] and not headings)
            and not (is_plain and columns["id"] == [0])
        ]
        if unused:
            names = [_described(at, headings, values) for at in unused[:_NAMED_COLUMNS]]
            names += [f"{len(unused) - len(names)} more"] * (len(unused) > len(names))
            notes.append(f"not used: {', '.join(names)}")
        if notes:
            self.warn(f"{self.path}: {'; '.join(notes)}. To change that, give --columns")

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
        elif is_guessed and any(is_sentence(own) for at, own in enumerate(cells) if at not in used):
            fault = "two columns hold different texts; add a header row, or give --columns"
        else:
            return entry
        return Entry(line, entry.name, fault=fault)


def is_header(row: list[str], below: list[Row], in_spreadsheet: bool) -> bool:
    """Whether a first row that names no audio is made of headings, of which we know few or none."""
    cells = [cell.strip() for cell in row]
    if any(is_sentence(cell) or is_number(cell) or is_file(cell) for cell in cells):
        return False
    rest = [own for _, own in below[:_SAMPLE_ROWS]]
    have_sentences = 2 * sum(any(map(is_sentence, own)) for own in rest) > len(rest)
    roles = roles_of(cells)
    if "text" in roles or "audio" in roles or "id" in roles:
        return have_sentences or in_spreadsheet or len(roles) == len(cells)
    ids_differ = not is_like_id(cells[0]) and most([own[0] for own in rest], is_like_id)
    return in_spreadsheet and have_sentences and ids_differ


def is_channel(value: str) -> bool:
    return bool(
        re.fullmatch(r"(ch(annel)? ?)?\d\d?|[lrab]|left|right|mono|both|stereo", value, re.I)
    )


def _entry_of(line: int, cells: list[str], columns: Columns) -> Entry:
    values = {}
    for role, places in columns.items():
        filled = (cells[at].strip() for at in places if at < len(cells) and cells[at].strip())
        values[role] = next(filled, "")
    name, text = values.pop("id", ""), " ".join(values.pop("text").split())
    return Entry(line, name or values.get("audio", ""), text, values)


def _filled(rows: list[Row]) -> list[Row]:
    """Without the empty cells and rows that spreadsheets pad with."""
    for _, cells in rows:
        while cells and not cells[-1].strip():
            cells.pop()
    return [row for row in rows if row[1]]


def _runs_on(cell: str) -> bool:
    """Whether the comma before it may be the text's own, as in "Well, yes" and "1,000"."""
    return not cell[:1].isascii() or (
        not cell[:1].isalpha() and bool(re.match(r"\D|\d{3}|$", cell))
    )


def _count_unspaced(cells: list[str]) -> int:
    if cells[1][:1] == " ":
        return 0
    return next((at for at in range(2, len(cells)) if cells[at][:1] == " "), len(cells))


def _described(at: int, headings: list[str], values: Values) -> str:
    if headings and headings[at]:
        return f"column {headings[at][:40]!r}"
    return f"column {at + 1} ({next(filter(None, values[at]), '')[:30]!r}, ...)"


def _listed(columns: Columns, width: int) -> str:
    roles = {places[0]: role for role, places in columns.items()}
    return ",".join(roles.get(at, "-") for at in range(width))
