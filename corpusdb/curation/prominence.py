"""Whether each vowel is unstressed, stressed or accented, by how it sounds (iiit-2008, section 5).

Each vowel type has three models in parallel. They start from the lexicon, and are retrained on
their own labels. The vowel's boundaries stay, so a model is a Gaussian over the whole vowel.
"""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
from threadpoolctl import threadpool_limits

from corpusdb.curation.phone_arrays import UTTERANCES_AT_ONCE, read_phones, take
from corpusdb.store.arrow import Arrays
from corpusdb.store.draft import Draft

CLASSES = ("unstressed", "stressed", "accented")
RETRAININGS = 3
FEWEST_VOWELS = 300
"""With fewer, the lexicon's labels stand."""
PRIOR_VOWELS = 20
"""A model with this many vowels is half its own, and half what all vowel types share."""


def train_prominence(draft: Draft, utterance_ids: Sequence[int]) -> Arrays:
    """On a bounded sample. Empty if there is too little to learn from."""
    (phones,) = read_phones(draft, utterance_ids[:: -(-len(utterance_ids) // UTTERANCES_AT_ONCE)])
    # BLAS rounds differently on several threads.
    with threadpool_limits(1):
        return fit(_vowels(phones))


def label_prominence(draft: Draft, model: Arrays, phones: Arrays) -> None:
    """Set the column in the vowels among these, and in their half-phones and syllables."""
    vowels = _vowels(phones)
    labels = np.array(CLASSES, object)[classify(model, vowels)]
    is_new = labels != vowels["prominence"]
    for table, key, ids, rows in (
        ("phones", "id", "id", is_new),
        ("halfphones", "phone_id", "id", is_new),
        ("syllables", "id", "syllable_id", is_new & (vowels["syllable_part"] == "nucleus")),
    ):
        found = {key: vowels[ids][rows].astype(np.int64), "prominence": labels[rows]}
        draft.assign(table, key, pa.table(found))


def lexical_types(phones: Arrays) -> np.ndarray:
    """Places in CLASSES. Text has no accents, so a content word's main stress stands for one."""
    return np.where(phones["stress"] == 0, 0, 1 + ((phones["stress"] == 1) & phones["is_content"]))


def _vowels(phones: Arrays) -> Arrays:
    own = take(phones, phones["is_vowel"])
    syllable, syllables = own["syllable_in_phrase"], own["phrase_syllables"]
    sound = [
        np.log(np.maximum(own["duration_s"], 0.001)),
        own["energy"] - own["level_db"],
        np.nan_to_num(np.log((own["f0"] / own["utterance_f0"]).astype(float))),
        np.nan_to_num(own["f0_slope"]),
        own["cepstra"],
    ]
    place = [
        *(np.ones(len(syllable)), syllable == syllables - 1, syllable == 0),
        *((syllable + 0.5) / syllables, own["phrases_before"] == 0),
    ]
    return own | {
        "lexical": lexical_types(own),
        "sound": np.column_stack(sound),
        "place": np.column_stack(place),
    }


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
