"""Storing and removing lessemes and a user's own labels."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path

import pyarrow as pa

from corpusdb.curation.label_files import LESSEME, LabelReader
from corpusdb.curation.label_matching import LabelMatcher, UnitLabel
from corpusdb.curation.lessemes import Lesseme, LessemeInventory, read_inventory
from corpusdb.curation.named_units import ID_IN_UNITS, check_level, collect_units, unknown_ids
from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.labels.tiers import is_silence
from corpusdb.progress import SILENT, Progress
from corpusdb.store.draft import Draft


class Annotator:
    """Labels of one name on the units of one level. Each method returns how many it changed."""

    def __init__(
        self,
        draft: Draft,
        name: str = LESSEME,
        level: str | None = None,
        inventory: Path | None = None,
        progress: Progress = SILENT,
    ) -> None:
        self.name = LESSEME if name.lower() in (LESSEME, f"{LESSEME}s") else name
        self.level, self._any_level = level or "phone", level is None
        check_level(self.level)
        if not name.strip():
            raise CorpusError("a label's name cannot be empty")
        if self.name == LESSEME and self.level != "phone":
            raise CorpusError(f"lessemes label phones; give --name for a label on a {level}")
        if self.name != LESSEME and inventory is not None:
            raise CorpusError(f"--inventory is for lessemes, not for {name!r}")
        self._entries = read_inventory(inventory) if inventory else []
        self._draft, self._progress = draft, progress

    def read(
        self,
        source: Path,
        *,
        tier: str | None = None,
        utterance: str | None = None,
        speaker: str | None = None,
        value: str | None = None,
    ) -> int:
        """From a file or a folder of files."""
        matcher = LabelMatcher(
            self._draft, self.level, speaker, self.name == LESSEME, self._progress
        )
        reader = LabelReader(matcher, self.name, tier, utterance, value)
        matched = reader.read(source)
        if unknown := unknown_ids(self._draft, self.level, [item.unit_id for item in matched]):
            first = next(item for item in matched if item.unit_id == unknown[0])
            raise InputError(first.path, f"no {self.level} has the id {unknown[0]}", first.line)
        if reader.skipped:
            self._progress.warn(
                f"{len(reader.skipped)} of the label files name no utterance and were left out: "
                f"{', '.join(reader.skipped[:5])}"
            )
        collect_units(self._draft, self.level, [item.unit_id for item in matched], None)
        if self.name == LESSEME:
            return self._store_lessemes({item.unit_id: item for item in matched}, reader.listed)
        return self._replace([p.unit_id for p in matched], [p.label for p in matched])

    def set_each(self, ids: Sequence[int], values: Sequence[str]) -> int:
        """A value of its own for each unit. Not for lessemes."""
        collect_units(self._draft, self.level, ids, None)
        return self._replace(ids, values)

    def _replace(self, ids: Sequence[int], values: Sequence[str]) -> int:
        self._delete([self.level])
        return self._insert(pa.table({"id": ids, "value": values}))

    def set(self, value: str, ids: Sequence[int] = (), where: str | None = None) -> int:
        if not value:
            raise CorpusError("the value is empty; use --remove to take labels away")
        collect_units(self._draft, self.level, ids, where)
        if self.name == LESSEME:
            return self._store_lessemes(value, {})
        self._delete([self.level])
        return self._insert(self._draft.select("SELECT id, ? AS value FROM named_units", [value]))

    def remove(self, ids: Sequence[int] = (), where: str | None = None) -> int:
        """With neither, all labels of this name. Ids are of one level; otherwise, unless a level
        was given, labels go at every level."""
        levels = list(ID_IN_UNITS) if self._any_level and not ids else [self.level]
        if self.name == LESSEME:
            levels = [self.level]
        if not ids and where is None:
            return self._delete(levels, None)
        # The condition may ask about these very labels, so all units are collected first.
        for level in levels:
            collect_units(self._draft, level, ids, where)
            self._draft.execute(f"CREATE OR REPLACE TEMP TABLE named_{level}s AS FROM named_units")
        return sum(self._delete([level], f"named_{level}s") for level in levels)

    def _delete(self, levels: list[str], table: str | None = "named_units") -> int:
        key = "phone_id" if self.name == LESSEME else "unit_id"
        named = f"{key} IN (FROM {table})" if table else "true"
        if self.name == LESSEME:
            return self._draft.delete("lesseme_records", named)
        own = f"name = ? AND level IN ? AND {named}"
        return self._draft.delete("annotations", own, [self.name, levels])

    def _insert(self, values: pa.Table) -> int:
        rows = "SELECT ? AS level, id AS unit_id, ? AS name, value FROM given ORDER BY id"
        self._draft.insert(
            "annotations", self._draft.select(rows, [self.level, self.name], given=values)
        )
        return int(values.num_rows)

    def _store_lessemes(
        self, labels: Mapping[int, UnitLabel] | str, listed: Mapping[int, Lesseme]
    ) -> int:
        inventory = LessemeInventory(self._entries)
        phones = self._draft.connection.execute(
            "SELECT id, base_phone, is_vowel, is_pause FROM phones "
            "SEMI JOIN named_units USING (id) ORDER BY id"
        ).fetchall()
        ids, places, mismatched = [], [], []
        parsed: dict[tuple[str, str, bool], Lesseme] = {}
        distinct: dict[Lesseme, int] = {}
        for id, phone, is_vowel, is_pause in phones:
            label = labels if isinstance(labels, str) else labels[id].label
            if is_pause and (isinstance(labels, str) or is_silence(label)):
                continue
            try:
                if is_pause:
                    raise CorpusError(f"phone {id} is a pause, and cannot be the lesseme {label!r}")
                if id not in listed and (label, phone, is_vowel) not in parsed:
                    parsed[label, phone, is_vowel] = inventory.parse(label, phone, is_vowel)
            except CorpusError as error:
                if isinstance(labels, str):
                    raise
                raise InputError(labels[id].path, str(error), labels[id].line) from error
            lesseme = listed.get(id) or parsed[label, phone, is_vowel]
            if lesseme.is_vowel is None:
                lesseme = replace(lesseme, is_vowel=is_vowel)
            if lesseme.is_vowel != is_vowel:
                mismatched.append(f"{label!r} on phone {id}, {phone!r}")
            ids.append(id)
            places.append(distinct.setdefault(lesseme, len(distinct)))
        if mismatched:
            self._progress.warn(
                f"{len(mismatched)} lessemes put a vowel on a consonant or the reverse, "
                f"first {mismatched[0]}"
            )
        if ids:
            self._delete([self.level])
            rows = pa.Table.from_pylist([asdict(lesseme) for lesseme in distinct]).take(places)
            rows = rows.append_column("source", pa.repeat("imported", len(ids)))
            self._draft.insert("lesseme_records", rows.append_column("phone_id", pa.array(ids)))
        return len(ids)
