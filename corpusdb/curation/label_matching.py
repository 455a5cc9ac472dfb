"""Which stored units the labels of a user's files belong to."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.filenames import without_audio_suffix
from corpusdb.formats.labels.tiers import Tier, is_silence, span
from corpusdb.formats.records import Interval
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus

DRIFT_S = 0.1
"""How far another labeller's phone may lie from ours, when both have the same number."""


class Unit(NamedTuple):
    id: int
    start_s: float
    end_s: float
    is_pause: bool


@dataclass(frozen=True)
class UnitLabel:
    unit_id: int
    label: str
    path: Path
    line: int | None = None


class LabelMatcher:
    """For the units of one level. With `one_each`, as for lessemes, a label has one unit."""

    def __init__(
        self, corpus: Corpus, level: str, speaker: str | None, one_each: bool, progress: Progress
    ) -> None:
        self.level, self._corpus, self._one_each, self._progress = level, corpus, one_each, progress
        if speaker is not None:
            corpus.choose_speaker(speaker)
        self._named: list[dict[str, list[tuple[int, str]]]] = [{}, {}, {}]
        """By whole name, by its last part, and by the long recording that it was cut from."""
        self._ends: dict[int, float] = {}
        for id, name, owner, end_s in corpus.rows(
            "SELECT id, name, speaker, end_s FROM utterances ORDER BY start_s, id"
        ):
            self._ends[id] = end_s
            if speaker in (None, owner):
                last = name.rpartition("/")[2]
                cut = re.fullmatch(r"(.+)_\d{4}", last)
                for names, key in zip(self._named, (name, last, cut and cut[1]), strict=True):
                    names.setdefault(key, []).append((id, owner))

    def utterances(self, name: str) -> list[int]:
        """The utterance of this name, or all that were cut from the recording of this name."""
        last = name.replace("\\", "/").rpartition("/")[2]
        for names in self._named:
            for key in (name, without_audio_suffix(name), without_audio_suffix(last)):
                if found := names.get(key):
                    owners = sorted({owner for _, owner in found})
                    if len(found) > 1 and names is not self._named[2]:
                        raise CorpusError(
                            f"{len(found)} utterances are named {name!r} ({', '.join(owners)}): "
                            "give the whole name, or --speaker"
                        )
                    return [id for id, _ in found]
        return []

    def exists(self, utterance_id: int) -> bool:
        return utterance_id in self._ends

    def units(self, utterance_ids: Sequence[int]) -> list[Unit]:
        key = "id" if self.level == "utterance" else "utterance_id"
        is_pause = "is_pause" if self.level == "phone" else "false"
        rows = self._corpus.rows(
            f"SELECT id, start_s, end_s, {is_pause} FROM {self.level}s "
            f"WHERE {key} IN ({', '.join(map(str, utterance_ids))}) ORDER BY start_s, id"
        )
        return [Unit(*row) for row in rows]

    def match(
        self, path: Path, utterance_ids: Sequence[int], tier: Tier, lines: Sequence[int] = ()
    ) -> Iterator[UnitLabel]:
        """`lines`, if they are known, has the line of each label."""
        units = self.units(utterance_ids)
        is_blank = is_silence if self._one_each else lambda label: not label
        kept = [at for at, interval in enumerate(tier) if not is_blank(interval.label)]
        labels = [tier[at] for at in kept]
        if self._one_each or (labels and labels[0].end_s is None):
            units = [unit for unit in units if not unit.is_pause]
        if not labels:
            return
        if labels[0].end_s is None:
            if len(labels) != len(units):
                cause = f"{len(labels)} labels with no times, for {len(units)} {self.level}s"
                raise InputError(path, cause)
            pairs = list(enumerate(units))
        else:
            end_s = max(self._ends[id] for id in utterance_ids)
            last = max(range(len(labels)), key=lambda at: span(labels[at]))
            if len(utterance_ids) == 1 and span(labels[last])[0] > end_s:
                raise InputError(
                    path,
                    f"the label {labels[last].label!r} starts at {labels[last].start_s:g} s, "
                    f"after its utterance ends at {end_s:g} s",
                    lines[kept[last]] if lines else None,
                )
            pairs = (_one_to_one if self._one_each else _covering)(labels, units)
        if left := sorted(set(range(len(labels))) - {at for at, _ in pairs}):
            self._progress.warn(
                f"{path}: {len(left)} of {len(labels)} labels have no {self.level} of their own, "
                f"first {labels[left[0]].label!r} at {labels[left[0]].start_s:g} s"
            )
        for at, unit in pairs:
            yield UnitLabel(unit.id, labels[at].label, path, lines[kept[at]] if lines else None)


def _overlaps(labels: Sequence[Interval], units: list[Unit]) -> Iterator[tuple[float, int, Unit]]:
    """Seconds in common, for each label and unit that have any."""
    for at, label in enumerate(labels):
        start, end = span(label)
        first = bisect_right(units, start, key=lambda unit: unit.end_s)
        for unit in units[first : bisect_left(units, end, key=lambda unit: unit.start_s)]:
            yield min(end, unit.end_s) - max(start, unit.start_s), at, unit


def _one_to_one(labels: Sequence[Interval], units: list[Unit]) -> list[tuple[int, Unit]]:
    """In order where the counts agree; else the pairs that overlap most are matched first."""
    if len(labels) == len(units) and all(
        span(label)[0] < unit.end_s + DRIFT_S and unit.start_s < span(label)[1] + DRIFT_S
        for label, unit in zip(labels, units, strict=True)
    ):
        return list(enumerate(units))
    pairs: dict[int, Unit] = {}
    taken = set()
    for _, at, unit in sorted(_overlaps(labels, units), reverse=True):
        if at not in pairs and unit not in taken:
            pairs[at] = unit
            taken.add(unit)
    return sorted(pairs.items())


def _covering(labels: Sequence[Interval], units: list[Unit]) -> list[tuple[int, Unit]]:
    """A label takes the units whose middles it covers, or else the free one it overlaps most."""
    overlaps = sorted(_overlaps(labels, units), reverse=True)
    owners: dict[Unit, int] = {}
    for _, at, unit in overlaps:
        if span(labels[at])[0] <= (unit.start_s + unit.end_s) / 2 < span(labels[at])[1]:
            owners.setdefault(unit, at)
    matched = set(owners.values())
    for _, at, unit in overlaps:
        if at not in matched and owners.setdefault(unit, at) == at:
            matched.add(at)
    return sorted((at, unit) for unit, at in owners.items())
