"""The changes of loudness, pitch and length that were asked for, made to any method's speech."""

from dataclasses import replace

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.text.records import Style
from synth.records import Prosody, Rendering, Request
from synth.signal_processing.psola import psola
from synth.signal_processing.wsola import HURRIED_HOP_S, wsola
from synth.stages.resources import Resources

RATES, PITCHES = (0.5, 4.0), (-6.0, 6.0)
RATE_LIMITS, PITCH_LIMITS = (0.25, 4.0), (-12.0, 12.0)
"""Of the options and the markup together."""
HURRIED_RATE = 2.0
"""Above it, an even compression would skip whole consonants."""
EMPHASIS_STEP = Style(rate=0.88, pitch_semitones=1.5, volume_db=1.5)


def check_prosody(rate: float, pitch: float) -> None:
    for name, value, (low, high) in (("rate", rate, RATES), ("pitch", pitch, PITCHES)):
        if not low <= value <= high:
            raise CorpusError(f"{name} must be from {low:g} to {high:g}, not {value:g}")


def asked_prosody(
    request: Request, rate: float, pitch: float, voice: Resources, is_accented: bool
) -> Prosody | None:
    """None if nothing is to change. `is_accented` if emphasis has its pitch already."""
    styles = [word.style for word in request.script.words]
    durations = request.given_durations_s
    if (rate, pitch) == (1, 0) and durations is None and set(styles) == {Style()}:
        return None
    # The last row serves the pauses, whose word index is -1.
    table = np.array(
        [(s.rate, _semitones(s, voice), s.volume_db, s.emphasis) for s in (*styles, Style())]
    )
    speed, semitones, volume_db, emphasis = table[request.context["word_index"].repeat(2)].T
    semitones += 0 if is_accented else EMPHASIS_STEP.pitch_semitones * emphasis
    speed, semitones = rate * speed * EMPHASIS_STEP.rate**emphasis, pitch + semitones
    warnings = (
        *_beyond("a rate of {:.3g} times the usual", speed, *RATE_LIMITS),
        *_beyond("a change in pitch of {:+.3g} semitones", semitones, *PITCH_LIMITS),
    )
    return Prosody(
        1 / np.clip(speed, *RATE_LIMITS),
        2 ** (np.clip(semitones, *PITCH_LIMITS) / 12),
        10 ** ((volume_db + EMPHASIS_STEP.volume_db * emphasis) / 20),
        durations,
        warnings,
        (speed > HURRIED_RATE) & (request.context["word_index"] >= 0).repeat(2),
    )


def _beyond(what: str, asked: np.ndarray, low: float, high: float) -> list[str]:
    return [
        f"{what.format(value)} is beyond the limit, and counts as {min(max(value, low), high):g}"
        for value in np.unique(asked.round(2))
        if not low <= value <= high
    ]


def _semitones(style: Style, voice: Resources) -> float:
    """From the voice's usual F0, which is looked up only for a pitch in Hz."""
    if (style.pitch_hz is None and not style.pitch_shift_hz) or not (usual := voice.usual_f0_hz):
        return style.pitch_semitones
    hz = (style.pitch_hz or usual) * 2 ** (style.pitch_semitones / 12) + style.pitch_shift_hz
    return float(12 * np.log2(max(hz, 1) / usual))


def apply_prosody(rendering: Rendering, prosody: Prosody, rate: int) -> Rendering:
    bounds, stretch = rendering.bounds, prosody.stretch
    if prosody.duration_s is not None:
        # Whole phones are scaled, since labels do not say where their halves meet.
        phones = np.diff(bounds[::2]).repeat(2)
        stretch = stretch * 2 * prosody.duration_s * rate / np.maximum(phones, 1)
    centres = (bounds[:-1] + bounds[1:]) / 2
    if (prosody.gain != 1).any():
        gain = np.interp(np.arange(len(rendering.samples)), centres, prosody.gain)
        rendering = replace(rendering, samples=(rendering.samples * gain).astype(np.float32))
    if (prosody.pitch != 1).any():
        rendering = psola(rendering, np.interp(rendering.marks, centres, prosody.pitch))
    if prosody.is_hurried is not None and prosody.is_hurried.any():
        runs = np.diff(prosody.stretch * prosody.is_hurried, prepend=-1).astype(bool).cumsum()
        evened = stretch * _evening(np.diff(bounds) * stretch, runs)
        return wsola(rendering, np.where(prosody.is_hurried, evened, stretch), rate, HURRIED_HOP_S)
    # PSOLA could do this too, but it sounds rougher where it drops or repeats a period.
    return wsola(rendering, stretch, rate) if (stretch != 1).any() else rendering


def _evening(lengths: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """[H] factors that make each phone's length go as its square root, and keep each run's."""
    factors = np.maximum(lengths.reshape(-1, 2).sum(1), 1).repeat(2) ** -0.5
    whole, evened = (np.bincount(runs, own)[runs] for own in (lengths, lengths * factors))
    return factors * whole / np.maximum(evened, 1e-9)
