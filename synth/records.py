"""What the stages hand to one another.

A sentence of P phones and pauses has H = 2 P half-phones. Every unit, from a half-phone to a
word, is a run of half-phones that are consecutive in the corpus.
"""

from dataclasses import dataclass, replace

import numpy as np

from corpusdb.store.arrow import Arrays
from corpusdb.store.constants import UNIT_MCEP_SIZE
from corpusdb.text.records import Script

START, MEAN, END = range(3)
"""The three points at which a half-phone is described."""
ENERGY, LOG_F0 = UNIT_MCEP_SIZE, UNIT_MCEP_SIZE + 1
POINT_SIZE = UNIT_MCEP_SIZE + 2
"""A point is mel-cepstra from c1, then energy in dB, then log F0 (NaN in an unvoiced unit)."""
LOG_F0_UNIT = 0.1
"""The step in log F0 that the papers' distances count as 1."""


@dataclass(frozen=True)
class Request:
    """A sentence to speak."""

    script: Script
    context: Arrays
    """[P], from `phone_contexts`."""
    pause_s: np.ndarray
    """[P] length of each pause; 0 for a phone."""
    unspoken: tuple[str, ...] = ()
    recorded: "Targets | None" = None
    """Measured from a recording, and used in place of the method's own."""
    warnings: tuple[str, ...] = ()

    @property
    def given_durations_s(self) -> np.ndarray | None:
        """[H], if the labels had times."""
        if self.script.segments[0].start_s is None:
            return None
        times = np.array([(own.start_s, own.end_s) for own in self.script.segments], float)
        return np.asarray(times[:, 1] - times[:, 0]).repeat(2) / 2


@dataclass(frozen=True)
class Trajectory:
    """A target as 5 ms frames."""

    mcep: np.ndarray
    """[T, 25] from c0."""
    log_f0: np.ndarray
    """[T], carried through unvoiced frames."""
    voiced: np.ndarray
    """[T] bool."""
    bounds: np.ndarray
    """[H + 1] the frame at which each half-phone starts."""


@dataclass(frozen=True)
class Targets:
    """What each half-phone of a sentence should sound like."""

    request: Request
    duration_s: np.ndarray
    """[H]."""
    points: np.ndarray
    """[H, 3, POINT_SIZE] float32."""
    voicing: np.ndarray
    """[H] from 0 to 1."""
    deviations: np.ndarray | None = None
    """Of `points`, in their shape. Like all that follows, None unless the stage predicts it."""
    log_duration_deviations: np.ndarray | None = None
    """[H]."""
    accent: np.ndarray | None = None
    """[P] the chance that a vowel is accented."""
    trajectory: Trajectory | None = None
    firmness: np.ndarray | None = None
    """[H] 1 where the F0 carries a meaning, as in a question's rise, and must be reached."""
    gap_s: np.ndarray | None = None
    """[P] the moment of quiet that keeps a word apart from the last, before its first phone."""

    @property
    def context(self) -> Arrays:
        return self.request.context


@dataclass(frozen=True)
class Slot:
    """The candidates for one unit."""

    first: int
    """The first target half-phone that it covers."""
    name: str
    rows: np.ndarray
    """[candidates, half-phones] rows of the inventory, in order of id."""
    levels: np.ndarray
    """[candidates] codes from `Inventory.code` of the back-off level that found each."""

    def preferring(self, wanted: np.ndarray) -> "Slot":
        """With only the candidates that wanted [candidates] marks, unless it marks none."""
        kept = wanted if wanted.any() else slice(None)
        return replace(self, rows=self.rows[kept], levels=self.levels[kept])


@dataclass(frozen=True)
class Plan:
    """A sentence with all that has been looked up for it."""

    targets: Targets
    slots: list[Slot]
    silence_s: np.ndarray
    """[P] of each long pause, the part that is left out of `targets` and played as silence."""


@dataclass(frozen=True)
class Lattice:
    """S slots with N candidates in all, as flat arrays for the kernels.

    Half-phones that no slot covers are not spoken; a pause among them is silence.
    """

    names: list[str]
    first: np.ndarray
    """[S]."""
    length: np.ndarray
    """[S] half-phones in each slot."""
    offsets: np.ndarray
    """[S + 1]: slot s has candidates offsets[s] to offsets[s + 1]."""
    rows: np.ndarray
    """[N, longest slot]. A shorter unit repeats its last row, so rows[:, -1] is always its end."""
    levels: np.ndarray
    """[N]."""

    @classmethod
    def of(cls, slots: list[Slot]) -> "Lattice":
        length = np.array([slot.rows.shape[1] for slot in slots])
        columns = np.arange(length.max())
        rows = [
            slot.rows if size == len(columns) else slot.rows.take(columns, axis=1, mode="clip")
            for slot, size in zip(slots, length.tolist(), strict=True)
        ]
        return cls(
            [slot.name for slot in slots],
            np.array([slot.first for slot in slots]),
            length,
            np.cumsum([0, *map(len, rows)]),
            np.concatenate(rows),
            np.concatenate([slot.levels for slot in slots]),
        )

    def keep(self, candidates: np.ndarray) -> "Lattice":
        """Only these candidates, given in rising order."""
        return replace(
            self,
            offsets=candidates.searchsorted(self.offsets),
            rows=self.rows[candidates],
            levels=self.levels[candidates],
        )

    def pairs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """For every half-phone of every candidate: the candidate, the target half-phone that it
        would speak, and its row of the inventory."""
        slots = np.arange(len(self.first)).repeat(np.diff(self.offsets))
        candidates, steps = np.nonzero(np.arange(self.rows.shape[1]) < self.length[slots, None])
        return candidates, self.first[slots[candidates]] + steps, self.rows[candidates, steps]

    def join_offsets(self) -> np.ndarray:
        """[S]: where the join costs after slot s start. Each block is [before, after], flat."""
        sizes = np.diff(self.offsets)
        return np.append(0, np.cumsum(sizes[:-1] * sizes[1:]))

    def half_rows(self, halves: int) -> np.ndarray:
        """[H] the row that speaks each half-phone, or -1, once each slot has one candidate."""
        rows, steps = np.full(halves, -1), np.arange(self.rows.shape[1])
        covered = steps < self.length[:, None]
        rows[(self.first[:, None] + steps)[covered]] = self.rows[covered]
        return rows


@dataclass(frozen=True)
class Selection:
    """One unit for each slot."""

    units: Lattice
    candidates: np.ndarray
    """[S] how many there were to choose from."""
    target_costs: Arrays
    """[S] for each part, weighted."""
    join_costs: np.ndarray
    """[S] of the join before each unit."""


@dataclass(frozen=True)
class Prosody:
    """Changes that were asked for, for each half-phone."""

    stretch: np.ndarray
    """[H] factors on duration."""
    pitch: np.ndarray
    """[H] factors on F0."""
    gain: np.ndarray
    """[H] factors on amplitude."""
    duration_s: np.ndarray | None = None
    """[H] lengths to reach before `stretch`, where timed labels gave them."""
    warnings: tuple[str, ...] = ()
    """Of what was asked for beyond the limits."""
    is_hurried: np.ndarray | None = None
    """[H] the phones that are so fast that the long ones must leave time for the short."""


@dataclass(frozen=True)
class Rendering:
    samples: np.ndarray
    """Float32 at the voice's rate."""
    bounds: np.ndarray
    """[H + 1] the sample at which each half-phone starts."""
    marks: np.ndarray
    """[M] pitchmarks in samples, rising."""
    voiced: np.ndarray
    """[M]."""
