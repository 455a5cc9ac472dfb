"""Whether each vowel is unstressed, stressed or accented, by how it sounds (iiit-2008, section 5).

Each vowel type has three models in parallel. They start from the lexicon, and are retrained on
their own labels. The vowel's boundaries stay, so a model is a Gaussian over the whole vowel.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from corpusdb.curation.judged import Phones
from corpusdb.store.arrow import Arrays
from corpusdb.store.draft import Draft
from corpusdb.store.sql import among

CLASSES = ("unstressed", "stressed", "accented")
RETRAININGS = 3
FEWEST_VOWELS = 300
"""With fewer, the lexicon's labels stand."""
TRAINING_UTTERANCES = 4000
"""The most that are trained on, or labelled at one time."""
PRIOR_VOWELS = 20
"""A model with this many vowels is half its own, and half what all vowel types share."""
CEPSTRA = 4

_VOWELS = f"""
SELECT p.id, p.base_phone, p.prominence, p.syllable_id, p.syllable_part = 'nucleus' AS is_nucleus,
    CASE WHEN p.stress = 0 THEN 0 WHEN p.stress = 1 AND p.is_content THEN 2 ELSE 1 END AS lexical,
    [
        ln(greatest(p.duration_s, 0.001)), p.energy - u.level_db,
        coalesce(ln(p.f0 / u.f0), 0), coalesce(p.f0_slope, 0),
        {", ".join(f"h.mcep_end[{n + 1}]" for n in range(CEPSTRA))}
    ]::DOUBLE[{4 + CEPSTRA}] AS sound,
    [
        1, (p.syllable_in_phrase = p.phrase_syllables - 1)::INT, (p.syllable_in_phrase = 0)::INT,
        (p.syllable_in_phrase + 0.5) / p.phrase_syllables, (p.phrase = 0)::INT
    ]::DOUBLE[5] AS place
FROM phones p JOIN utterances u ON u.id = p.utterance_id JOIN halfphones h ON h.id = 2 * p.id
WHERE p.is_vowel AND {{}} ORDER BY p.id
"""


def train_prominence(draft: Draft, utterance_ids: Sequence[int]) -> Arrays:
    """Empty if there is too little to learn from."""
    stride = -(-len(utterance_ids) // TRAINING_UTTERANCES)
    vowels = _vowels(draft, Phones(utterance_ids[::stride]))
    # BLAS rounds differently on several threads.
    with threadpool_limits(1):
        return fit(vowels)


def label_prominence(draft: Draft, model: Arrays, phones: Phones) -> None:
    """Set the column in these vowels, and in their half-phones and syllables."""
    for part in phones.parts(TRAINING_UTTERANCES):
        vowels = _vowels(draft, part)
        labels = np.array(CLASSES, object)[classify(model, vowels)]
        is_new = labels != vowels["prominence"]
        for table, key, ids, rows in (
            ("phones", "id", "id", is_new),
            ("halfphones", "phone_id", "id", is_new),
            ("syllables", "id", "syllable_id", is_new & vowels["is_nucleus"]),
        ):
            draft.assign(table, key, pa.table({key: vowels[ids][rows], "prominence": labels[rows]}))


def _vowels(draft: Draft, phones: Phones) -> Arrays:
    halves = among("h.utterance_id", phones.utterance_ids)
    if phones.phone_ids is not None:
        halves = among("h.phone_id", phones.phone_ids)
    return draft.arrays(_VOWELS.format(f"{phones.condition} AND {halves}"))


def fit(vowels: Arrays) -> Arrays:
    """`vowels` has base_phone [V], lexical [V] in 0 to 2, sound [V, F] and place [V, G]."""
    if len(vowels["lexical"]) < FEWEST_VOWELS:
        return {}
    names, types = np.unique(vowels["base_phone"].astype(str), return_inverse=True)
    # Declination and final lengthening would otherwise pass for accent.
    trend = np.linalg.lstsq(vowels["place"], vowels["sound"], rcond=None)[0]
    sound = vowels["sound"] - vowels["place"] @ trend
    model = {"names": names, "trend": trend} | _estimate(sound, types, vowels["lexical"])
    for _ in range(RETRAININGS):
        model |= _estimate(sound, types, classify(model, vowels))
    return model


def classify(model: Arrays, vowels: Arrays) -> np.ndarray:
    """[V] places in CLASSES. A vowel type that has no model keeps the lexicon's label."""
    if "means" not in model:
        return vowels["lexical"]
    places = {name: place for place, name in enumerate(model["names"].tolist())}
    types = np.array([places.get(name, -1) for name in vowels["base_phone"]], int)
    sound = vowels["sound"] - np.einsum("vg,gf->vf", vowels["place"], model["trend"])
    misfit = ((sound[:, None] - model["means"][types]) ** 2 / model["variances"]).sum(axis=2)
    best = (model["log_priors"][types] - misfit / 2).argmax(axis=1)
    return np.where(types < 0, vowels["lexical"], best)


def _estimate(sound: np.ndarray, types: np.ndarray, labels: np.ndarray) -> Arrays:
    shape = (types.max() + 1, len(CLASSES))
    counts, sums = np.zeros((*shape, 1)), np.zeros((*shape, sound.shape[1]))
    np.add.at(counts, (types, labels), 1)
    np.add.at(sums, (types, labels), sound)
    of_type = sums.sum(axis=1, keepdims=True) / counts.sum(axis=1, keepdims=True)
    of_class = (sums - counts * of_type).sum(axis=0) / counts.sum(axis=0).clip(1)
    means = (sums + PRIOR_VOWELS * (of_type + of_class)) / (counts + PRIOR_VOWELS)
    # A class that the language lacks stays impossible.
    weights = counts[..., 0] + PRIOR_VOWELS * counts[..., 0].sum(axis=0) / len(labels)
    with np.errstate(divide="ignore"):
        log_priors = np.log(weights / weights.sum(axis=1, keepdims=True))
    variances = (sound - means[types, labels]).var(axis=0) + 1e-6
    return {"means": means, "variances": variances, "log_priors": log_priors}
