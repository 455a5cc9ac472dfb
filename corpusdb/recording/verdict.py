"""What is wrong with a take, in words for the person at the microphone."""

import threading
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass

import duckdb
import numpy as np
import pyarrow as pa

from corpusdb.align.word_check import Reading, WordCheck
from corpusdb.analysis.take import TakeMeasures, measure_take
from corpusdb.analysis.world import FEWEST_VOICED_FRAMES, voiced_f0
from corpusdb.progress import some
from corpusdb.store.connection import VIEWS
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import registered
from corpusdb.text.records import Word

SILENT_DB = -65
QUIET_DB = -45
"""Of the speech against full scale. Under it, 16 bits have too few steps for the weak sounds."""
LOUDER_DB = 10
OWN_PITCH_SEMITONES = (-4.5, 6.5)
"""Around the usual pitch. Questions and exclamations lie higher."""
MARGIN_S = (0.2, 0.4)
"""The least and the most silence that is kept before and after the speech."""
EDGE_S = 0.02
WORDLESS_S = 1.0
MOST_NAMED_SHARE = 0.4
"""With more of the words amiss, it was another sentence."""

UNLIKE = "unlike the earlier takes"
ADVICE = {
    "clipped": "It is too loud, and distorted. Turn the microphone down, or sit further from it.",
    "too quiet": "It is too quiet. Move closer to the microphone, or turn it up.",
    "noisy": "There is too much noise. Switch off fans, close the window, and keep still.",
    "cut off": "It is cut off. Leave a moment of silence before and after the sentence.",
    UNLIKE: "It sounds unlike your earlier takes. Use the same microphone, room and distance.",
}
KIND_OF_FAULT = {"quiet": "too quiet", "another room": UNLIKE}
"""Where the view `recording_faults` has another name."""
NEW_ID = -1


@dataclass(frozen=True)
class Fault:
    kind: str
    advice: str
    detail: str = ""


@dataclass(frozen=True)
class Verdict:
    faults: tuple[Fault, ...]
    kept: slice
    """The samples without the needless silence, and the keys' clicks, at each end."""


NO_SOUND = Fault("silent", "Nothing was heard. Is the right microphone chosen, and not muted?")
TOO_SHORT = Fault("too short", "It ended before any word. Stop only after the sentence.")


class Judge:
    def __init__(self, lang: str) -> None:
        self._words = WordCheck(lang)
        self._lock = threading.Lock()

    def judge(
        self, samples: np.ndarray, rate: int, words: Sequence[Word], earlier: pa.Table
    ) -> Verdict:
        """`earlier` is from `earlier_takes`."""
        with self._lock:
            reading = self._words.read(samples, rate, words)
        if reading.span_s is None and len(samples) < WORDLESS_S * rate:
            return Verdict((TOO_SHORT,), slice(None))
        kept = _trimmed(samples, rate, reading)
        measures = measure_take(samples[kept], rate)
        if measures.speech_db < SILENT_DB:
            return Verdict((NO_SOUND,), slice(None))
        found = dict(_against_the_others(samples[kept], rate, measures, earlier))
        if measures.speech_db < QUIET_DB:
            found["too quiet"] = f"the speech is at {measures.speech_db:.0f} dB of full scale"
        if found.keys() - {UNLIKE}:  # Then that is why it is unlike them.
            found.pop(UNLIKE, None)
        faults = [Fault(kind, ADVICE[kind], found[kind]) for kind in ADVICE if kind in found]
        if not reading.is_right:
            faults.append(Fault("not the words shown", _misreading(reading, words)))
        return Verdict(tuple(faults), kept)


def earlier_takes(corpus: Corpus, speaker: str) -> pa.Table:
    return corpus.table(
        "SELECT m.*, duration_s, samples, f0 FROM recording_measures m "
        "JOIN utterances ON id = utterance_id WHERE speaker = ?",
        [speaker],
    )


def _against_the_others(
    samples: np.ndarray, rate: int, measures: TakeMeasures, earlier: pa.Table
) -> Iterator[tuple[str, str]]:
    """Kinds of fault with their details. Most are the view's, as if the take were in the corpus."""
    own = {"utterance_id": NEW_ID, "duration_s": len(samples) / rate, "samples": len(samples)}
    new = pa.Table.from_pylist([asdict(measures) | own], earlier.schema)
    with duckdb.connect() as db, registered(db, takes=pa.concat_tables([earlier, new])):
        db.execute(
            "CREATE TABLE recording_measures AS SELECT * EXCLUDE (duration_s, samples) FROM takes;"
            "CREATE TABLE utterances AS "
            "SELECT utterance_id AS id, '' AS speaker, '' AS name, duration_s, samples FROM takes;"
            + (VIEWS / "recordings.sql").read_text("utf-8")
        )
        ((usual_db, usual_f0),) = db.execute(
            f"SELECT median(speech_db), median(f0) FROM takes WHERE utterance_id != {NEW_ID}"
        ).fetchall()
        query = f"SELECT fault, detail FROM recording_faults WHERE utterance_id = {NEW_ID}"
        for fault, detail in db.execute(query).fetchall():
            yield KIND_OF_FAULT.get(fault, fault), detail
    if len(earlier) >= 3 and measures.speech_db > usual_db + LOUDER_DB:
        yield UNLIKE, f"{measures.speech_db - usual_db:.0f} dB over the usual level"
    if usual_f0 and len(f0 := voiced_f0(samples, rate)) >= FEWEST_VOICED_FRAMES:
        pitch = float(np.median(f0))
        lowest, highest = OWN_PITCH_SEMITONES
        if not lowest <= 12 * np.log2(pitch / usual_f0) <= highest:
            yield UNLIKE, f"the voice is at {pitch:.0f} Hz, where {usual_f0:.0f} is usual"


def _trimmed(samples: np.ndarray, rate: int, reading: Reading) -> slice:
    """Each end is cut at its quietest. Where the words are in doubt, so is the silence."""
    if reading.span_s is None or reading.missing:
        return slice(None)
    start, end = (round(time_s * rate) for time_s in reading.span_s)
    least, most, step = (round(seconds * rate) for seconds in (*MARGIN_S, EDGE_S))

    def quietest(first: int) -> int:
        places = range(max(0, first), min(first + most - least, len(samples)) - step + 1, step)
        return min(places, key=lambda at: float(samples[at : at + step].var()))

    return slice(
        quietest(start - most) if start - least >= step else 0,
        quietest(end + least) + step if end + least + step <= len(samples) else None,
    )


def _misreading(reading: Reading, words: Sequence[Word]) -> str:
    if len(reading.missing) + len(reading.strays) > max(2, MOST_NAMED_SHARE * len(words)):
        return "These do not sound like the words shown."
    if reading.missing:
        missed = [f"“{words[place].text}”" for place in reading.missing]
        return f"{some(missed)} {'were' if missed[1:] else 'was'} not heard."
    place = reading.strays[0]
    where = f"after “{words[place - 1].text}”" if place else "before the first word"
    return f"Something else was heard {where}."
