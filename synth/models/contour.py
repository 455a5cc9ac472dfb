"""The speaker's intonation: F0 at five points of each vowel, from its place in the sentence.

The model is linear. On an hour of speech a network predicts no better, and on less it does worse.
"""

import numpy as np

from corpusdb.store.arrow import Arrays
from synth.models.syllable_features import nuclei, syllable_features, syllable_vocabulary
from synth.models.symbols import stored_context
from synth.models.training import Training, unflagged
from synth.signal_processing.tracks import usual_log_f0

TRAINING_S = 2 * 3600.0
POINTS = 5
RIDGE = 60.0
"""An input counts fully once it has been seen far more often than this."""
FARTHEST = 0.55
"""In log F0 from an utterance's median. Beyond that lie creak and a tracker's errors."""
ENOUGH_QUESTIONS = 40
"""With fewer of a type, its tune is left to the rules."""
QUESTION_TYPES = ("question", "wh-question")
USUAL_SPREAD = 0.15
MOST_GAIN = 2.0


def train(training: Training) -> Arrays:
    corpus, chosen = training.corpus, training.utterances(TRAINING_S)
    more = "coalesce(w.word, '') AS word, p.id IN (SELECT phone_id FROM flags) AS flagged"
    context = stored_context(corpus, chosen, more)
    halves = corpus.arrays(
        f"SELECT f0_start, f0, f0_end FROM halfphones WHERE utterance_id IN ({chosen}) ORDER BY id"
    )
    rows, f0 = nuclei(context), np.column_stack([*halves.values()])
    own = unflagged(training.teaches(context["id"][rows]), context["flagged"][rows])
    f0 = np.hstack([f0[2 * rows], f0[2 * rows + 1, 1:]])[own]
    rows, vocabulary = rows[own], syllable_vocabulary(context)
    inputs = syllable_features(context, vocabulary, corpus.lang)[own]
    heights = _heights(np.log(f0), context["utterance_id"][rows])
    tones = _tone_heights(heights, context["tone"][rows])
    tonal = _of_tones(tones, context["tone"][rows])
    weights = np.column_stack([_ridge(inputs, point) for point in (heights - tonal).T])
    known = ~np.isnan(heights)
    spread, predicted = (
        values[known].std() if known.any() else 0.0
        for values in (heights, inputs @ weights + tonal)
    )
    ends = context["syllable_in_phrase"][rows] == context["phrase_syllables"][rows] - 1
    types = context["phrase_type"][rows][ends]
    learnt = [kind for kind in QUESTION_TYPES if (types == kind).sum() >= ENOUGH_QUESTIONS]
    return vocabulary | {
        "weights": weights,
        "tones": tones,
        "usual": np.array(np.nanmedian(np.log(f0)) if known.any() else usual_log_f0(f0)),
        "spread": np.array(spread or USUAL_SPREAD),
        "gain": np.array(min(spread / predicted, MOST_GAIN) if predicted else 1.0),
        "learnt": np.array(learnt, str),
    }


def digest(training: Training) -> str:
    """The speaker's tones, since each has a mean of its own. Empty in a language without any."""
    tones = training.corpus.rows(
        "SELECT DISTINCT tone FROM phones p JOIN utterances u ON u.id = p.utterance_id "
        "WHERE tone > 0 AND speaker = ? ORDER BY tone",
        [training.speaker],
    )
    return " ".join(str(tone) for (tone,) in tones)


def _heights(log_f0: np.ndarray, utterance_ids: np.ndarray) -> np.ndarray:
    """log_f0 [syllables, POINTS] above its utterance's median, which no text foretells. The median
    of a few syllables is mostly their tune or tone, so there the speaker's stands in."""
    heights = np.full(log_f0.shape, np.nan, np.float32)
    if np.isnan(log_f0).all():
        return heights
    usual = np.nanmedian(log_f0)
    for rows in np.split(np.arange(len(log_f0)), np.flatnonzero(np.diff(utterance_ids)) + 1):
        own = log_f0[rows][~np.isnan(log_f0[rows])]
        trust = max(0.0, 1 - 2 * POINTS / len(own)) if len(own) else 0.0
        heights[rows] = log_f0[rows] - usual - (trust * (np.median(own) - usual) if trust else 0)
    return heights.clip(-FARTHEST, FARTHEST)


def _tone_heights(heights: np.ndarray, tones: np.ndarray) -> np.ndarray:
    """[highest tone + 1, POINTS] each tone's mean, and 0 for no tone. They are learnt apart, since
    in a small corpus the ridge would flatten them."""
    is_known = ~np.isnan(heights)
    sums, counts = np.zeros((2, tones.max(initial=0) + 1, POINTS), np.float32)
    np.add.at(sums, tones, np.where(is_known & (tones > 0)[:, None], heights, 0))
    np.add.at(counts, tones, is_known)
    return np.asarray(sums / counts.clip(1))


def _of_tones(tone_heights: np.ndarray, tones: np.ndarray) -> np.ndarray:
    return np.asarray(tone_heights[np.where(tones < len(tone_heights), tones, 0)])


def _ridge(inputs: np.ndarray, outputs: np.ndarray) -> np.ndarray:
    """[I] weights for inputs [rows, I]. Rows whose output is NaN are left out."""
    known = ~np.isnan(outputs)
    products = inputs[known].T @ inputs[known] + RIDGE * np.eye(inputs.shape[1])
    return np.linalg.solve(products, inputs[known].T @ outputs[known]).astype(np.float32)


class ContourModel:
    def __init__(self, arrays: Arrays, lang: str) -> None:
        self._arrays, self._lang = arrays, lang
        self.usual, self.spread = float(arrays["usual"]), float(arrays["spread"])
        """The median and the deviation of log F0."""
        self.gain = float(arrays["gain"])
        """The factor that gives a predicted contour the speaker's own deviation."""
        self.learnt: list[str] = arrays["learnt"].tolist()

    def __call__(self, context: Arrays, duration_s: np.ndarray) -> np.ndarray:
        """[H, 3] log F0 above `usual`, in straight lines from each vowel to the next."""
        heights = syllable_features(context, self._arrays, self._lang) @ self._arrays["weights"]
        if "tones" in self._arrays:  # The stored model of a speaker without tones may lack them.
            heights += _of_tones(self._arrays["tones"], context["tone"][nuclei(context)])
        times_s = np.append(0, (duration_s / 2).repeat(2).cumsum())
        vowels = 4 * nuclei(context)[:, None] + np.arange(POINTS)
        line = np.interp(times_s, times_s[vowels].ravel(), heights.ravel())
        return line[2 * np.arange(len(duration_s))[:, None] + np.arange(3)]
