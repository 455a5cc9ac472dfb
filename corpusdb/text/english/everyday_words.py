"""Which short words of the dictionary are words, and not names or abbreviations."""

import re
from functools import cache
from pathlib import Path

from corpusdb import data
from corpusdb.text.english import cmu
from corpusdb.text.english.tagger import listed_tag


def is_everyday(word: str) -> bool:
    """Our own lists and prompts have it, or the dictionary has it as a verb."""
    if len(word) < 2 or not (listed := cmu.look_up(word)):
        return False
    if listed_tag(word) or word in _prompt_words():
        return True
    own = [phone for syllable in listed[0] for phone in syllable.phones]
    return len(word) > 2 and any(
        [phone for syllable in form for phone in syllable.phones] == [*own, "ih", "ng"]
        for stem in (word, word + word[-1])
        for form in cmu.look_up(f"{stem}ing")
    )


@cache
def _prompt_words() -> frozenset[str]:
    prompts = Path(data.__file__).with_name("english_prompts.txt").read_text(encoding="utf-8")
    return frozenset(re.findall(r"(?<= )[a-z]+\b", prompts))
