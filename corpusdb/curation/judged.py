"""The phones that automatic curation is to judge."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain

from corpusdb.store.sql import among


@dataclass(frozen=True)
class Phones:
    utterance_ids: Sequence[int]
    phone_ids: Sequence[int] | None = None
    """None for all of those utterances' phones."""

    @classmethod
    def within(cls, by_utterance: Mapping[int, Sequence[int]]) -> "Phones":
        return cls(list(by_utterance), list(chain(*by_utterance.values())))

    @property
    def condition(self) -> str:
        """On `phones p`."""
        whole = among("p.utterance_id", self.utterance_ids)
        return whole if self.phone_ids is None else f"{whole} AND {among('p.id', self.phone_ids)}"

    def parts(self, utterances: int) -> Iterator["Phones"]:
        for start in range(0, len(self.utterance_ids), utterances):
            yield replace(self, utterance_ids=self.utterance_ids[start : start + utterances])
