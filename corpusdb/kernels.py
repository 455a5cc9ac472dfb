"""Compiling with Numba, whose own cache fails where it cannot write."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from corpusdb.unused_scipy import load_numba_without_scipy

load_numba_without_scipy()

from numba import njit  # noqa: E402
from numba.core import caching  # noqa: E402

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(**options: Any) -> Callable[[Function], Function]:
    """`njit(cache=True)`, but a cache that cannot be used only costs the time to compile.

    The cache holds code, so no temporary folder stands in: other users can write there.
    """

    def compiled(function: Function) -> Function:
        dispatcher: Any = njit(**options)(function)
        with suppress(RuntimeError):  # There is no source file to keep a cache for.
            dispatcher._cache = _OptionalCache(function)
        return dispatcher

    return compiled


class _HomeLocator(caching.UserWideCacheLocator):
    def ensure_cache_path(self) -> None:
        # For a user with no home, `~` would be a folder in the working folder.
        if not Path(self.get_cache_path()).is_absolute():
            raise FileNotFoundError("there is no home folder")
        super().ensure_cache_path()


class _ReadOnlyLocator(caching.InTreeCacheLocator):
    """What the owner of the installation has compiled."""

    def ensure_cache_path(self) -> None:
        pass


class _Locators(caching.CompileResultCacheImpl):
    _locator_classes = [  # noqa: RUF012
        caching.UserProvidedCacheLocator,
        caching.InTreeCacheLocator,
        _HomeLocator,
        _ReadOnlyLocator,
    ]


class _OptionalCache(caching.FunctionCache):
    _impl_class = _Locators

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(OSError):
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, result)
