"""What the trees learn from: a bounded share of a speaker's phones, with their frames."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.models.questions import Questions, make_questions
from synth.models.symbols import Symbols, stored_context, vocabulary
from synth.models.training import Training
from synth.signal_processing.loudness import NEPERS_PER_DB
from synth.signal_processing.tracks import filled_log, to_frames, usual_log_f0

TRAINING_S = 75 * 60.0
STATES = 3
FLAGGED_WEIGHT = 1e-3
"""A flagged phone teaches next to nothing, unless it is all there is."""


def _state_end(state: int) -> str:
    """SQL. Labels without state times are cut into equal parts."""
    return (
        f"CASE WHEN len(state_ends_s) >= {STATES} "
        f"THEN state_ends_s[round(len(state_ends_s) * {state} / {STATES})::INTEGER] "
        f"ELSE p.start_s + p.duration_s * {state} / {STATES} END"
    )


def only_within(frames: Arrays, stretches_s: np.ndarray) -> Arrays:
    """Each frame outside the stretches [runs, 2] is unvoiced, and else like the nearest inside."""
    rows = np.arange(len(frames["f0"]))
    edges = to_frames(stretches_s).clip(0, rows[-1])
    inside = np.unique(np.concatenate([np.arange(a, max(b, a + 1)) for a, b in edges]))
    nearest = inside[np.rint(np.interp(rows, inside, np.arange(len(inside)))).astype(int)]
    f0 = np.where(nearest == rows, frames["f0"], 0)
    return {"f0": f0, "energy": frames["energy"][nearest], "mcep": frames["mcep"][nearest]}


class Sample:
    """`sentences` is the context of whole utterances. `context`, and all else that has a row for
    each phone, has only those of them that `teaches` marks."""

    def __init__(self, training: Training, most_s: float = TRAINING_S) -> None:
        self._training, self.corpus = training, training.corpus
        self.chosen = training.utterances(most_s)
        times = ("p.start_s", *map(_state_end, range(1, STATES)), "p.end_s")
        self.sentences = stored_context(
            self.corpus,
            self.chosen,
            f"array_value({', '.join(f'{time} - u.start_s' for time in times)}) AS state_s, "
            "p.middle_s - u.start_s AS middle_s, p.id IN (SELECT phone_id FROM flags) AS flagged",
        )
        self.teaches = training.teaches(self.sentences["id"])
        self.context = context = {name: own[self.teaches] for name, own in self.sentences.items()}
        self.vocabulary = vocabulary(context)
        self.symbols = Symbols(self.corpus.lang, self.vocabulary)
        self.phones = self.symbols.phone_codes(context["base_phone"])
        self.weights = np.where(context["flagged"], FLAGGED_WEIGHT, 1.0)
        self.utterance_ids = np.unique(context["utterance_id"])

    def codes(self, features: Sequence[str]) -> np.ndarray:
        """[phones, features]."""
        return self.symbols(self.sentences, features)[self.teaches]

    def asked(self, features: Sequence[str]) -> tuple[Questions, np.ndarray]:
        """The questions about these features, and the codes [phones, features] that they read."""
        codes = self.codes(features)
        return make_questions(self.symbols, features, codes), codes

    @cached_property
    def frames(self) -> Arrays:
        """All utterances end to end at one loudness: f0, energy, mcep, and `log_f0`, which is
        carried through unvoiced frames. `offsets` says where each utterance starts."""
        gains, stretches, parts = self._training.gains, self._training.stretches(self.chosen), []
        for id, whole in self.corpus.signals.each_frames(self.utterance_ids.tolist()):
            frames = only_within(whole, stretches[id]) if id in stretches else whole
            gain_db, mcep = gains.gain_db(np.array(id)), np.array(frames["mcep"], np.float32)
            mcep[:, 0] += gain_db * NEPERS_PER_DB
            parts.append((frames["f0"], frames["energy"] + gain_db, mcep, filled_log(frames["f0"])))
        f0, energy, mcep, log_f0 = map(np.concatenate, zip(*parts, strict=True))
        log_f0[np.isnan(log_f0)] = usual_log_f0(f0)
        offsets = np.cumsum([0, *(len(part[0]) for part in parts)])
        return {"f0": f0, "energy": energy, "mcep": mcep, "log_f0": log_f0, "offsets": offsets}

    def frame_at(self, times_s: np.ndarray, shift: int = 0) -> np.ndarray:
        """[phones, n] times in each phone's utterance to rows of `frames` within it."""
        offsets = self.frames["offsets"]
        utterance = self.utterance_ids.searchsorted(self.context["utterance_id"])[:, None]
        rows = offsets[utterance] + to_frames(times_s) + shift
        return np.asarray(rows.clip(offsets[utterance], offsets[utterance + 1] - 1))

    @cached_property
    def states(self) -> np.ndarray:
        """[phones, STATES + 1] the rows of `frames` at which its states start and end."""
        return np.maximum.accumulate(self.frame_at(self.context["state_s"]), axis=1)
