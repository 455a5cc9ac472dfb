"""A voice's models: loaded from its corpus, or trained at first use and stored there."""

from corpusdb.errors import CorpusError
from corpusdb.store.arrow import Arrays
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import change
from corpusdb.store.subset import Subset
from corpusdb.store.versions import Manifest
from corpusdb.store.voices import stored_voices
from synth.models.trainers import fitting_model, label_digest, train
from synth.models.training import Training


class Models:
    def __init__(self, training: Training) -> None:
        self.training = training
        self.may_train = True
        self._loaded: dict[str, Arrays] = {}

    def __getitem__(self, name: str) -> Arrays:
        if name not in self._loaded:
            self._loaded[name] = self._provide(name)
        return self._loaded[name]

    def _provide(self, name: str) -> Arrays:
        if (stored := fitting_model(self.training, name)) is not None:
            return stored
        if not self.may_train:
            raise CorpusError(f"the model {name!r} is not trained")
        corpus, speaker = self.training.corpus, self.training.speaker
        arrays = train(self.training, name)
        try:
            with change(corpus.path, "train", wait_s=0, migrate=False) as draft:
                if self._is_wanted(draft, name):
                    is_next = draft.version == corpus.version
                    draft.put_model(speaker, self.training.stored_name(name), arrays)
                    draft.commit(f"{name} for {self.training.voice or speaker}", incidental=True)
                    if is_next:
                        corpus.follow(draft.manifest)
        except CorpusError as error:
            self.training.progress.warn(f"the model {name!r} is used but not stored: {error}")
        return arrays

    def _is_wanted(self, newest: Corpus, name: str) -> bool:
        """Whether the newest version has the same units, voice and labels, and lacks the model."""
        own, subset = self.training, self.training.subset
        if _units(newest.manifest) != _units(own.corpus.manifest):
            return False
        if subset and subset.voice not in stored_voices(newest):
            return False
        subset = subset and Subset(newest, subset.voice)
        now = Training(newest, own.speaker, subset=subset)
        return label_digest(now, name) == label_digest(own, name) and not fitting_model(now, name)


def _units(manifest: Manifest) -> tuple[str, list[str] | None]:
    return manifest.catalog, manifest.changes.get("phones")
