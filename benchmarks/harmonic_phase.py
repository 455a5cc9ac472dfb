"""Harmonic analysis and resynthesis of ten recordings, by kind of phase and of frame.

python benchmarks/harmonic_phase.py CORPUS
"""

import sys

import numpy as np

from corpusdb.analysis.mfcc import mfcc
from synth.models.harmonic import PHASE_POINTS, Periods
from synth.records import Rendering
from synth.stages.harmonics import FrameSettings, speaker_codec
from synth.stages.renderers.harmonic import resynthesize
from synth.voice import Voice

CONDITIONS = {
    "full phase": (False, PHASE_POINTS, 1, 0),
    "96 components": (False, 96, 1, 0),
    "48 components": (False, 48, 1, 0),
    "random phase": (False, PHASE_POINTS, 1, 1),
    "zero phase": (False, PHASE_POINTS, 0, 0),
    "Blackman frame": (True, PHASE_POINTS, 1, 0),
}
"""`blackman_frame`, phase components, `phase_scale` and `phase_noise`."""


def main(db: str) -> None:
    with Voice(db, method="harmonic") as voice:
        rate = voice.sample_rate
        query = "SELECT id FROM utterances WHERE speaker = ? ORDER BY id LIMIT 10"
        takes = [
            voice.resources.recordings.take(id)
            for (id,) in voice.corpus.rows(query, [voice.speaker])
        ]
        for name, (is_blackman, components, *phase) in CONDITIONS.items():
            settings, scores = FrameSettings(blackman_frame=is_blackman), []
            codec, usual_f0 = speaker_codec(voice.resources, settings, components)
            for take in takes:
                sound, bounds = take.cut(0, len(take.pcm)), np.array([0, len(take.pcm)])
                source = Rendering(sound, bounds, take.marks, take.voiced)
                periods = Periods.of(take.marks, take.voiced, rate, usual_f0)
                made = resynthesize(codec, source, periods, bounds, periods.lengths, *phase).samples
                apart = np.linalg.norm(mfcc(made, rate) - mfcc(sound, rate), axis=1).mean()
                scores.append((10 * np.log10(sound.var() / (made - sound).var()), apart))
            snr_db, apart = np.mean(scores, axis=0)
            print(f"{name:14} SNR {snr_db:5.1f} dB, MFCC distance {apart:.2f}")


if __name__ == "__main__":
    main(sys.argv[1])
