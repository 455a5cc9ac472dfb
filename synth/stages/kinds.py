"""The seven kinds of stage, by what each is given and what it gives."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from inspect import isabstract
from typing import Self, get_type_hints

import numpy as np

from corpusdb.errors import CorpusError
from synth.models.phrasing import PhraseModel
from synth.records import Lattice, Rendering, Request, Selection, Slot, Targets
from synth.stages.resources import Resources
from synth.stages.settings import Settings


class Stage:
    """A stage names the record of its settings by annotating `settings`. It asks for its models
    as it is made, so that making it is enough to train them."""

    settings: Settings

    def __init__(self, resources: Resources, settings: Settings) -> None:
        self.resources, self.settings = resources, settings

    @classmethod
    def settings_type(cls) -> type[Settings]:
        record = get_type_hints(cls)["settings"]
        if hasattr(cls, "settings") or not (
            isinstance(record, type) and issubclass(record, Settings)
        ):
            raise CorpusError(
                f"{cls.__name__} must name a subclass of Settings, as `settings: Mine`"
            )
        return record

    @classmethod
    def of(cls, resources: Resources, values: Mapping[str, float]) -> Self:
        if isabstract(cls):
            raise CorpusError(f"{cls.__name__} must define __call__")
        return cls(resources, cls.settings_type().of(values))


class TargetPredictor(Stage, ABC):
    phrasing: PhraseModel | None = None
    """With one, long sentences pause where they have no punctuation too."""

    @abstractmethod
    def __call__(self, request: Request) -> Targets: ...


class Contour(Stage, ABC):
    @abstractmethod
    def __call__(self, targets: Targets) -> Targets:
        """With another F0 in `points`, and in `trajectory` if there is one."""


class CandidateFinder(Stage, ABC):
    @abstractmethod
    def __call__(self, sentences: Sequence[Targets]) -> list[list[Slot]]:
        """The slots of each sentence. It is given many, so that it can ask the corpus once."""


class TargetCost(Stage, ABC):
    @abstractmethod
    def __call__(self, targets: Targets, lattice: Lattice) -> dict[str, np.ndarray]:
        """Its weighted parts by name, [N] each."""


class JoinCost(Stage, ABC):
    @abstractmethod
    def __call__(self, targets: Targets, lattice: Lattice) -> np.ndarray:
        """Weighted costs in the layout of `Lattice.join_offsets`."""


class Pruner(Stage, ABC):
    @abstractmethod
    def __call__(self, lattice: Lattice, target: np.ndarray) -> np.ndarray:
        """The candidates that reach the search, rising, given their target costs [N]."""


class Renderer(Stage, ABC):
    imposes_f0 = False
    """Whether it reaches the targets' F0 where they are firm."""

    @abstractmethod
    def __call__(self, targets: Targets, selection: Selection | None) -> Rendering:
        """`selection` is None in a method without candidates."""
