"""Times for the phones of one recording."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from corpusdb.align.durations import REACH_FRAMES, refine_edges, visits
from corpusdb.align.model import STATES, AcousticModel, lacks_treble, observe
from corpusdb.align.network import Network, build_network
from corpusdb.align.search import Path, find_path
from corpusdb.align.transcript_fit import MISMATCH, why_mismatched, why_unusable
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
    return _script(model, network, path, words, duration_s)


def _script(
    model: AcousticModel, network: Network, path: Path, words: tuple[Word, ...], duration_s: float
) -> Script:
    rows, edges = visits(network, path)
    slots = network.node_slots[path.nodes[edges[:-1]]]
    edges = refine_edges(path.ratios, rows, edges, model.durations, REACH_FRAMES)
    ratios = path.ratios[np.arange(edges[-1]), np.repeat(rows, np.diff(edges))]
    # A change of state lies midway between two frames' centres.
    times = [0.0, *((np.arange(1, edges[-1]) - 0.5) / FRAMES_PER_S).tolist(), duration_s]
    segments, choices = [], {}
    for first, last in pairwise(np.flatnonzero(np.diff(slots, prepend=-1, append=-1))):
        slot = network.slots[slots[first]]
        start, *ends = edges[first : last + 1].tolist()
        if slot.phone == PAUSE:
            ends = [start + (ends[0] - start) * (state + 1) // STATES for state in range(STATES)]
        else:
            choices[slot.word] = slot.pronunciation
        segments.append(
            Segment(
                slot.phone,
                start_s=times[start],
                end_s=times[ends[-1]],
                state_ends_s=tuple(times[end] for end in ends),
                score=float(ratios[start : ends[-1]].mean()),
            )
        )
    return Script(tuple(_prefer(word, choices[i]) for i, word in enumerate(words)), tuple(segments))


def _prefer(word: Word, choice: int) -> Word:
    if choice == 0:
        return word
    others = list(word.pronunciations)
    return replace(word, pronunciations=(others.pop(choice), *others))
