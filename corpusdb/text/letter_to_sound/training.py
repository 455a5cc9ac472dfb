"""Aligns a lexicon's letters with its phones, and counts n-grams of the pairs."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from corpusdb.text.letter_to_sound.model import EDGE, Entry, LetterToSound, spelling

ORDER = 7
_EM_ROUNDS = 6
_EM_WORDS = 20_000
_EXTRA_PHONE_WEIGHT = 0.1
"""The starting weight of a letter that is silent or has more than one phone."""


class _Batch(NamedTuple):
    """Words of one length in letters and in phones."""

    letters: np.ndarray
    """(words, letters)."""
    runs: np.ndarray
    """(width + 1, words, phones + 1): [k, :, j] numbers the k phones that end at j."""
    stressed_runs: np.ndarray
    """The same, with stress told apart."""


def train(entries: Iterable[Entry]) -> LetterToSound:
    spelt = [(spelling(word), phones) for word, phones in entries if word and phones]
    phones_a_letter = sum(len(p) for _, p in spelt) / sum(len(word) for word, _ in spelt)
    width = 2 if phones_a_letter < 1.3 else 4
    letters = sorted({letter for word, _ in spelt for letter in word})
    batches, run_names = _batches(spelt, letters, width)
    weights = _letter_weights(batches, len(letters), len(spelt))
    rows = [_best_runs(b, weights) + b.letters * len(run_names) for b in batches]
    # -1 marks the edges of each word, which is turned back to front.
    stream = np.concatenate(
        [np.pad(row[:, ::-1], ((0, 0), (1, 1)), constant_values=-1).ravel() for row in rows]
        or [np.array([-1, -1])]
    )
    codes, pairs = np.unique(stream, return_inverse=True)
    sounds = ["", *(run_names[code % len(run_names)] for code in codes[1:])]
    return LetterToSound(
        np.array(["", *(letters[code // len(run_names)] for code in codes[1:])]),
        np.array(sounds),
        np.array([sum(sound[-1] == "1" for sound in run.split()) for run in sounds]),
        *_kneser_ney(pairs, len(codes)),
    )


def _batches(
    entries: list[Entry], letters: list[str], width: int
) -> tuple[list[_Batch], list[str]]:
    """The batches, and the phones of each stressed run."""
    shapes: dict[tuple[int, int], list[Entry]] = defaultdict(list)
    for word, phones in entries:
        if len(phones) <= width * len(word):
            shapes[len(word), len(phones)].append((word, phones))
    if not shapes:
        return [], [""]
    sounds = list(dict.fromkeys(sound for _, phones in entries for sound in phones))
    sound_ids = {sound: i for i, sound in enumerate(sounds, 1)}
    first_ids = {phone: i for (phone, _), i in sound_ids.items()}
    unstressed = np.array([0, *(first_ids[phone] for phone, _ in sounds)])
    letter_ids = {letter: i for i, letter in enumerate(letters)}
    spoken = [np.array([[sound_ids[s] for s in p] for _, p in group]) for group in shapes.values()]
    base = len(sounds) + 1
    runs, _ = _numbered_runs([unstressed[phones] for phones in spoken], base, width)
    stressed_runs, codes = _numbered_runs(spoken, base, width)
    names = ["", *(f"{phone}{stress or 0}" for phone, stress in sounds)]
    run_names = [
        " ".join(names[code // base**k % base] for k in reversed(range(width))).strip()
        for code in codes.tolist()
    ]
    written = [np.array([[letter_ids[c] for c in w] for w, _ in g]) for g in shapes.values()]
    return list(map(_Batch, written, runs, stressed_runs)), run_names


def _numbered_runs(
    spoken: list[np.ndarray], base: int, width: int
) -> tuple[list[np.ndarray], np.ndarray]:
    """`_Batch.runs` for each array of phones, and each run's phones as digits in `base`."""
    coded = []
    for phones in spoken:
        codes = np.zeros((width + 1, len(phones), phones.shape[1] + 1), np.int64)
        for k in range(1, width + 1):
            codes[k, :, 1:] = codes[k - 1, :, :-1] * base + phones
        coded.append(codes)
    distinct = np.unique(np.concatenate([np.unique(codes) for codes in coded]))
    return [distinct.searchsorted(codes).astype(np.int32) for codes in coded], distinct


def _letter_weights(batches: list[_Batch], letters: int, words: int) -> np.ndarray:
    """(letters, runs) probability of a run given its letter, by expectation maximization."""
    weights = np.ones((letters, max((int(b.runs.max()) for b in batches), default=0) + 1))
    for batch in batches:
        weights[:, np.unique(batch.runs)] = _EXTRA_PHONE_WEIGHT
    for batch in batches:
        weights[:, np.unique(batch.runs[1, :, 1:])] = 1.0
    stride = max(1, words // _EM_WORDS)
    for _ in range(_EM_ROUNDS):
        counts = np.full(weights.shape, 1e-6)
        for batch in batches:
            _add_counts(counts, batch.letters[::stride], batch.runs[:, ::stride], weights)
        weights = counts / counts.sum(axis=1, keepdims=True)
    return weights


def _add_counts(
    counts: np.ndarray, letters: np.ndarray, runs: np.ndarray, weights: np.ndarray
) -> None:
    (words, length), ends = letters.shape, runs.shape[2]
    widths = range(min(len(runs), ends))
    cells = letters.T[:, None, :, None] * weights.shape[1] + runs
    steps = weights.ravel()[cells]
    forward = np.zeros((length + 1, words, ends))
    backward = np.zeros_like(forward)
    forward[0, :, 0] = backward[length, :, -1] = 1.0
    for i in range(length):
        for k in widths:
            forward[i + 1, :, k:] += forward[i, :, : ends - k] * steps[i, k, :, k:]
    shares = np.zeros_like(steps)
    for i in reversed(range(length)):
        for k in widths:
            onward = backward[i + 1, :, k:] * steps[i, k, :, k:]
            backward[i, :, : ends - k] += onward
            shares[i, k, :, k:] = forward[i, :, : ends - k] * onward
    shares /= np.maximum(forward[length, :, -1:], 1e-300)
    counts += np.bincount(cells.ravel(), shares.ravel(), counts.size).reshape(counts.shape)


def _best_runs(batch: _Batch, weights: np.ndarray) -> np.ndarray:
    """(words, letters) the stressed run of each letter on the likeliest alignment."""
    (words, length), ends = batch.letters.shape, batch.runs.shape[2]
    best = np.full((words, ends), -np.inf)
    best[:, 0] = 0.0
    choices = []
    for i in range(length):
        # Rounded, so that the two letters of "ll" tie exactly and always share out alike.
        steps = np.round(np.log(weights[batch.letters[:, i, None], batch.runs]) * 1024)
        scores = np.full(steps.shape, -np.inf)
        for k in range(min(len(steps), ends)):
            scores[k, :, k:] = best[:, : ends - k] + steps[k, :, k:]
        choices.append(scores.argmax(axis=0))
        best = scores.max(axis=0)
    rows, end = np.arange(words), np.full(words, ends - 1)
    found = np.zeros((words, length), np.int64)
    for i in reversed(range(length)):
        taken = choices[i][rows, end]
        found[:, i] = batch.stressed_runs[taken, rows, end]
        end = end - taken
    return found


def _kneser_ney(stream: np.ndarray, pairs: int) -> tuple[np.ndarray, ...]:
    """The trie's keys, costs, back-off costs and links, for words that each lie between edges."""
    is_start = np.zeros(len(stream), bool)
    is_start[np.flatnonzero(stream == EDGE)[::2]] = True
    ends = np.arange(len(stream))
    nodes = np.zeros(len(stream), np.int64)
    keys, counts, shorter = [], [], []
    total = 1
    for order in range(ORDER):
        parents = nodes[ends - 1] if order else nodes
        level, first, inverse, seen = np.unique(parents * pairs + stream[ends], True, True, True)
        keys.append(level)
        counts.append(seen)
        shorter.append(nodes[ends[first]])
        nodes = np.full(len(stream), -1)
        nodes[ends] = inverse + total
        total += len(level)
        ends = ends[~is_start[ends] & (nodes[ends - 1] >= 0)]
    key, link = np.concatenate(keys), np.concatenate([[0], *shorter])
    parent = key // pairs
    # An n-gram counts the contexts that it follows, unless it can follow none.
    contexts = np.bincount(link[1:], minlength=total)[1:]
    count = np.where(contexts > 0, contexts, np.concatenate(counts))
    bounds = np.cumsum([0, *map(len, keys)])
    levels = [slice(start, stop) for start, stop in pairwise(bounds)]
    discount = np.concatenate([_discounts(count[level]) for level in levels])
    mass = np.bincount(parent, count, total)
    spare = np.divide(np.bincount(parent, discount, total), mass, np.ones(total), where=mass > 0)
    probability = np.full(total, 1 / pairs)
    for rows in levels:
        own = (count[rows] - discount[rows]) / mass[parent[rows]]
        probability[1:][rows] = own + spare[parent[rows]] * probability[link[1:][rows]]
    return (
        key.astype(np.uint32 if total * pairs < 2**32 else np.int64),
        -np.log(probability[1:]).astype(np.float16),
        -np.log(spare).astype(np.float16),
        link.astype(np.int32),
    )


def _discounts(counts: np.ndarray) -> np.ndarray:
    """Chen and Goodman's discount for each count."""
    n = np.bincount(np.minimum(counts, 5), minlength=6) + 1.0
    ratio = n[1] / (n[1] + 2 * n[2])
    steps = [np.clip(k - (k + 1) * ratio * n[k + 1] / n[k], 0.1, k - 0.05) for k in (1, 2, 3)]
    return np.array([0.0, *steps])[np.minimum(counts, 3)]
