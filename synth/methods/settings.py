"""Settings that only make sense within limits."""

from typing import TYPE_CHECKING

from corpusdb.errors import InputError

if TYPE_CHECKING:
    from synth.voice import Voice


def bounded(voice: "Voice", name: str, low: float, high: float) -> float:
    value = voice.method.settings[name]
    if not low <= value <= high:
        raise InputError(
            voice.method.name, f"{name} must be from {low:g} to {high:g}, not {value:g}"
        )
    return value
