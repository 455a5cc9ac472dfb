"""Rows of `halfphones` as records of one size, which can be read by their place in a file.

The candidates of a word or of a named voice lie all over the table, and DuckDB decodes a whole
block of each column to give one row.
"""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from corpusdb.store.arrow import Arrays, to_arrays
from corpusdb.store.constants import CEPSTRUM_DECIMALS, LEVEL_DECIMALS, UNIT_MCEP_SIZE

SYMBOLS = ("name", "previous_phone", "next_phone", "syllable", "word", "prominence")
"""Text columns, held as codes. NULL is the empty symbol."""
_NUMBERS = {
    **dict.fromkeys(("id", "utterance_id"), "<i8"),
    "duration_s": "<f8",
    **dict.fromkeys(("start_sample", "end_sample", "stress", "tone", "edges"), "<i4"),
    **dict.fromkeys(("voicing", "score"), "<f4"),
}
PLAIN_COLUMNS = (*_NUMBERS, *SYMBOLS)
POINT_COLUMNS = (
    *("mcep_start", "energy_start", "f0_start"),
    *("mcep_mean", "energy", "f0"),
    *("mcep_end", "energy_end", "f0_end"),
)
RECORD_COLUMNS = ", ".join((*PLAIN_COLUMNS, *POINT_COLUMNS))

_SCALES = np.tile(
    10 ** np.array([CEPSTRUM_DECIMALS] * UNIT_MCEP_SIZE + [LEVEL_DECIMALS] * 2, np.float32), 3
)
"""Times these, the values of POINT_COLUMNS are whole, and fit in 16 bits. A NULL F0 is 0."""
RECORD = np.dtype(
    [*_NUMBERS.items(), *((name, "<i4") for name in SYMBOLS), ("points", "<i2", len(_SCALES))]
)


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
    numbers = to_arrays(halfphones.drop_columns(list(SYMBOLS)))
    for name in _NUMBERS:
        records[name] = numbers[name]
    records["points"] = np.rint(np.nan_to_num(point_values(numbers)) * _SCALES)
    for name in SYMBOLS:
        encoded = halfphones[name].combine_chunks().dictionary_encode(null_encoding="encode")
        records[name] = vocabulary.codes(encoded.dictionary.to_pylist())[encoded.indices.to_numpy()]
    return records


def point_values(halfphones: Arrays) -> np.ndarray:
    """[rows, values]: POINT_COLUMNS side by side."""
    return np.column_stack([halfphones[name] for name in POINT_COLUMNS])


def unpack_points(records: np.ndarray, out: np.ndarray) -> None:
    """Fill `out` [rows, 3, values] with what `point_values` gives for the table's own rows."""
    np.divide(records["points"], _SCALES, out=out.reshape(len(out), -1))
    out[:, :, -1] = np.where(out[:, :, -1] > 0, out[:, :, -1], np.nan)
