"""NumPy arrays to and from Arrow tables and model files."""

import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from corpusdb.errors import CorpusError
from corpusdb.store.links import refuse_links

Arrays = dict[str, np.ndarray]


class DamagedModelError(CorpusError):
    """Nothing is lost with it: a model can be made again."""


def to_arrays(table: pa.Table) -> Arrays:
    """NULL becomes NaN in numbers and None in text. A fixed-size list becomes a matrix."""
    arrays = {}
    for name, chunks in zip(table.column_names, table.columns, strict=True):
        column = chunks.chunk(0) if chunks.num_chunks == 1 else chunks.combine_chunks()
        if pa.types.is_fixed_size_list(column.type):
            values = column.values.to_numpy(zero_copy_only=False)
            size = column.type.list_size
            arrays[name] = values.reshape(-1, size)[column.offset : column.offset + len(column)]
        else:
            arrays[name] = column.to_numpy(zero_copy_only=False)
    return arrays


def to_table(columns: Mapping[str, Any]) -> pa.Table:
    """The inverse of `to_arrays`."""
    return pa.table({name: _to_column(values) for name, values in columns.items()})


def _to_column(values: Any) -> pa.Array:
    if isinstance(values, np.ndarray) and values.ndim == 2:
        return pa.FixedSizeListArray.from_arrays(pa.array(values.ravel()), values.shape[1])
    return pa.array(values, from_pandas=True)


def save_arrays(path: Path, arrays: Mapping[str, Any]) -> None:
    with path.open("wb") as file:
        np.savez(file, allow_pickle=False, **arrays)


def load_arrays(path: Path) -> Arrays:
    refuse_links([path])
    try:
        with np.load(path, allow_pickle=False) as stored:
            return dict(stored)
    except (OSError, ValueError, EOFError, RuntimeError, zipfile.BadZipFile) as error:
        raise DamagedModelError(
            f"cannot read the model {path}: {error}; `corpus repair` makes it again"
        ) from error
