"""MaryTTS's audio effects: those that we can make, and the refusal of the others."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from corpusdb.errors import CorpusError
from synth.pipeline.prosody import RATES
from synth.records import Request
from synth.speech import Speech

NOT_SELECTED = ("", "off", "false", "no", "0")


class _Parameter(NamedTuple):
    name: str
    default: float
    """MaryTTS's, for an effect that is selected with no parameter."""
    low: float
    high: float


_PARAMETERS = {
    "Volume": _Parameter("amount", 2.0, 0.0, 10.0),
    "Rate": _Parameter("durScale", 1.5, 1 / RATES[1], 1 / RATES[0]),
    "F0Add": _Parameter("f0Add", 50.0, -300.0, 300.0),
    "F0Scale": _Parameter("f0Scale", 2.0, 1.0, 1.0),
}


@dataclass(frozen=True)
class Effects:
    gain: float
    rate: float
    shift_hz: float

    def shifted(self, request: Request) -> Request:
        """As SSML's `pitch="+50Hz"` round the whole text would."""
        words = tuple(
            replace(
                w, style=replace(w.style, pitch_shift_hz=w.style.pitch_shift_hz + self.shift_hz)
            )
            for w in request.script.words
        )
        return replace(request, script=replace(request.script, words=words))

    def amplified(self, speech: Speech) -> Speech:
        samples, warnings = speech.samples * self.gain, speech.warnings
        if self.gain > 1 and np.abs(samples).max() > 1:
            warnings = (*warnings, f"a Volume of {self.gain:g} clips the speech")
        return replace(speech, samples=samples, warnings=warnings)


def asked_effects(fields: Mapping[str, str]) -> Effects:
    values = {name: _value(name, written) for name, written in _selected(fields)}
    return Effects(values.get("Volume", 1), 1 / values.get("Rate", 1), values.get("F0Add", 0))


def _selected(fields: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each effect's name and its parameters."""
    for key, value in fields.items():
        if chosen := re.fullmatch(r"effect_(.*)_selected", key):
            if value.lower() not in NOT_SELECTED:
                yield chosen[1], fields.get(f"effect_{chosen[1]}_parameters", "")
        elif key.lower() == "effects":
            # As MaryTTS's Java interface writes them: Volume(amount:2)+Rate(durScale:1.2)
            yield from re.findall(r"([^\s+,(]+)\s*(?:\(([^()]*)\))?", value)


def _value(effect: str, written: str) -> float:
    if effect not in _PARAMETERS:
        raise CorpusError(
            f"cannot make the effect {effect[:40]!r}; there are Volume, Rate and F0Add"
        )
    name, value, low, high = _PARAMETERS[effect]
    if written := written.strip(" ;,"):
        given = re.fullmatch(
            rf"(?i){name}\s*[:=]\s*([-+]?(?:\d+\.?\d{{0,20}}|\.\d+))", written[:80]
        )
        if not given:
            raise CorpusError(f"the effect {effect} takes `{name}:NUMBER;`, not {written[:40]!r}")
        value = float(given[1])
    if low <= value <= high:
        return value
    if effect == "F0Scale":
        raise CorpusError("cannot make the effect 'F0Scale', which changes the range of the pitch")
    raise CorpusError(f"the effect {effect} takes {name} from {low:g} to {high:g}, not {value:g}")
