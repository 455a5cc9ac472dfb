"""Which models exist, and whether a stored one still fits its corpus."""

from dataclasses import dataclass

import numpy as np
from threadpoolctl import threadpool_limits

from corpusdb.progress import SILENT, Progress
from corpusdb.registry import load
from corpusdb.store.arrow import Arrays, DamagedModelError
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from corpusdb.store.subset import Subset
from synth.models.training import Training


@dataclass(frozen=True)
class Trainer:
    address: str
    """Of a function from `Training` to arrays."""
    tolerance: float = 0.2
    """The share of the phones that may change before it is trained again: 0 if it holds ids."""
    revision: int = 0
    """Raised when the arrays change their meaning, so that a stored model is trained again."""
    digest: str | None = None
    """The address of a function from `Training` to text, which stands for labels that the
    model must follow exactly. It is trained again once that differs."""
    accuracy: str | None = None
    """The address of a function from its arrays to text, which says how well it predicts."""


TRAINERS = {
    "network": Trainer("synth.models.acoustic:train"),
    "contour": Trainer("synth.models.contour:train", digest="synth.models.contour:digest"),
    "pauses": Trainer("synth.models.pauses:train"),
    "phrasing": Trainer("synth.models.phrasing:train"),
    "noise": Trainer("synth.models.noise:train"),
    "averages": Trainer("synth.models.averages:train"),
    "state-trees": Trainer("synth.models.state_trees:train"),
    "prosody-hmms": Trainer("synth.models.prosody:train_hmms"),
    "prosody-trees": Trainer("synth.models.prosody:train_trees"),
    "clusters": Trainer("synth.models.clusters:train", tolerance=0),
    "differences": Trainer("synth.models.differences:train", revision=1),
    "transitions": Trainer("synth.models.transitions:train", revision=1),
    "prominence-hmms": Trainer(
        "synth.models.prominence:train", tolerance=0, digest="synth.models.prominence:digest"
    ),
    "harmonics": Trainer("synth.models.harmonic:train"),
    "blackman-harmonics": Trainer("synth.models.harmonic:train_blackman"),
    "lessemes": Trainer(
        "synth.models.imported_lessemes:train",
        digest="synth.models.imported_lessemes:digest",
        accuracy="synth.models.imported_lessemes:accuracy",
    ),
}
DEFAULT_MODELS = ("network", "contour", "pauses", "phrasing", "noise")


def train(training: Training, name: str) -> Arrays:
    with threadpool_limits(1):
        arrays: Arrays = load(TRAINERS[name].address)(training)
    if revision := TRAINERS[name].revision:
        arrays = arrays | {"revision": np.array(revision)}
    if digest := label_digest(training, name):
        arrays["digest"] = np.array(digest)
    if training.subset:
        return arrays | {"trained_on": _runs(_counted(training.subset, name))}
    count, _, last_id = _census(training.corpus, training.speaker, 0)
    return arrays | {"trained_on": np.array([count, last_id])}


def fitting_model(training: Training, name: str) -> Arrays | None:
    """The stored model, unless it is damaged or of another revision, its labels have changed, or
    too many phones have come or gone since."""
    corpus, speaker = training.corpus, training.speaker
    try:
        arrays = corpus.model(speaker, training.stored_name(name))
    except DamagedModelError:
        owner = training.voice or speaker
        training.progress.warn(f"the model {name!r} of {owner} is damaged, and is trained again")
        return None
    if arrays is None or arrays.get("revision", 0) != TRAINERS[name].revision:
        return None
    if str(arrays.get("digest", "")) != label_digest(training, name):
        return None
    if training.subset:
        runs, ids = arrays["trained_on"], _counted(training.subset, name)
        trained, count = int(np.diff(runs).sum()), len(ids)
        remaining = int(np.diff(ids.searchsorted(runs)).sum())
    else:
        trained, last_id = arrays["trained_on"].tolist()
        count, remaining, _ = _census(corpus, speaker, last_id)
    changed = max(count, trained) - remaining
    return arrays if changed <= TRAINERS[name].tolerance * trained else None


def label_digest(training: Training, name: str) -> str:
    address = TRAINERS[name].digest
    return load(address)(training) if address else ""


def accuracy(name: str, arrays: Arrays) -> str:
    address = TRAINERS[name].accuracy
    return load(address)(arrays) if address else ""


def train_default_voice(draft: Draft, progress: Progress = SILENT) -> bool:
    """Train what the default method lacks. Says whether there was anything."""
    training = Training(draft, draft.choose_speaker(), progress)
    stale = [name for name in DEFAULT_MODELS if fitting_model(training, name) is None]
    for name in stale:
        draft.put_model(training.speaker, name, train(training, name))
    return bool(stale)


def _counted(subset: Subset, name: str) -> np.ndarray:
    """The phones by which a named voice's model ages, in order. A flagged one has gone, unless
    the model holds ids: lookups leave it out anyway, and no flag should cost a training."""
    phones = subset.phones
    return phones["id"][~phones["flagged"]] if TRAINERS[name].tolerance else phones["id"]


def _runs(ids: np.ndarray) -> np.ndarray:
    """[runs, 2]: the first of each run of consecutive ids, and the one after its last."""
    return np.setxor1d(ids, ids + 1).reshape(-1, 2)


def _census(corpus: Corpus, speaker: str, last_id: int) -> tuple[int, int, int]:
    """The speaker's phones, those of them up to `last_id`, and their highest id."""
    ((count, remaining, highest),) = corpus.rows(
        "SELECT count(*), count(*) FILTER (id <= ?), max(id) FROM phones "
        "WHERE utterance_id IN (SELECT id FROM utterances WHERE speaker = ?)",
        [last_id, speaker],
    )
    return count, remaining, highest
