"""Which level of back-off answered for each unit, from the queries that the voice really ran."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from corpusdb.errors import CorpusError
from synth.pipeline.requests import script_request
from synth.records import Request, Slot
from synth.speaker.inventory import Inventory, Lookup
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
    inventory = voice.resources.inventory
    with inventory.traced() as trace:
        plans = voice.plan_together(requests)
    queries = [{"query": n, "sql": own.sql} for n, own in enumerate(trace, 1)]
    answers = [np.concatenate([np.empty(0, np.int64), *own.found.values()]) for own in trace]
    units = []
    for plan in plans:
        for slot in plan.slots:
            length = slot.rows.shape[1]
            if halves is None or (slot.first < halves.stop and slot.first + length > halves.start):
                word = plan.targets.context["word"][(slot.first + length // 2) // 2]
                units += [
                    {"unit": slot.name, "word": word, "level": level, "candidates": len(ids)}
                    | queries[_source(trace, answers, slot, level, ids)]
                    for level, ids in _by_level(inventory, slot).items()
                ]
    lookups = [
        {"level": lookup.level.name, "key": key, "candidates": len(ids)} | query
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


def _by_level(inventory: Inventory, slot: Slot) -> dict[str, np.ndarray]:
    ids, levels = inventory["id"][slot.rows[:, 0]], slot.levels
    return {inventory.symbols[code]: ids[levels == code] for code in np.unique(levels)}


def _source(
    trace: list[Lookup], answers: list[np.ndarray], slot: Slot, level: str, ids: np.ndarray
) -> int:
    """The query that returned these units. A stand-in's level is not that of its query,
    and a query knows nothing of the tones or prominence in brackets after a unit's name."""
    return max(
        range(len(trace)),
        key=lambda n: (
            trace[n].level.kind.is_half == (slot.rows.shape[1] == 1),
            np.isin(ids, answers[n]).mean(),
            trace[n].level.name == level,
            slot.name.partition(" (")[0] in trace[n].found,
        ),
    )
