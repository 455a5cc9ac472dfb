"""Sparing Numba the import of SciPy, which takes longer than speaking a sentence.

As it loads, Numba imports SciPy to check its version, and `scipy.linalg` to learn whether
`np.convolve` can use BLAS. No kernel of ours needs either, but those of a host program may.
"""

import inspect
import sys
from importlib import import_module

_ARRAY_MATH = "numba.np.arraymath"
_PROBES = {("numba", "_ensure_critical_deps"), (_ARRAY_MATH, "_check_blas")}


def load_numba_without_scipy() -> None:
    """The question about BLAS is put off until a kernel that is being compiled depends on it."""
    sys.meta_path.insert(0, finder := _Finder())
    try:
        names = vars(import_module(_ARRAY_MATH))
    finally:
        sys.meta_path.remove(finder)
    if names.get("_HAVE_BLAS") is False:
        names["_HAVE_BLAS"] = _HasBlas()


class _HasBlas:
    def __bool__(self) -> bool:
        return bool(import_module(_ARRAY_MATH)._check_blas())


class _Finder:
    def find_spec(self, name: str, *_: object) -> None:
        if name not in ("scipy", "scipy.linalg"):
            return
        frame = inspect.currentframe()
        while frame is not None:
            if (frame.f_globals.get("__name__"), frame.f_code.co_name) in _PROBES:
                raise ModuleNotFoundError("no kernel of corpusdb uses SciPy", name=name)
            frame = frame.f_back
