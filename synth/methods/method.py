"""Methods, built in or from a user's TOML file."""

import math
import tomllib
from collections import ChainMap
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.textfile import read_text
from synth.methods.stages import STAGES

DEFAULT_METHOD = "hybrid"


@dataclass(frozen=True)
class Method:
    name: str
    targets: str
    renderer: str
    candidates: str = ""
    target_costs: tuple[str, ...] = ()
    join_costs: tuple[str, ...] = ()
    search: str = "unpruned"
    settings: Mapping[str, float] = field(default_factory=dict)
    """Weights, thresholds and sizes: every one that any stage reads."""

    def with_settings(self, settings: Mapping[str, float]) -> "Method":
        return replace(self, settings={**self.settings, **settings})


@cache
def built_in_methods() -> dict[str, Method]:
    """One for each file of data/methods. A setting that a method leaves out has the value of the
    first method that gives it, so that any stages can be combined."""
    paths = (files("corpusdb.data") / "methods").iterdir()
    found = {p.name.removesuffix(".toml"): tomllib.loads(p.read_text("utf-8")) for p in paths}
    names = sorted(found, key=lambda name: (name != DEFAULT_METHOD, name))
    settings = ChainMap(*(found[name].get("settings", {}) for name in names))
    blank = Method("", "", "", settings=dict(settings))
    return {name: _changed(blank, name, found[name], name) for name in names}


def method_file(name: str) -> Path | None:
    return Path(name) if name.lower().endswith(".toml") else None


def load_method(name: str) -> Method:
    """A built-in method's name, or the path of a TOML file that changes one."""
    methods = built_in_methods()
    if name in methods:
        return methods[name]
    if (file := method_file(name)) is None:
        raise CorpusError(f"no method {name!r}; choose {', '.join(methods)} or a .toml file")
    try:
        fields = tomllib.loads(read_text(file))
    except tomllib.TOMLDecodeError as error:
        raise InputError(name, str(error)) from error
    base = fields.pop("base", DEFAULT_METHOD)
    if not isinstance(base, str) or base not in methods:
        raise InputError(name, f"base is {base!r}; choose {', '.join(methods)}")
    return _changed(methods[base], name, fields, name)


def _changed(base: Method, name: str, fields: dict[str, Any], file: str) -> Method:
    settings = fields.pop("settings", {})
    if not isinstance(settings, dict):
        raise InputError(file, "settings must be a table: put [settings] above them")
    for key, value in settings.items():
        if key not in base.settings:
            raise InputError(file, f"no setting {key!r}; there are {', '.join(base.settings)}")
        if not isinstance(value, int | float) or not math.isfinite(value) or value < 0:
            raise InputError(file, f"{key} must be a number from 0 up, not {value!r}")
    stages: dict[str, Any] = {}
    for kind, value in fields.items():
        if kind not in STAGES:
            raise InputError(
                file, f"no key {kind!r}; there are base, {', '.join(STAGES)}, settings"
            )
        takes_many = kind.endswith("_costs")
        names = value if takes_many and isinstance(value, list) else [value]
        for stage in names:
            if not isinstance(stage, str) or stage not in STAGES[kind]:
                raise InputError(file, f"{kind} has no {stage!r}; choose {', '.join(STAGES[kind])}")
        stages[kind] = tuple(names) if takes_many else value
    return replace(base.with_settings(settings), name=name, **stages)
