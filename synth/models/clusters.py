"""Trees that gather acoustically close phones of one type into clusters (cmu-2007, 2.1)."""

import numpy as np

from corpusdb.curation.dtw import CEPSTRA
from corpusdb.store.arrow import Arrays
from synth.models.questions import FULL_CONTEXT
from synth.models.sample import Sample
from synth.models.symbols import Symbols
from synth.models.training import Training
from synth.models.tree import Forest, grow, squared_error, value_statistics
from synth.signal_processing.tracks import span_means

TRAINING_S = 2 * 3600.0
CLUSTER_SIZE = 10
"""The least. With the 20 of cmu-2006, an hour of speech leaves too few questions to ask."""
PRUNED_SHARE = 0.25
"""Of each cluster, those farthest from its centre: no target cost would avoid them."""
PARTS = 5
"""Units are warped linearly to this many frames."""
MARGIN_FRAMES = 4
"""The sound just before and after a unit counts too, since a join may move there."""
EDGE_WEIGHT = 1.5
"""Of those margins and the outer parts, which a neighbour must continue."""
ENERGY_UNIT_DB, LOG_F0_UNIT, LOG_DURATION_UNIT = 15.0, 0.5, 0.4
"""Each is as far as 1 between mel-cepstra in one frame."""
TAGS = ("0", "1", "onset", "coda")
PREVIOUS_CLASSES = ("pause", "vowel", "voiced", "unvoiced")
TYPES_PER_PHONE = len(TAGS) * len(PREVIOUS_CLASSES)


def unit_types(symbols: Symbols, context: Arrays) -> np.ndarray:
    """[phones]: a vowel is tagged by stress and a consonant as onset or coda, and either by the
    class of the phone before it."""
    phones = symbols.phone_codes(context["base_phone"])
    features = [symbols.phone_set.features(phone) for phone in symbols.phones]
    is_vowel = np.array([own.is_vowel for own in features])[phones]
    is_voiced = np.array([own.is_voiced for own in features])[phones]
    tags = np.where(is_vowel, context["stress"] > 0, 2 + (context["syllable_part"] != "onset"))
    classes = np.select([context["is_pause"], is_vowel, is_voiced], [0, 1, 2], 3)
    previous = np.roll(classes, 1) * (context["position"] > 0)
    return np.asarray(phones * TYPES_PER_PHONE + tags * len(PREVIOUS_CLASSES) + previous)


def type_name(symbols: Symbols, type: int) -> str:
    phone, rest = divmod(type, TYPES_PER_PHONE)
    tag, previous = divmod(rest, len(PREVIOUS_CLASSES))
    return f"{symbols.phones[phone]}_{TAGS[tag]}_{PREVIOUS_CLASSES[previous]}"


def train(training: Training) -> Arrays:
    """Two forests: `tagged` has a tree for each type, and `plain` one for each phone, to back
    off to. The phone `phone_ids[n]` lies in the leaf `NAME_leaves[n]` of each, or -1 if pruned."""
    sample = Sample(training, TRAINING_S)
    questions, codes = sample.asked(FULL_CONTEXT)
    # A cluster's mean squared distance between members is twice their variance.
    vectors = _vectors(sample)
    statistics = value_statistics(vectors) * sample.weights[:, None]
    phones = len(sample.symbols.phones)
    types = unit_types(sample.symbols, sample.sentences)[sample.teaches]
    forests = {
        "tagged": (types, phones * TYPES_PER_PHONE),
        "plain": (sample.phones, phones),
    }
    model = sample.vocabulary | {"features": np.array(FULL_CONTEXT)}
    for name in training.progress.track(forests, "Clustering units", len(forests)):
        groups, count = forests[name]
        forest = grow(
            *(questions, codes, statistics, squared_error, CLUSTER_SIZE),
            groups=groups,
            group_count=count,
        )
        model |= forest.arrays(name)
        model[f"{name}_leaves"] = _pruned(forest.leaves(codes, groups), vectors, forest)
    return model | {"phone_ids": sample.context["id"]}


def _pruned(leaves: np.ndarray, vectors: np.ndarray, forest: Forest) -> np.ndarray:
    centres = forest.sums[leaves, 1:] / forest.sums[leaves, :1]
    order = np.lexsort([np.square(vectors - centres).sum(1), leaves])
    ranks = np.arange(len(order)) - leaves[order].searchsorted(leaves[order])
    kept = leaves.astype(np.int32)
    kept[order[ranks >= (1 - PRUNED_SHARE) * np.bincount(leaves)[leaves[order]]]] = -1
    return kept


def _vectors(sample: Sample) -> np.ndarray:
    frames, times_s = sample.frames, sample.context["state_s"]
    values = np.column_stack(
        [
            frames["mcep"][:, 1 : CEPSTRA + 1],
            frames["energy"] / ENERGY_UNIT_DB,
            frames["log_f0"] / LOG_F0_UNIT,
        ]
    )
    edges = np.hstack(
        [
            sample.frame_at(times_s[:, :1], -MARGIN_FRAMES),
            sample.frame_at(np.linspace(times_s[:, 0], times_s[:, -1], PARTS + 1, axis=1)),
            sample.frame_at(times_s[:, -1:], MARGIN_FRAMES),
        ]
    )
    warped = span_means(values, edges[:, :-1], edges[:, 1:]).reshape(len(edges), PARTS + 2, -1)
    warped[:, [0, 1, -2, -1]] *= EDGE_WEIGHT
    log_duration = np.log(np.maximum(times_s[:, -1] - times_s[:, 0], 0.005))
    return np.column_stack([warped.reshape(len(edges), -1), log_duration / LOG_DURATION_UNIT])
