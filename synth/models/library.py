"""A voice's models: loaded from its corpus, or trained at first use and stored there."""

from corpusdb.errors import CorpusError
from corpusdb.progress import Progress
from corpusdb.store.arrow import Arrays
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import change
from corpusdb.store.versions import Manifest
from synth.models.trainers import fitting_model, train
from synth.models.training import Training


class Models:
    def __init__(self, corpus: Corpus, speaker: str, progress: Progress) -> None:
        self._training = Training(corpus, speaker, progress)
        self._loaded: dict[str, Arrays] = {}

    def __getitem__(self, name: str) -> Arrays:
        if name not in self._loaded:
            self._loaded[name] = self._provide(name)
        return self._loaded[name]

    def _provide(self, name: str) -> Arrays:
        if (stored := fitting_model(self._training, name)) is not None:
            return stored
        corpus, speaker = self._training.corpus, self._training.speaker
        arrays = train(self._training, name)
        try:
            with change(corpus.path, "train", wait_s=0, migrate=False) as draft:
                newest = Training(draft, speaker)
                if _units(draft.manifest) == _units(corpus.manifest) and not fitting_model(
                    newest, name
                ):
                    is_next = draft.version == corpus.version
                    draft.put_model(speaker, name, arrays)
                    draft.commit(f"{name} for {speaker}", incidental=True)
                    if is_next:
                        corpus.follow(draft.manifest)
        except CorpusError as error:
            self._training.progress.warn(f"the model {name!r} is used but not stored: {error}")
        return arrays


def _units(manifest: Manifest) -> tuple[str, list[str] | None]:
    return manifest.catalog, manifest.changes.get("phones")
