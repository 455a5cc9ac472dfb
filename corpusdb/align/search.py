"""The path of a recording through its network, and how well it fits."""

from dataclasses import dataclass

import numpy as np

from corpusdb.align.model import PAUSE_COMPONENTS, AcousticModel
from corpusdb.align.network import PAUSE_ROW, START, Network
from corpusdb.kernels import kernel

ACOUSTIC_SCALE = 0.12
"""Frames overlap, so their likelihoods overstate the evidence."""
STRAY_SOUND_COST = 12.0
"""A pause can hold any sound, at this much log likelihood a frame below the best state."""
WIDEST_BAND = 1024
"""Nodes searched in each frame, about 20 words. Each takes a byte: 250 MB for 20 minutes."""


@dataclass(frozen=True, slots=True)
class Path:
    nodes: np.ndarray
    """[T]."""
    rows: np.ndarray
    """[T]: the row of the model that explains each frame, or -1 for a stray sound."""
    ratios: np.ndarray
    """[T, rows]: every state's log likelihood less the best one's. PAUSE_ROW is the pause's."""
    is_pause: np.ndarray
    """[T]."""
    is_complete: bool
    """False if the audio ended before the text."""
    misfit: float
    """The mean of -ratios along the path, pauses that sound like pauses aside."""


def find_path(
    model: AcousticModel,
    network: Network,
    observations: np.ndarray,
    scale: float = ACOUSTIC_SCALE,
    seed: int = 0,
) -> Path:
    """The likeliest path or, given a seed, one drawn at random by its probability."""
    ratios = model.log_likelihoods(observations)
    ratios -= ratios.max(axis=1, keepdims=True)
    components = ratios[:, :PAUSE_COMPONENTS].argmax(axis=1)
    as_pause = ratios[:, :PAUSE_COMPONENTS].max(axis=1)
    components[as_pause < -STRAY_SOUND_COST] = -1
    ratios[:, PAUSE_ROW] = np.maximum(as_pause, -STRAY_SOUND_COST)
    band = min(len(network.rows), WIDEST_BAND)
    nodes, is_complete = trace(
        ratios, scale, network.rows, network.first_arcs, network.sources, network.costs, band, seed
    )
    rows = network.rows[nodes]
    along = ratios[np.arange(len(nodes)), rows]
    is_pause = rows == PAUSE_ROW
    rows = np.where(is_pause, components, rows)
    sounding = ~is_pause | (rows < 0)
    misfit = -float(along[sounding].sum()) / max(1, sounding.sum())
    return Path(nodes, rows, ratios, is_pause, is_complete, misfit)


@kernel()
def trace(
    scores: np.ndarray,
    scale: float,
    rows: np.ndarray,
    first_arcs: np.ndarray,
    sources: np.ndarray,
    costs: np.ndarray,
    band: int,
    seed: int,
) -> tuple[np.ndarray, bool]:
    """Viterbi over scores [T, rows], within `band` nodes around each frame's best.

    With a seed, arcs are summed and each back pointer is drawn in proportion to its share,
    which makes the path a sample of the posterior. Returns [T] nodes, and whether they end.
    """
    frames, count = len(scores), len(rows)
    taken = np.empty((frames, band), np.uint8)
    lows = np.zeros(frames, np.int64)
    # One longer than the nodes: the last element is START.
    totals = np.full(count + 1, -np.inf)
    totals[START] = 0.0
    low = leader = 0
    random = seed
    for frame in range(frames):
        lows[frame] = new_low = max(low, min(leader - band // 2, count - band))
        highest = -np.inf
        # Downwards, so that each node still finds the last frame's totals in its sources.
        for node in range(new_low + band - 1, new_low - 1, -1):
            total, choice = totals[node], 0
            for arc in range(first_arcs[node], first_arcs[node + 1]):
                other = totals[sources[arc]] - costs[arc]
                if seed and abs(other - total) < 6:
                    odds = np.exp(other - total)
                    total += np.log(1 + odds)
                    random = (random * 1103515245 + 12345) & 0x7FFFFFFF
                    if random * (1 + odds) < odds * 0x80000000:
                        choice = arc - first_arcs[node] + 1
                elif other > total:
                    total, choice = other, arc - first_arcs[node] + 1
            total += scale * scores[frame, rows[node]]
            totals[node], taken[frame, node - new_low] = total, choice
            if total > highest:
                highest, leader = total, node
        for node in range(low, new_low):
            totals[node] = -np.inf
        totals[START], low = -np.inf, new_low
    node, highest = leader, -np.inf
    for arc in range(first_arcs[count], first_arcs[count + 1]):
        if totals[sources[arc]] > highest:
            node, highest = sources[arc], totals[sources[arc]]
    nodes = np.empty(frames, np.int32)
    for frame in range(frames - 1, -1, -1):
        nodes[frame] = node
        choice = taken[frame, node - lows[frame]]
        if choice:
            node = sources[first_arcs[node] + choice - 1]
    return nodes, highest > -np.inf
