"""Sparing our own processes the import of pandas, which takes longer than most commands.

Where it is installed, Arrow and DuckDB import it just to ask whether a value is a data frame.
"""

import inspect
import sys

_OURS = ("corpusdb", "synth")
_GO_BETWEENS = ("importlib", "_frozen_importlib", "pyarrow", "duckdb")


def hide_pandas() -> None:
    """From our own calls only: a stage or a format from another package can still use it."""
    sys.meta_path.insert(0, _Finder())


class _Finder:
    def find_spec(self, name: str, *_: object) -> None:
        if name == "pandas" and _caller() in _OURS:
            raise ModuleNotFoundError("corpusdb does not use pandas", name=name)


def _caller() -> str | None:
    """The package on whose behalf something is being imported."""
    frame = inspect.currentframe()
    while frame is not None:
        module = str(frame.f_globals.get("__package__") or frame.f_globals.get("__name__"))
        package = module.partition(".")[0]
        if frame.f_globals is not globals() and package not in _GO_BETWEENS:
            return package
        frame = frame.f_back
    return None
