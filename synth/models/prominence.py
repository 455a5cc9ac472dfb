"""Three types of each vowel: as HMMs hear them in the recordings, and as a tree predicts them."""

from collections.abc import Iterator

import numpy as np

from corpusdb.analysis.mfcc import with_deltas
from corpusdb.curation.prominence import CLASSES, lexical_types
from corpusdb.store.arrow import Arrays
from corpusdb.store.subset import within
from synth.models.prominence_hmms import Phrase, choose_types, fit
from synth.models.questions import FULL_CONTEXT
from synth.models.sample import FLAGGED_WEIGHT, Sample, only_within
from synth.models.symbols import Symbols, request_context
from synth.models.training import Training
from synth.models.tree import Forest, grow, squared_error, value_statistics
from synth.records import Request
from synth.signal_processing.tracks import filled_log, to_frames

CEPSTRA = 12
FRAME_STEP = 2
"""The HMMs see a frame every 10 ms."""
LEAST_VOWELS = 40
"""In a leaf."""
NO_TYPE = -1


def train(training: Training) -> Arrays:
    """The HMMs learn from a sample, and then label every vowel of the voice."""
    sample = Sample(training)
    hmms = fit(list(_phrases(training, sample.chosen, sample.symbols)), training.progress)
    ids, types = [np.empty(0, np.int64)], [np.empty(0, np.int8)]
    for phrase in _phrases(training, training.utterances(np.inf), sample.symbols):
        ids.append(phrase.ids[phrase.is_vowel])
        types.append(choose_types(hmms, phrase)[phrase.is_vowel].astype(np.int8))
    # A corrected utterance keeps its id and gets new phones, so theirs are not in its order.
    phone_ids, order = np.unique(np.concatenate(ids), return_index=True)
    model = hmms | {"phone_ids": phone_ids, "types": np.concatenate(types)[order]}
    heard = _labels(model, sample.context["id"])
    questions, codes = sample.asked(FULL_CONTEXT)
    # A voice without a vowel needs a tree too.
    rows = (heard != NO_TYPE) | (heard == NO_TYPE).all()
    statistics = value_statistics(np.eye(len(CLASSES))[heard]) * sample.weights[:, None]
    tree = grow(questions, codes[rows], statistics[rows], squared_error, LEAST_VOWELS)
    return model | sample.vocabulary | tree.arrays("tree") | {"features": np.array(FULL_CONTEXT)}


def digest(training: Training) -> str:
    """Differs once a correction has made a phone another vowel, or no vowel."""
    ((total,),) = training.corpus.rows(
        "SELECT sum(md5_number_lower(p.id || ' ' || base_phone)) FROM phones p "
        "JOIN utterances u ON u.id = p.utterance_id "
        f"WHERE is_vowel AND speaker = ? AND {within(training.subset, 'p.id')}",
        [training.speaker],
    )
    return str(total)


def _phrases(training: Training, utterances: str, symbols: Symbols) -> Iterator[Phrase]:
    """Each run of the voice's phones between pauses, in these utterances."""
    phones = training.corpus.arrays(
        "SELECT p.id, utterance_id, base_phone, is_pause, is_vowel, stress, is_content, "
        "p.start_s - u.start_s AS start_s, p.end_s - u.start_s AS end_s, "
        "p.id IN (SELECT phone_id FROM flags) AS flagged FROM phones p "
        f"JOIN utterances u ON u.id = utterance_id WHERE u.id IN ({utterances}) ORDER BY u.id, p.id"
    )
    codes, types = symbols.phone_codes(phones["base_phone"]), lexical_types(phones)
    weights = np.where(phones["flagged"], FLAGGED_WEIGHT, 1.0)
    edges = to_frames(np.column_stack([phones["start_s"], phones["end_s"]]))
    spoken = np.flatnonzero(training.teaches(phones["id"]) & ~phones["is_pause"])
    ids, firsts = np.unique(phones["utterance_id"][spoken], return_index=True)
    each = training.corpus.signals.each_frames(ids.tolist())
    stretches = training.stretches(utterances)
    for (id, whole), rows in zip(each, np.split(spoken, firsts[1:]), strict=False):
        frames = only_within(whole, stretches[id]) if id in stretches else whole
        runs = np.split(rows, np.flatnonzero(np.diff(rows) > 1) + 1)
        spans = [np.arange(edges[r[0], 0], edges[r[-1], 1] + 1, FRAME_STEP) for r in runs]
        rows = np.concatenate(spans).clip(0, len(frames["f0"]) - 1)
        sound = _sound({name: own[rows] for name, own in frames.items()}, id, training)
        parts = np.split(sound, np.cumsum([len(span) for span in spans]))
        for run, span, part in zip(runs, spans, parts, strict=False):
            with_slopes = with_deltas(part)[:, : 2 * part.shape[1]].copy()
            yield Phrase(
                *(phones["id"][run], codes[run], phones["is_vowel"][run], types[run]),
                *(weights[run], span.searchsorted(edges[run, 0]), with_slopes),
            )


def _sound(frames: Arrays, utterance_id: int, training: Training) -> np.ndarray:
    """[T, 2 + CEPSTRA]: energy at one loudness, log F0 above its median, and mel-cepstra."""
    log_f0 = np.nan_to_num(filled_log(frames["f0"]))
    energy = frames["energy"] + training.gains.gain_db(np.array(utterance_id))
    return np.column_stack([energy, log_f0 - np.median(log_f0), frames["mcep"][:, 1 : 1 + CEPSTRA]])


def _labels(model: Arrays, phone_ids: np.ndarray) -> np.ndarray:
    places = model["phone_ids"].searchsorted(phone_ids)
    is_known = np.append(model["phone_ids"], -1)[places] == phone_ids
    return np.where(is_known, np.append(model["types"], NO_TYPE)[places], NO_TYPE)


class ProminenceModel:
    """A type is a place in CLASSES."""

    def __init__(self, lang: str, arrays: Arrays) -> None:
        self._arrays, self._symbols = arrays, Symbols(lang, arrays)

    def labels(self, phone_ids: np.ndarray) -> np.ndarray:
        """The types of recorded phones, in the same shape. NO_TYPE for all but vowels."""
        return _labels(self._arrays, phone_ids)

    def predict(self, request: Request) -> np.ndarray:
        """[P] the likeliest type of each phone, if it is a vowel."""
        codes = self._symbols(request_context(request), self._arrays["features"].tolist())
        return np.asarray(Forest.of(self._arrays, "tree").means(codes).argmax(axis=1))
