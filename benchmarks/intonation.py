"""A voice's intonation beside its speaker's, and how its questions end, by Praat's F0.

python benchmarks/intonation.py DB HELDOUT [--method hybrid] [--first N]

HELDOUT holds recordings of the speaker that DB lacks. Praat comes with the package parselmouth,
which is under the GPL and which nothing else in this project imports.
"""

import argparse
import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from listening_models import required
from measuring import run
from scipy.spatial.distance import cdist
from sentence_lists import SENTENCES, count, read_sentences

from corpusdb.analysis.sampling import ANALYSIS_RATE, resample
from corpusdb.formats.audio import read_audio
from corpusdb.formats.layouts import read_source
from synth import Voice

FRAME_S, WINDOW_S, CEPSTRA = 0.01, 0.025, 12
NOISE = 1e-3
"""Added to speech with a peak of 1, so that its pauses match those of a recording."""
ANY_VOICE_HZ, AROUND_MEDIAN = (60, 500), (0.6, 2.2)
"""The F0 range of Praat's first pass, and that of its second as factors on the first's median."""
ADVANCE_COSTS = np.array([0.2, 0, 0.2, 0.5, 1])
"""Of going on by 0 to 4 spoken frames in one recorded frame, in mean distances between frames."""
STEP_SEMITONES, RISE_SEMITONES, ENDING_FRAMES = 1.5, 2, 10


@dataclass(frozen=True)
class Contour:
    """From the first voiced frame to the last."""

    semitones: np.ndarray
    """[T], NaN where unvoiced."""
    cepstra: np.ndarray
    """[T, CEPSTRA], less their mean."""

    @property
    def voiced(self) -> np.ndarray:
        return self.semitones[np.isfinite(self.semitones)]

    @property
    def ending(self) -> float:
        return np.median(self.voiced[-ENDING_FRAMES:]) - np.median(self.voiced)


SHARES: dict[str, Callable[[Contour], float]] = {
    "range": lambda c: np.percentile(c.voiced, 95) - np.percentile(c.voiced, 5),
    "steps": lambda c: np.count_nonzero(abs(np.diff(c.semitones)) > STEP_SEMITONES),
    "speaking_time": lambda c: len(c.semitones),
}


def contour_of(samples: np.ndarray, rate: int) -> Contour:
    signal = resample(samples.astype(float), rate, ANALYSIS_RATE)
    noise = NOISE * np.random.default_rng(0).standard_normal(len(signal))
    sound = required("parselmouth").Sound(signal / abs(signal).max() + noise, ANALYSIS_RATE)

    def track(floor: float, ceiling: float) -> tuple[np.ndarray, np.ndarray]:
        pitch = sound.to_pitch_ac(time_step=FRAME_S, pitch_floor=floor, pitch_ceiling=ceiling)
        hz = pitch.selected_array["frequency"]
        if not len(voiced := hz.nonzero()[0]):
            raise SystemExit("error: Praat finds no voiced frame in one of the sentences")
        span = slice(voiced[0], voiced[-1] + 1)
        return pitch.xs()[span], np.where(hz, hz, np.nan)[span]

    median = np.nanmedian(track(*ANY_VOICE_HZ)[1])
    times, hz = track(*(median * factor for factor in AROUND_MEDIAN))
    mfcc = sound.to_mfcc(CEPSTRA, WINDOW_S, FRAME_S)
    cepstra = np.column_stack([np.interp(times, mfcc.xs(), c) for c in mfcc.to_array()[1:]])
    return Contour(12 * np.log2(hz), cepstra - cepstra.mean(axis=0))


def matching_frames(recorded: np.ndarray, spoken: np.ndarray) -> np.ndarray:
    """[R] the spoken frame of each recorded one, by time warping of cepstra [R, C] and [S, C]."""
    distances = cdist(recorded, spoken)
    costs, reach = ADVANCE_COSTS * distances.mean(), len(ADVANCE_COSTS) - 1
    totals = np.full((len(recorded), reach + len(spoken)), np.inf)
    totals[0, reach] = distances[0, 0]
    # [R, S, 5]: a live view of the totals from which each frame is reached, by size of advance.
    origins = np.lib.stride_tricks.sliding_window_view(totals, reach + 1, axis=1)[..., ::-1]
    for frame in range(1, len(recorded)):
        totals[frame, reach:] = distances[frame] + (origins[frame - 1] + costs).min(axis=1)
    matches = np.full(len(recorded), len(spoken) - 1)
    for frame in reversed(range(len(recorded) - 1)):
        later = matches[frame + 1]
        matches[frame] = later - (origins[frame, later] + costs).argmin()
    return matches


def correlation(spoken: Contour, recorded: Contour) -> float:
    warped = spoken.semitones[matching_frames(recorded.cepstra, spoken.cepstra)]
    voiced = np.isfinite(warped + recorded.semitones)
    return np.corrcoef(warped[voiced], recorded.semitones[voiced])[0, 1]


def likeness(spoken: list[Contour], recorded: list[Contour]) -> dict[str, float]:
    shares = {name: sum(map(f, spoken)) / sum(map(f, recorded)) for name, f in SHARES.items()}
    return {"correlation": np.mean(list(map(correlation, spoken, recorded))), **shares}


def rises(say: Callable[[str], Contour], questions: list[str]) -> dict[str, float]:
    """Each question is set beside the same words with a full stop."""
    above = [say(text).ending - say(text.removesuffix("?") + ".").ending for text in questions]
    return {"rising": sum(rise >= RISE_SEMITONES for rise in above), "median": np.median(above)}


def report(name: str, sentences: int, figures: dict[str, float]) -> None:
    rounded = {key: np.round(value, 3).item() for key, value in figures.items()}
    print(json.dumps({"of": name, "sentences": sentences, **rounded}), flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db", type=Path)
    parser.add_argument("heldout", type=Path)
    parser.add_argument("--method", default="hybrid")
    parser.add_argument("--first", type=count, metavar="N", help="use N sentences of each list")
    args = parser.parse_args()
    first = args.first or None
    with Voice(args.db, method=args.method) as voice:

        def say(text: str) -> Contour:
            speech = voice.speak(text)
            return contour_of(speech.samples, speech.sample_rate)

        recordings = read_source(args.heldout, voice.lang).recordings[:first]
        takes = (read_audio(r.audio, r.start_s, r.end_s, r.channel) for r in recordings)
        recorded = [contour_of(take.samples, take.rate) for take in takes]
        report("recordings", len(recorded), likeness([say(r.text) for r in recordings], recorded))
        for name in ("yes-no-questions", "wh-questions"):
            questions = list(read_sentences(SENTENCES / f"{name}.txt", first).values())
            report(name, len(questions), rises(say, questions))


if __name__ == "__main__":
    run(main)
