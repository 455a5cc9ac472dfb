"""Rows of `halfphones` as records of one size, which can be read by their place in a file.

The candidates of a word or of a named voice lie all over the table, and DuckDB decodes a whole
block of each column to give one row.
"""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from corpusdb.store.arrow import Arrays, to_arrays
from corpusdb.store.constants import CEPSTRA, CEPSTRUM_DECIMALS, UNIT_MCEP_SIZE

SYMBOLS = ("name", "previous_phone", "next_phone", "syllable", "word", "prominence")
"""Text columns, held as codes."""
RECORD = np.dtype(
    [
        *((name, "<i8") for name in ("id", "utterance_id")),
        ("duration_s", "<f8"),
        *((name, "<i4") for name in ("start_sample", "end_sample", "stress", "tone", "edges")),
        *((name, "<i4") for name in SYMBOLS),
        *((name, "<f4") for name in ("voicing", "score", "f0_start", "f0", "f0_end")),
        *((name, "<f4") for name in ("energy_start", "energy", "energy_end")),
        *((name, "<i2", UNIT_MCEP_SIZE) for name in CEPSTRA),
    ]
)
"""NULL is NaN in numbers, and the empty symbol in text. Cepstra count in their last decimal."""
_SCALE = np.float32(10**CEPSTRUM_DECIMALS)
RECORD_COLUMNS = ", ".join(RECORD.names or ())


class Vocabulary:
    """`symbols[code]` is the text of a code."""

    def __init__(self, symbols: Iterable[str] = ()) -> None:
        self.symbols = list(symbols)
        self._codes = {symbol: code for code, symbol in enumerate(self.symbols)}

    def code(self, symbol: str | None) -> int:
        symbol = symbol or ""
        if symbol not in self._codes:
            self._codes[symbol] = len(self.symbols)
            self.symbols.append(symbol)
        return self._codes[symbol]

    def codes(self, symbols: Iterable[str | None]) -> np.ndarray:
        return np.array([self.code(symbol) for symbol in symbols], np.int32)


def to_records(halfphones: pa.Table, vocabulary: Vocabulary) -> np.ndarray:
    records = np.empty(halfphones.num_rows, RECORD)
    for name, values in to_arrays(halfphones.drop_columns(list(SYMBOLS))).items():
        records[name] = np.rint(values * _SCALE) if name in CEPSTRA else values
    for name in SYMBOLS:
        encoded = halfphones[name].combine_chunks().dictionary_encode(null_encoding="encode")
        records[name] = vocabulary.codes(encoded.dictionary.to_pylist())[encoded.indices.to_numpy()]
    return records


def to_columns(records: np.ndarray) -> Arrays:
    """With the table's own numbers."""
    columns = {name: records[name] for name in RECORD.names or ()}
    return columns | {name: records[name] / _SCALE for name in CEPSTRA}
