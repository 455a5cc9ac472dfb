"""Which level of back-off answered for each unit, from the queries that the voice really ran."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.store.sql import literal
from synth.candidates.inventory import Lookup
from synth.records import Request, Slot
from synth.targets.requests import script_request
from synth.voice import Voice

Record = dict[str, Any]


@dataclass(frozen=True)
class Report:
    units: list[Record]
    """One for each unit and each level that gave it candidates."""
    lookups: list[Record]
    """One for each type that a query asked for, whether or not it was used."""


def report_candidates(
    voice: Voice, requests: Sequence[Request], halves: range | None = None
) -> Report:
    """For a voice that has not spoken yet, since it asks nothing twice. With `halves`, only the
    units that hold one of these half-phones."""
    if not voice.method.candidates:
        raise CorpusError(f"the method {voice.method.name} selects no units")
    trace = voice.inventory.trace = []
    found = voice.candidates(requests)
    queries = [{"query": n, "sql": _standalone(voice, own.sql)} for n, own in enumerate(trace, 1)]
    answers = [np.concatenate([np.empty(0, np.int64), *own.found.values()]) for own in trace]
    units = []
    for request, slots in zip(requests, found, strict=True):
        for slot in slots:
            length = slot.rows.shape[1]
            if halves is None or (slot.first < halves.stop and slot.first + length > halves.start):
                word = request.context["word"][(slot.first + length // 2) // 2]
                units += [
                    {"unit": slot.name, "word": word, "level": level, "candidates": len(ids)}
                    | queries[_source(trace, answers, slot.name, level, ids)]
                    for level, ids in _by_level(voice, slot).items()
                ]
    lookups = [
        {"level": lookup.level, "key": key, "candidates": len(ids)} | query
        for lookup, query in zip(trace, queries, strict=True)
        for key, ids in lookup.found.items()
    ]
    return Report(units, lookups)


def unit_request(voice: Voice, unit: str) -> tuple[Request, range]:
    """A sentence of nothing but a half-phone `n_R`, a phone `n`, or a run such as `m-ih-n`, and
    the unit's half-phones in it."""
    is_half = unit.endswith(("_L", "_R"))
    phones = [unit[:-2]] if is_half else unit.split("-")
    if not all(len(phone.split()) == 1 for phone in phones):
        raise CorpusError(f"{unit!r} is not a unit such as n_R, n, n-m or m-ih-n")
    request = script_request(voice.front_end.phones(" ".join(phones)), voice.lang)
    start = 0 if phones[0] == request.context["base_phone"][0] else 2
    if is_half:
        start += unit.endswith("R")
        return request, range(start, start + 1)
    inset = int(len(phones) > 1)
    return request, range(start + inset, start + 2 * len(phones) - inset)


def _by_level(voice: Voice, slot: Slot) -> dict[str, np.ndarray]:
    ids, levels = voice.inventory["id"][slot.rows[:, 0]], slot.levels
    return {voice.inventory.symbols[code]: ids[levels == code] for code in np.unique(levels)}


def _source(
    trace: list[Lookup], answers: list[np.ndarray], name: str, level: str, ids: np.ndarray
) -> int:
    """The query that returned these units. A stand-in's level is not that of its query."""
    return max(
        range(len(trace)),
        key=lambda n: (
            np.isin(ids, answers[n]).mean(),
            trace[n].level == level,
            name in trace[n].found,
        ),
    )


def _standalone(voice: Voice, sql: str) -> str:
    """With --where written out in place of the table that holds its result."""
    if voice.inventory.allowed is None:
        return sql
    allowed = f"SELECT halfphone_id FROM units WHERE speaker = {literal(voice.speaker)}"
    return sql.replace(voice.inventory.allowed, f"{allowed} AND (\n{voice.where}\n)")
