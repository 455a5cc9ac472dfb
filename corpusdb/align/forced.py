"""Times for the phones of one recording."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from corpusdb.align.model import STATES, AcousticModel, lacks_treble, observe
from corpusdb.align.network import Network, build_network
from corpusdb.align.search import Path, find_path
from corpusdb.align.verdict import MISMATCH, why_mismatched, why_unusable
from corpusdb.errors import CorpusError
from corpusdb.text.records import PAUSE, Script, Segment, Word
from corpusdb.timing import FRAMES_PER_S


def align(
    model: AcousticModel, features: np.ndarray, words: tuple[Word, ...], duration_s: float
) -> Script:
    """features is [T, 13] MFCCs. Raises CorpusError if the words are not what was said."""
    if reason := why_unusable(features, words):
        raise CorpusError(reason)
    if not model.phones:
        raise CorpusError(
            f"{MISMATCH}, nor does that of the other recordings: "
            "check the language, and that the transcripts belong to these files"
        )
    network = build_network(model, words)
    path = find_path(model, network, observe(features))
    if why_mismatched(path, model.misfits) and lacks_treble(features):
        path = find_path(model.without_treble, network, observe(features))
    if reason := why_mismatched(path, model.misfits):
        raise CorpusError(reason)
    return _script(network, path, words, duration_s)


def _script(network: Network, path: Path, words: tuple[Word, ...], duration_s: float) -> Script:
    frame_slots = network.node_slots[path.nodes]
    edges = np.flatnonzero(np.diff(frame_slots, prepend=-1, append=-1)).tolist()
    # A change of state lies midway between two frames' centres.
    times = [0.0, *((np.arange(1, len(frame_slots)) - 0.5) / FRAMES_PER_S).tolist(), duration_s]
    segments, choices = [], {}
    for start, end in pairwise(edges):
        slot = network.slots[frame_slots[start]]
        if slot.phone == PAUSE:
            inner = [start + (end - start) * state // STATES for state in range(1, STATES)]
        else:
            inner = list(start + 1 + np.flatnonzero(np.diff(path.rows[start:end])))
            choices[slot.word] = slot.pronunciation
        segments.append(
            Segment(
                slot.phone,
                start_s=times[start],
                end_s=times[end],
                state_ends_s=tuple(times[frame] for frame in (*inner, end)),
                score=float(path.ratios[start:end].mean()),
            )
        )
    return Script(tuple(_prefer(word, choices[i]) for i, word in enumerate(words)), tuple(segments))


def _prefer(word: Word, choice: int) -> Word:
    if choice == 0:
        return word
    others = list(word.pronunciations)
    return replace(word, pronunciations=(others.pop(choice), *others))
