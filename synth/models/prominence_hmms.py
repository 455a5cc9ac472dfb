"""HMMs that hear whether a vowel is unstressed, stressed or accented (iiit-2008, section 5).

Each phone has three states with a diagonal Gaussian each, and a vowel has such an HMM for each
type that the lexicon ever gives it. Forced alignment runs through a vowel's HMMs in parallel, and
the one on the best path is its label.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from corpusdb.align.network import START
from corpusdb.align.search import WIDEST_BAND, trace
from corpusdb.curation.prominence import CLASSES, RETRAININGS
from corpusdb.progress import SILENT, Progress
from corpusdb.store.arrow import Arrays
from synth.models.sample import STATES
from synth.models.symbols import CODES

SHAPE = (CODES, len(CLASSES), STATES)
"""Of the states, by phone and type. A consonant has the first type alone."""
PRIOR_FRAMES = 20
"""A state with this many frames is half its own, and half what the vowel's types share."""
VARIANCE_FLOOR = 0.01
"""As a share of the variance of all frames."""


@dataclass(frozen=True)
class Phrase:
    """P phones that were said without a pause, and their T frames."""

    ids: np.ndarray
    phones: np.ndarray
    """[P] codes."""
    is_vowel: np.ndarray
    types: np.ndarray
    """[P] by the lexicon."""
    weights: np.ndarray
    starts: np.ndarray
    """[P] the frame at which the corpus's labels start each."""
    frames: np.ndarray
    """[T, D]."""


@dataclass(frozen=True)
class Alignment:
    """For each of T frames, its phone's place in the phrase, its type and its state."""

    places: np.ndarray
    types: np.ndarray
    states: np.ndarray


def fit(phrases: Sequence[Phrase], progress: Progress = SILENT) -> Arrays:
    """Trained on the lexicon's types, and then RETRAININGS times on their own."""
    hmms = _estimate(phrases, [_as_labelled(phrase) for phrase in phrases])
    is_known = hmms["is_known"]
    for _ in progress.track(range(RETRAININGS), "Training prominence HMMs", RETRAININGS):
        hmms = _estimate(phrases, [_align(hmms, phrase) for phrase in phrases])
        hmms["is_known"] = is_known
    return hmms


def choose_types(hmms: Arrays, phrase: Phrase) -> np.ndarray:
    """[P] places in CLASSES. Phones that are too short to align keep the lexicon's."""
    alignment, types = _align(hmms, phrase), phrase.types.copy()
    types[alignment.places] = alignment.types
    return types


def _as_labelled(phrase: Phrase) -> Alignment:
    """The corpus's own times, with each phone cut into equal states."""
    frames = np.arange(len(phrase.frames))
    places = phrase.starts.searchsorted(frames, "right") - 1
    lengths = np.diff(phrase.starts, append=len(frames))
    states = STATES * (2 * (frames - phrase.starts[places]) + 1) // (2 * lengths[places])
    return Alignment(places, (phrase.types * phrase.is_vowel)[places], states)


def _align(hmms: Arrays, phrase: Phrase) -> Alignment:
    is_known = hmms["is_known"][phrase.phones]
    is_known[~is_known.any(axis=1), 0] = True
    places, types = (own.repeat(STATES) for own in np.nonzero(is_known))
    nodes = np.arange(len(places))
    states = nodes % STATES
    # A state is entered from the one before it, or from the end of any HMM of the last phone.
    ends: list[list[int]] = [[START], *([] for _ in phrase.phones)]
    for node in nodes[STATES - 1 :: STATES].tolist():
        ends[places[node] + 1].append(node)
    arcs = [[n - 1] if n % STATES else ends[place] for n, place in enumerate(places.tolist())]
    arcs.append(ends[-1])
    counts = [len(own) for own in arcs]
    used, rows = np.unique(
        np.ravel_multi_index((phrase.phones[places], types, states), SHAPE), return_inverse=True
    )
    # Every frame pays for staying, so entering a state pays for leaving it and refunds one stay.
    stay = hmms["stay"].ravel()[used]
    costs = np.append(np.log(stay / (1 - stay))[rows], 0).repeat(counts)
    path, is_complete = trace(
        (_log_likelihoods(hmms, used, phrase.frames) + np.log(stay)).astype(np.float32),
        *(1.0, rows.astype(np.int32), np.cumsum([0, *counts]).astype(np.int32)),
        np.array([source for own in arcs for source in own], np.int32),
        *(costs, min(len(nodes), WIDEST_BAND), 0),
    )
    if not is_complete:
        return _as_labelled(phrase)
    return Alignment(places[path], types[path], states[path])


def _log_likelihoods(hmms: Arrays, states: np.ndarray, frames: np.ndarray) -> np.ndarray:
    """[T, states], up to a constant."""
    size = frames.shape[1]
    means, variances = (hmms[name].reshape(-1, size)[states] for name in ("means", "variances"))
    precisions = 1 / variances
    constants = (means**2 * precisions + np.log(variances)).sum(axis=1)
    return np.asarray(frames @ (means * precisions).T - (frames**2 @ precisions.T + constants) / 2)


def _estimate(phrases: Sequence[Phrase], alignments: Sequence[Alignment]) -> Arrays:
    pairs = list(zip(phrases, alignments, strict=True))
    frames = np.concatenate([phrase.frames for phrase in phrases])
    weights = np.concatenate([phrase.weights[own.places] for phrase, own in pairs])
    rows = np.concatenate(
        [np.ravel_multi_index((p.phones[a.places], a.types, a.states), SHAPE) for p, a in pairs]
    )
    is_entry = np.concatenate(
        [np.diff(own.places * STATES + own.states, prepend=-1) > 0 for own in alignments]
    )

    def means(values: np.ndarray) -> np.ndarray:
        """values [frames, K] to [*SHAPE, K]. A rare state leans on its phone, and that on all."""
        sums = np.stack([np.bincount(rows, weights * own, np.prod(SHAPE)) for own in values.T], -1)
        sums = sums.reshape(*SHAPE, -1)
        shared = (sums.sum(1, keepdims=True) + values.mean(0)) / (counts.sum(1, keepdims=True) + 1)
        return np.asarray((sums + PRIOR_FRAMES * shared) / (counts + PRIOR_FRAMES))

    counts = np.bincount(rows, weights, np.prod(SHAPE)).reshape(*SHAPE, 1)
    centres = means(frames)
    variances = np.maximum(means(frames**2) - centres**2, VARIANCE_FLOOR * frames.var(0) + 1e-9)
    return {
        "means": centres.astype(np.float32),
        "variances": variances.astype(np.float32),
        "stay": 1 - means(is_entry[:, None])[..., 0].clip(0.01, 0.99),
        "is_known": counts.sum(axis=(2, 3)) > 0,
    }
