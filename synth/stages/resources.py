"""What every stage is made from."""

from dataclasses import dataclass
from functools import cached_property

from corpusdb.store.corpus import Corpus
from synth.models.library import Models
from synth.speaker.frames import CorpusFrames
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
        cls, corpus: Corpus, speaker: str, models: Models, where: str | None = None
    ) -> "Resources":
        inventory = Inventory(corpus, speaker, where)
        return cls(corpus, speaker, models, inventory, Recordings(corpus, speaker, inventory.gains))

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
    def frames(self) -> CorpusFrames:
        return CorpusFrames(self.inventory)
