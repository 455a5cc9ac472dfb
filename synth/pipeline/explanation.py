"""The table that says which units spoke a sentence, and why."""

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.records import Selection, Targets
from synth.speaker.inventory import Inventory

BACK_OFF_WARNINGS = {
    "nearest-phone": "the {source} lacks {}; the nearest phone stands in",
    "flagged": "every {} is flagged; a flagged one is used",
}
DECIMALS = 4


def explain(
    targets: Targets, selection: Selection, inventory: Inventory, bounds_s: np.ndarray
) -> Arrays:
    """One row for each unit. bounds_s [H + 1] are the half-phones' times in the output."""
    units, utterances = selection.units, inventory.corpus.signals.utterances
    first, last = units.rows[:, 0], units.rows[:, -1]
    ids, utterance_ids = inventory["id"], inventory["utterance_id"][first]
    source = utterances["id"].searchsorted(utterance_ids)
    rate, offset_s = utterances["sample_rate"][source], utterances["start_s"][source]
    symbols = inventory.symbols
    is_join = (ids[first[1:]] != ids[last[:-1]] + 1) | (np.diff(utterance_ids) != 0)
    parts = {f"cost_{name}": costs.astype(float) for name, costs in selection.target_costs.items()}
    columns = {
        "unit": np.array(units.names, object),
        "word": targets.context["word"][(units.first + units.length // 2) // 2],
        "level": np.array([symbols[code] for code in units.levels.tolist()], object),
        "candidates": selection.candidates,
        "utterance": utterances["name"][source],
        "utterance_id": utterance_ids,
        "phone_id": ids[first] // 2,
        "first_halfphone_id": ids[first],
        "last_halfphone_id": ids[last],
        "source_word": np.array([symbols[c] for c in inventory["word"][first].tolist()], object),
        "start_s": offset_s + inventory["start_sample"][first] / rate,
        "end_s": offset_s + inventory["end_sample"][last] / rate,
        "out_start_s": bounds_s[units.first],
        "out_end_s": bounds_s[units.first + units.length],
        "is_join": np.append(False, is_join),
        "join_cost": selection.join_costs.astype(float),
        "target_cost": sum(parts.values(), np.zeros(len(first))),
        **parts,
    }
    return {
        name: values.round(DECIMALS) if values.dtype == float else values
        for name, values in columns.items()
    }


def back_off_warnings(units: Arrays, source: str) -> list[str]:
    """For the back-offs that change what is said. The milder ones are in the table alone."""
    return [
        message.format(", ".join(sorted(names)), source=source)
        for level, message in BACK_OFF_WARNINGS.items()
        if (
            names := {
                u.removesuffix("_L").removesuffix("_R")
                for u in units["unit"][units["level"] == level]
            }
        )
    ]


def dropped_phone_warnings(targets: Targets, selection: Selection) -> list[str]:
    """For the phones that no unit speaks, which only an approximate syllable leaves."""
    context = targets.context
    is_covered = selection.units.half_rows(len(targets.duration_s))[::2] >= 0
    places = np.where(context["word"] == "", context["syllable"], context["word"])
    dropped = [
        f"{context['base_phone'][phone]} in {places[phone]!r}"
        for phone in np.flatnonzero(~is_covered & ~context["is_pause"])
    ]
    return [f"approximate syllables leave out {', '.join(dropped)}"] if dropped else []
