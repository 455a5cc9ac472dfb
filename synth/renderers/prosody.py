"""The changes of loudness, pitch and length that were asked for, made to any method's speech."""

from dataclasses import replace

import numpy as np

from synth.records import Prosody, Rendering
from synth.renderers.psola import psola
from synth.renderers.wsola import wsola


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
    # PSOLA could do this too, but it sounds rougher where it drops or repeats a period.
    return wsola(rendering, stretch, rate) if (stretch != 1).any() else rendering
