"""The 5 ms frames around candidates, for costs that need more than three points of a unit."""

import numpy as np

from corpusdb.analysis.mcep import MCEP_SIZE
from corpusdb.timing import FRAMES_PER_S
from synth.signal_processing.loudness import NEPERS_PER_DB
from synth.speaker.inventory import Inventory

FRAME_LOG_F0, BARRED = MCEP_SIZE, MCEP_SIZE + 1
"""Columns after the mel-cepstra: log F0, or 0; and whether a flag or --where bars the frame."""
STEP = 2.0**-10


class CorpusFrames:
    """`values` [all frames, BARRED + 1] is int16 in units of STEP, at one loudness.
    A shard is read, and takes up memory, only once a unit in it is asked for."""

    def __init__(self, inventory: Inventory) -> None:
        self._inventory, self._utterances = inventory, inventory.corpus.signals.utterances
        self._is_own = self._utterances["speaker"] == inventory.speaker
        counts = self._utterances["samples"] * FRAMES_PER_S // self._utterances["sample_rate"] + 1
        self._offsets = np.append(0, np.cumsum(counts * self._is_own))
        self._is_loaded = np.zeros(len(counts), bool)
        self.values = np.zeros((self._offsets[-1], BARRED + 1), np.int16)

    def locate(self, rows: np.ndarray, column: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For rows of the inventory: the frame at their `start_sample` or `end_sample`, and the
        first and last frames of their utterances."""
        own = self._utterances["id"].searchsorted(self._inventory["utterance_id"][rows])
        if not self._is_loaded[own].all():
            self._load(own[~self._is_loaded[own]])
        frames = self._frame(own, self._inventory[column][rows])
        return frames, self._offsets[own], self._offsets[own + 1] - 1

    def around(self, rows: np.ndarray, column: str, steps: np.ndarray) -> np.ndarray:
        """[steps, rows, BARRED] float32, at these distances in frames. Unvoiced log F0 is NaN."""
        frames, first, last = self.locate(rows, column)
        found = self.values[(frames + steps[:, None]).clip(first, last), :BARRED] * np.float32(STEP)
        found[found[..., FRAME_LOG_F0] == 0, FRAME_LOG_F0] = np.nan
        return np.asarray(found)

    def _frame(self, own: np.ndarray, samples: np.ndarray) -> np.ndarray:
        rates = self._utterances["sample_rate"][own]
        frames = (samples.astype(np.int64) * FRAMES_PER_S + rates // 2) // rates
        return np.asarray(self._offsets[own] + frames)

    def _load(self, missing: np.ndarray) -> None:
        inventory, shards, ids = self._inventory, self._utterances["shard"], self._utterances["id"]
        wanted = set(shards[missing])
        rows = np.flatnonzero(self._is_own & np.array([shard in wanted for shard in shards]))
        each = inventory.corpus.signals.each_frames(ids[rows].tolist())
        for row, (id, frames) in zip(rows, each, strict=True):
            values = np.column_stack([frames["mcep"], np.log(np.maximum(frames["f0"], 1))])
            values[:, 0] += inventory.gains.gain_db(np.array(id)) * NEPERS_PER_DB
            self.values[self._offsets[row] : self._offsets[row + 1], :BARRED] = np.rint(
                values / STEP
            )
        excluded = f" OR id NOT IN ({inventory.allowed})" if inventory.allowed else ""
        barred = inventory.corpus.arrays(
            "SELECT utterance_id, start_sample, end_sample FROM candidate_halfphones "
            f"WHERE utterance_id IN (SELECT unnest({ids[rows].tolist()})) AND (flagged{excluded})"
        )
        own = ids.searchsorted(barred["utterance_id"])
        edges = (self._frame(own, barred[column]) for column in ("start_sample", "end_sample"))
        for start, end in zip(*edges, strict=True):
            self.values[start:end, BARRED] = 1
        self._is_loaded[rows] = True
