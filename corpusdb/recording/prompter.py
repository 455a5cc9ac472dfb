"""Which sentence to read next, and what those so far cover."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from corpusdb.curation.prompts import Prompt, diphones_of, pick, wording

TAG_DIGITS = 8


@dataclass(frozen=True)
class Coverage:
    types: int
    """Of the pool's diphone types, those that the speaker has."""
    wanted_types: int
    share: float
    """Of all the diphones in the pool's text, those whose type the speaker has."""


class Prompter:
    def __init__(self, pool: Sequence[Prompt]) -> None:
        self._pool = {wording(prompt.text): prompt for prompt in pool}
        self._needed = diphones_of(pool)

    def left(self, done: Collection[str]) -> list[Prompt]:
        """The prompts that have none of these texts."""
        wordings = set(map(wording, done))
        return [prompt for own, prompt in self._pool.items() if own not in wordings]

    def choose(self, left: Sequence[Prompt], recorded: Sequence[Prompt]) -> tuple[str, int] | None:
        """The text that adds most, and the number of its new diphone types."""
        return next(((text, new) for _, text, _, new, _ in pick(left, recorded, count=1)), None)

    def coverage(self, recorded: Sequence[Prompt]) -> Coverage:
        have = diphones_of(recorded).keys() & self._needed.keys()
        share = sum(self._needed[name] for name in have) / max(1, self._needed.total())
        return Coverage(len(have), len(self._needed), share)

    def name_for(self, text: str, taken: Collection[str]) -> str:
        """The pool's id, unless another sentence has that name or the pool lacks this one."""
        tag = hashlib.sha256(wording(text).encode()).hexdigest()[:TAG_DIGITS]
        if (prompt := self._pool.get(wording(text))) is None:
            return f"own-{tag}"
        is_free = prompt.name.casefold() not in map(str.casefold, taken)
        return prompt.name if is_free else f"{prompt.name}-{tag}"
