"""Checking what callers of the public API pass, and making plain Python values of it.

NumPy, pandas and Arrow are known by their methods, so that none of them is imported for this.
"""

from collections.abc import Iterable, Mapping, Set
from decimal import Decimal
from typing import Any, SupportsIndex

from corpusdb.errors import UsageError

Ids = SupportsIndex | Iterable[Any]
"""One integer, or any iterable of them."""


def plain(value: Any) -> Any:
    """Scalars become Python's own, and arrays, columns and other collections become lists."""
    if getattr(getattr(value, "dtype", None), "name", "") == "datetime64[ns]":
        value = value.astype("datetime64[us]")  # Nanoseconds would become bare integers.
    for method in ("tolist", "to_pylist", "as_py"):
        if hasattr(value, method):
            value = getattr(value, method)()
            break
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range | Set):
        return [item if type(item) is int else plain(item) for item in value]
    return value


def integer(value: Any, name: str) -> int:
    """Not a truth value: a mask of rows would otherwise pass for the ids 0 and 1."""
    if isinstance(value := plain(value), bool) or not isinstance(value, int):
        raise _wrong(name, "an integer", value)
    return value


def optional_integer(value: Any, name: str) -> int | None:
    return None if value is None else integer(value, name)


def number(value: Any, name: str) -> float:
    if not isinstance(value := plain(value), int | float | Decimal):
        raise _wrong(name, "a number", value)
    return float(value)


def text(value: Any, name: str) -> str:
    if not isinstance(value := plain(value), str):
        raise _wrong(name, "a string", value)
    return value


def optional_text(value: Any, name: str) -> str | None:
    return None if value is None else text(value, name)


def one_or_many(values: Any, name: str) -> list[Any]:
    """A string is one value."""
    if hasattr(values, "columns"):
        raise UsageError(f"{name} must be one column of a table, not the whole table")
    is_many = isinstance(values := plain(values), Iterable) and not isinstance(values, str | bytes)
    return list(values) if is_many else [values]


def unit_choice(ids: Ids | None, where: str | None) -> tuple[list[int], str | None]:
    """Exactly one of the two. An empty list of ids becomes a condition that nothing meets."""
    if (ids is None) == (where is None):
        raise UsageError("give either ids or --where")
    if ids is None:
        return [], text(where, "where")
    numbers = [integer(id, "each id") for id in one_or_many(ids, "ids")]
    return numbers, None if numbers else "false"


def _wrong(name: str, wanted: str, value: Any) -> UsageError:
    return UsageError(f"{name} must be {wanted}, not {value!r:.80}")
