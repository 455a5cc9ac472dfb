"""Reading labels for stored units from TextGrids, timed label files and tables."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from corpusdb.curation.label_matching import LabelMatcher, UnitLabel
from corpusdb.curation.lessemes import FIELDS, Lesseme, lesseme_of
from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.labels.built_in_formats import HTK, TEXTGRID
from corpusdb.formats.labels.format_table import format_of, usual_suffixes
from corpusdb.formats.labels.label_format import LabelFile, LabelFormat
from corpusdb.formats.labels.textgrid import tiers_by_name
from corpusdb.formats.labels.tiers import Tier, parse_time
from corpusdb.formats.records import Interval, Labels
from corpusdb.formats.tables.sheets import Row, heading_key, read_sheet
from corpusdb.formats.workbook import WORKBOOK_SUFFIXES

LESSEME = "lesseme"
_TABLE_SUFFIXES = (".tsv", ".csv", ".txt", *WORKBOOK_SUFFIXES)
_NAME_HEADINGS = ("utterance", "utterance_name", "name", "file")
_TIME_HEADINGS = (("start_s", "end_s"), ("start", "end"))


@dataclass
class LabelReader:
    matcher: LabelMatcher
    name: str
    """What the labels are of. It finds the tier or the column, unless `tier` does."""
    tier: str | None = None
    utterance: str | None = None
    """Whose labels a lone file holds, if not those of the utterance that it is named after."""
    value: str | None = None
    """The label for every row of a table."""
    listed: dict[int, Lesseme] = field(default_factory=dict)
    """By phone id, the lessemes whose fields a table gave beside them."""
    skipped: list[str] = field(default_factory=list)
    """Files and entries that name no utterance."""

    def read(self, source: Path) -> list[UnitLabel]:
        if source.is_dir():
            if self.utterance is not None:
                raise CorpusError(f"--utterance is for one file, and {source} is a folder")
            files = _label_files(source)
        else:
            files = {source: self.utterance or source.stem}
        matched: dict[int, UnitLabel] = {}
        for path, name in files.items():
            for new in self._read_file(path, name):
                if (old := matched.setdefault(new.unit_id, new)).label != new.label:
                    raise InputError(
                        new.path,
                        f"{self.matcher.level} {new.unit_id} is labelled {new.label!r} here and "
                        f"{old.label!r} in {old.path}{f', line {old.line}' if old.line else ''}",
                        new.line,
                    )
        if not matched and self.skipped:
            advice = "see `utterances.name`" if self.utterance else "rename it or use --utterance"
            raise InputError(source, f"no utterance is named {self.skipped[0]!r}; {advice}")
        if not matched:
            raise InputError(source, f"it holds no label that falls on a {self.matcher.level}")
        return list(matched.values())

    def _read_file(self, path: Path, name: str) -> Iterator[UnitLabel]:
        file = LabelFile(path)
        format = format_of(file)
        headings = {*_NAME_HEADINGS, *self._id_headings(), "utterance_id", "start_s", "start"}
        # The rows of a table may pass for HTK's, and any column of names may be a .lab.
        if format in (None, HTK) and (rows := read_sheet(path, headings)):
            yield from self._table(rows, name)
            return
        if format is None and not (file.lines and file.suffix == ".lab"):
            raise file.fault(f"not a TextGrid, timed labels or a table. {self._table_help()}")
        tiers = self._tiers(file, format or HTK, name)
        if tiers and self.value is not None:
            raise InputError(path, "--value is for a table of units, and this file has labels")
        for entry, tier in tiers.items():
            if ids := self.matcher.utterances(entry):
                yield from self.matcher.match(path, ids, tier)
            else:
                self.skipped.append(entry)

    def _tiers(self, file: LabelFile, format: LabelFormat, name: str) -> dict[str, Tier]:
        """The labels for each utterance that the file names."""
        if format is TEXTGRID and not self.matcher.utterances(name):
            return {name: ()}  # A file of another corpus need not have the tier.
        match format.read(file):
            case list() as named:
                return {name: self._tier_among(tiers_by_name(named), file.path)}
            case tuple() as track:
                return {name: track}
            case dict() as entries:
                return {entry: _finest_tier(labels) for entry, labels in entries.items()}
            case labels:
                return {name: _finest_tier(labels)}

    def _tier_among(self, tiers: dict[str, Tier], path: Path) -> Tier:
        wanted = self.tier or self.name
        if wanted in tiers:
            return tiers[wanted]
        for name, tier in tiers.items():
            if heading_key(name).removesuffix("s") == heading_key(wanted).removesuffix("s"):
                return tier
        if len(tiers) == 1 and self.tier is None:
            return next(iter(tiers.values()))
        raise InputError(
            path, f"no tier {wanted!r}; choose with --tier among {', '.join(map(repr, tiers))}"
        )

    def _id_headings(self) -> tuple[str, ...]:
        return f"{self.matcher.level}_id", "unit_id", "id"

    def _table_help(self) -> str:
        return (
            f"A table's header names `label`, and `{self.matcher.level}_id`, or `utterance` "
            "with `position` or with `start_s` and `end_s`"
        )

    def _table(self, rows: list[Row], file_name: str) -> Iterator[UnitLabel]:
        path, headings, level = rows[0].path, rows[0].cells, self.matcher.level

        def first(*choices: str) -> str | None:
            return next((choice for choice in choices if choice in headings), None)

        wanted = [self.tier] if self.tier else [self.name, f"{self.name}s", "label", "value"]
        column = first(*map(heading_key, wanted))
        if column is None and self.value is None:
            raise InputError(path, f"no column is headed {' or '.join(wanted)}")
        by_name, by_id = first(*_NAME_HEADINGS), first(*self._id_headings())
        if level == "utterance" and by_id == "id":
            if not by_name and all(row["id"].isdigit() for row in rows):
                cause = "`id` may be either; head the column `utterance` (names) or `utterance_id`"
                raise InputError(path, cause)
            by_name, by_id = by_name or "id", None
        times = next((pair for pair in _TIME_HEADINGS if set(pair) <= set(headings)), None)
        if not (by_id or times or "position" in headings or level == "utterance"):
            raise InputError(path, f"no column says which {level} is meant. {self._table_help()}")
        labelled = [(row, label) for row in rows if (label := self.value or row[column or ""])]
        if by_id:
            matched = [
                UnitLabel(row.integer(by_id), label, path, row.line) for row, label in labelled
            ]
        else:
            groups: dict[tuple[int, ...], list[tuple[Row, str]]] = {}
            for row, label in labelled:
                ids = self._utterances_of(row, by_name, file_name)
                groups.setdefault(ids, []).append((row, label))
            matched = [p for ids, own in groups.items() for p in self._match_rows(ids, own, times)]
        if self.name == LESSEME and first(*FIELDS[1:]):
            by_line = {row.line: row for row in rows}
            self.listed |= {p.unit_id: lesseme_of(by_line[p.line or 0], p.label) for p in matched}
        yield from matched

    def _utterances_of(self, row: Row, by_name: str | None, file_name: str) -> tuple[int, ...]:
        if by_name is None and "utterance_id" in row.cells:
            if not self.matcher.exists(id := row.integer("utterance_id")):
                raise row.fault(f"no utterance has the id {id}")
            return (id,)
        name = row[by_name] if by_name else file_name
        if not (ids := self.matcher.utterances(name)):
            raise row.fault(f"no utterance is named {name!r}")
        return tuple(ids)

    def _match_rows(
        self, ids: tuple[int, ...], rows: list[tuple[Row, str]], times: tuple[str, str] | None
    ) -> Iterator[UnitLabel]:
        path = rows[0][0].path
        if self.matcher.level == "utterance":
            yield from (UnitLabel(id, label, path, row.line) for row, label in rows for id in ids)
        elif times:
            timed = []
            for row, label in rows:
                start_s, end_s = (parse_time(path, row[heading], row.line) for heading in times)
                if not 0 <= start_s < end_s:
                    raise row.fault(f"the label {label!r} runs from {start_s:g} to {end_s:g} s")
                timed.append((start_s, end_s, label, row.line))
            timed.sort()
            tier = tuple(Interval(label, start_s, end_s) for start_s, end_s, label, _ in timed)
            yield from self.matcher.match(path, ids, tier, [line for *_, line in timed])
        else:
            units = self.matcher.units(ids)
            for row, label in rows:
                if (position := row.integer("position")) >= len(units):
                    raise row.fault(f"position {position} is past the last, {len(units) - 1}")
                yield UnitLabel(units[position].id, label, path, row.line)


def _finest_tier(labels: Labels | InputError) -> Tier:
    if isinstance(labels, InputError):
        raise labels
    return labels.phones or labels.words


def _label_files(folder: Path) -> dict[Path, str]:
    """Each with the utterance name that its path gives. Only the best kind there is."""
    suffixes = dict.fromkeys((*usual_suffixes(), *_TABLE_SUFFIXES))
    files = sorted(
        p for p in folder.rglob("*") if p.is_file() and not p.name.startswith((".", "~$"))
    )
    for suffix in suffixes:
        if found := [path for path in files if path.suffix.lower() == suffix]:
            return {path: path.relative_to(folder).with_suffix("").as_posix() for path in found}
    raise InputError(folder, f"the folder holds no label files ({', '.join(suffixes)})")
