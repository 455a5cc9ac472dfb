"""What every stage is made from."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.queries.finder import Finder
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import condition, reported
from corpusdb.store.subset import Subset
from corpusdb.store.voices import all_of
from synth.models.library import Models
from synth.models.tones import recorded_contours
from synth.speaker.frames import CorpusFrames
from synth.speaker.gains import Gains
from synth.speaker.inventory import Inventory
from synth.speaker.recordings import Recordings


@dataclass(frozen=True)
class Resources:
    """One speaker in one version of a corpus, for reading.

    Public: `corpus`, `speaker`, `sample_rate`, and what docs/extending.md says of `inventory`.
    """

    corpus: Corpus
    speaker: str
    models: Models
    inventory: Inventory
    recordings: Recordings

    @classmethod
    def of(
        cls,
        corpus: Corpus,
        speaker: str,
        models: Models,
        where: str | None = None,
        earlier: Finder | None = None,
    ) -> "Resources":
        """The units are those that the models learn from, and `where` narrows them."""
        if subset := models.training.subset:
            if where is not None:
                _check_narrowing(corpus, subset, where)
            where = all_of(where, subset.voice.condition)
        gains = Gains(corpus, subset)
        inventory = Inventory(corpus, speaker, where, gains, earlier)
        if inventory.finder.has_lost_index:
            models.training.progress.warn(
                "the index cannot be opened, so lookups are slower; `corpus repair` makes it again"
            )
        return cls(corpus, speaker, models, inventory, Recordings(corpus, speaker, gains, subset))

    @property
    def lang(self) -> str:
        return self.corpus.lang

    @property
    def sample_rate(self) -> int:
        return self.recordings.rate

    @property
    def usual_loudness_db(self) -> float:
        return self.inventory.gains.usual_db[self.speaker]

    @cached_property
    def usual_f0_hz(self) -> float | None:
        """The median of the voice's takes. None if they are all whispered."""
        query = "SELECT id, f0 FROM utterances WHERE speaker = ? AND f0 > 0"
        takes = dict(self.corpus.rows(query, [self.speaker]))
        if subset := self.models.training.subset:
            takes = {own: takes[own] for own in subset.utterance_ids if own in takes}
        return float(np.median(list(takes.values()))) if takes else None

    @cached_property
    def tone_contours(self) -> dict[int, np.ndarray]:
        return recorded_contours(self.models.training)

    @cached_property
    def frames(self) -> CorpusFrames:
        return CorpusFrames(self.inventory)


def _check_narrowing(corpus: Corpus, subset: Subset, where: str) -> None:
    """On its own, so that it cannot close its bracket and widen the voice, and so that an error
    does not quote the voice's condition too."""
    checked = condition(corpus.connection, where, "units")
    with reported("--where failed"):
        left = corpus.rows(f"SELECT 1 FROM {subset.units} AND NOT is_pause AND {checked} LIMIT 1")
    if not left:
        raise CorpusError(f"--where {where!r} leaves the voice {subset.voice.name!r} no speech")
