"""Sparing Numba the import of SciPy, which takes longer than speaking a sentence.

As it loads, Numba imports SciPy to check its version, and `scipy.linalg` to learn whether
`np.convolve` can use BLAS. It does without both, and imports them again if a kernel needs them.
"""

import inspect
import sys

_PROBES = {("numba", "_ensure_critical_deps"), ("numba.np.arraymath", "_check_blas")}


def hide_scipy_from_numba() -> None:
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(self, name: str, *_: object) -> None:
        if name not in ("scipy", "scipy.linalg"):
            return
        frame = inspect.currentframe()
        while frame is not None:
            if (frame.f_globals.get("__name__"), frame.f_code.co_name) in _PROBES:
                raise ModuleNotFoundError("no kernel of corpusdb uses SciPy", name=name)
            frame = frame.f_back
