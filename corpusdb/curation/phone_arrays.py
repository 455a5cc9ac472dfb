"""The phones that automatic curation judges, as arrays."""

from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa

from corpusdb.store.arrow import Arrays, to_arrays
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import among
from corpusdb.store.units import Units
from corpusdb.units.context import phrases_before

CEPSTRA = 4
UTTERANCES_AT_ONCE = 4000
_OF_PHONE = (
    *("id", "utterance_id", "syllable_id", "base_phone", "manner", "is_pause", "is_vowel"),
    *("start_s", "end_s", "duration_s", "score", "energy", "f0", "f0_slope", "f0_jump"),
    *("clipped_samples", "stress", "prominence", "is_content", "syllable_part"),
    *("position", "phrase", "sentence_phrases_left", "syllable_in_phrase", "phrase_syllables"),
)
_OF_UTTERANCE = {"level_db": "level_db", "utterance_f0": "f0", "utterance_start_s": "start_s"}
_MEASURES = ("score", "energy", "f0", "f0_slope", "f0_jump", "level_db", "utterance_f0")


def read_phones(corpus: Corpus, utterance_ids: Sequence[int]) -> Iterator[Arrays]:
    """All phones of these utterances, in order and in parts. NULL is NaN. Beside the columns
    named above, `cepstra` [P, CEPSTRA] has those of each phone's middle, and `phrases_before`
    counts within its sentence."""
    columns = [f"p.{name}" for name in _OF_PHONE]
    columns += [f"u.{column} AS {name}" for name, column in _OF_UTTERANCE.items()]
    middle = ", ".join(f"h.mcep_end[{n + 1}]" for n in range(CEPSTRA))
    for first in range(0, len(utterance_ids), UTTERANCES_AT_ONCE):
        ids = utterance_ids[first : first + UTTERANCES_AT_ONCE]
        phones = corpus.arrays(
            f"SELECT {', '.join(columns)}, [{middle}]::FLOAT[{CEPSTRA}] AS cepstra FROM phones p "
            "JOIN utterances u ON u.id = p.utterance_id JOIN halfphones h ON h.id = 2 * p.id "
            f"WHERE {among('p.utterance_id', ids)} AND {among('h.utterance_id', ids)} ORDER BY p.id"
        )
        yield phones | {"phrases_before": phrases_before(phones)}


def phones_of(units: Units, halfphones: pa.Table) -> Arrays:
    """The same for an utterance whose rows are at hand."""
    rows, utterance = units.phones, units.utterance
    columns = {name: [row[name] for row in rows] for name in _OF_PHONE}
    columns |= {name: [utterance[own]] * len(rows) for name, own in _OF_UTTERANCE.items()}
    phones = {
        name: np.array(values, np.float32 if name in _MEASURES else None)
        for name, values in columns.items()
    }
    ends = to_arrays(halfphones.select(["mcep_end"]))["mcep_end"]
    return phones | {"cepstra": ends[::2, :CEPSTRA], "phrases_before": phrases_before(phones)}


def take(phones: Arrays, rows: np.ndarray) -> Arrays:
    return {name: values[rows] for name, values in phones.items()}
