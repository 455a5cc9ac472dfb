"""A type's units in the order of lookup, cut into pages that DuckDB's index finds by their keys."""

from collections.abc import Mapping
from itertools import count

import numpy as np
import pyarrow as pa

FIRST_PAGE = 512
GROWTH = 4
"""The pages up to each one hold this many times as much as those before it. So a lookup that must
go deep reads few pages, and one that need not reads few units."""


def page_start(page: int) -> int:
    return FIRST_PAGE * GROWTH ** (page - 1) if page else 0


def pages_holding(units: float) -> int:
    """How many pages it takes to hold a type's first so many units."""
    return next(pages for pages in count(1) if page_start(pages) >= units)


def page_key(type_name: str, page: int) -> str:
    return f"{type_name}\t{page}"


def paged(types: Mapping[str, np.ndarray]) -> pa.Table:
    """Rows for the table `pages`, from each type's sorted units."""
    keys, starts, total = [], [], 0
    for name, units in types.items():
        for page in range(pages_holding(len(units))):
            keys.append(page_key(name, page))
            starts.append(total + page_start(page))
        total += len(units)
    values = np.concatenate([np.empty(0, np.int64), *types.values()])
    lists = pa.LargeListArray.from_arrays([*starts, total], values)
    return pa.table({"key": pa.array(keys, pa.string()), "units": lists})
