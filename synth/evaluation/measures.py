"""What is measured of one sentence. Each measure is a sum and a count, so that sentences pool."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from corpusdb.analysis.sampling import ANALYSIS_RATE, to_analysis_rate
from corpusdb.analysis.world import analyze
from corpusdb.errors import CorpusError, import_extra
from corpusdb.store.arrow import Arrays
from corpusdb.store.shards import encode_audio
from corpusdb.text.records import PAUSE
from corpusdb.text.tables import base_language
from corpusdb.timing import FRAME_S
from synth.evaluation.holdout import Reference
from synth.speech import Speech

Tally = dict[str, tuple[float, float]]

ROOT_MEAN_SQUARES = ("f0_rmse_cents", "duration_rmse_ms")
MCD_DB = 10 / np.log(10) * np.sqrt(2)
BACK_OFF_LEVELS = (
    *("halfphone", "nearest-phone", "flagged", "approximate-syllable", "initial-final"),
)
"""The levels at which a unit lacks its target's own neighbour or sounds."""
RESAMPLES = 1000


def of_units(units: Arrays, seconds: float) -> Tally:
    if not units:
        return {}
    halves = units["last_halfphone_id"] - units["first_halfphone_id"] + 1
    backed_off = halves[np.isin(units["level"], BACK_OFF_LEVELS)]
    return {
        "joins_per_s": (units["is_join"].sum(), seconds),
        "back_off_percent": (100 * backed_off.sum(), halves.sum()),
    }


def against_recording(speech: Speech, reference: Reference, f0_range: tuple[float, float]) -> Tally:
    """Phones are paired one to one, and stretched evenly to pair their frames."""
    recorded = np.array(
        [(s.start_s, s.end_s) for s in reference.script.segments if s.phone != PAUSE]
    )
    spoken = np.array([(p.start_s, p.end_s) for p in speech.phones if p.label != PAUSE])
    made = analyze(speech.samples, speech.sample_rate, f0_range)
    times = np.arange(len(reference.frames["f0"])) * FRAME_S
    # Frames inside a phone follow an odd number of starts and ends.
    real = np.flatnonzero(recorded.ravel().searchsorted(times, "right") % 2)
    paired = np.interp(times[real], recorded.ravel(), spoken.ravel())
    own = np.minimum(np.rint(paired / FRAME_S).astype(int), len(made.f0) - 1)
    distances = np.linalg.norm(reference.frames["mcep"][real, 1:] - made.mcep[own, 1:], axis=1)
    real_f0, own_f0 = reference.frames["f0"][real], made.f0[own]
    voiced = (real_f0 > 0) & (own_f0 > 0)
    cents = 1200 * np.log2(own_f0[voiced] / real_f0[voiced])
    milliseconds = 1000 * (np.diff(spoken) - np.diff(recorded))
    return {
        "mcd_db": (MCD_DB * distances.sum(), len(real)),
        "f0_rmse_cents": (np.sum(cents**2), len(cents)),
        "duration_rmse_ms": (np.sum(milliseconds**2), len(milliseconds)),
    }


def recognizer(lang: str) -> Callable[[Speech], Tally]:
    """Word errors by PocketSphinx's English model."""
    if base_language(lang) != "en":
        raise CorpusError(f"the recognizer knows only English, and the corpus is in {lang!r}")
    jiwer = import_extra("jiwer", "asr")
    from pocketsphinx import Decoder

    decoder = Decoder(samprate=ANALYSIS_RATE, loglevel="FATAL")

    def listen(speech: Speech) -> Tally:
        samples = np.pad(to_analysis_rate(speech.samples, speech.sample_rate), ANALYSIS_RATE // 5)
        decoder.start_utt()
        decoder.process_raw(encode_audio(samples, 16), full_utt=True)
        decoder.end_utt()
        said = _words(" ".join(word.label for word in speech.words))
        if not said:
            return {}
        errors = jiwer.process_words(said, _words(decoder.hyp().hypstr if decoder.hyp() else ""))
        wrong = errors.substitutions + errors.deletions + errors.insertions
        return {"wer_percent": (100 * wrong, len(said.split()))}

    return listen


def pooled(tallies: Sequence[Tally], name: str) -> list[float | None]:
    """The measure, and the ends of its 95% interval by a bootstrap over sentences."""
    table = np.array([tally[name] for tally in tallies if name in tally], float).reshape(-1, 2)
    if not table[:, 1].any():
        return [None, None, None]
    draws = table[np.random.default_rng(0).integers(len(table), size=(RESAMPLES, len(table)))]
    totals = draws.sum(1)
    totals = totals[totals[:, 1] > 0]
    interval = np.percentile(totals[:, 0] / totals[:, 1], [2.5, 97.5])
    values = np.array([table[:, 0].sum() / table[:, 1].sum(), *interval])
    return list((np.sqrt(values) if name in ROOT_MEAN_SQUARES else values).round(2).tolist())


def _words(text: str) -> str:
    return " ".join(re.findall(r"\w+", text.lower().replace("'", "")))
