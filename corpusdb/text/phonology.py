"""What sets the phones of a language apart. Most languages need no entry."""

from typing import NamedTuple

from corpusdb.text.tables import base_language


class Phonology(NamedTuple):
    alphabet: str = ""
    """Its own in phone_alphabets.tsv, which settles symbols that alphabets share, such as "y"."""
    short_vowels: frozenset[str] = frozenset()
    """Where the IPA does not tell them."""
    onsets: frozenset[tuple[str, ...]] = frozenset()
    """The clusters that may start a syllable. Without them, sonority decides."""
    has_stressed_symbols: bool = False
    """Its alphabet has a symbol of its own for each stressed vowel."""
    has_tone_digits: bool = False
    """A label may end in its tone, from 1 to 5."""
    tone_shapes: tuple[str, ...] = ()
    """Each tone's pitch levels through a syllable, from 1 (lowest) to 5, in the order of tones."""
    stresses_full_vowels: bool = False
    """Where nothing else gives the stress of labels."""
    dictionary: str = ""
    """The language that reads a word tier where labels come with no transcript."""


_ENGLISH_ONSETS = frozenset(
    (*first.split(), second)
    for second, firsts in {
        "r": "p,b,t,d,k,g,f,th,sh,s p,s t,s k",
        "l": "p,b,k,g,f,s,s p,s k",
        "w": "t,d,k,g,s,th,hh,s k",
        "y": "p,b,k,g,f,v,m,hh,s p,s k",
        **dict.fromkeys("ptkmn", "s"),
    }.items()
    for first in firsts.split(",")
)

_PHONOLOGIES = {
    "en": Phonology(
        "arpabet",
        short_vowels=frozenset({"aa", "ax", "ah", "eh", "ih", "uh"}),  # cmu-2007, 2.3.2
        onsets=_ENGLISH_ONSETS,
        stresses_full_vowels=True,
        dictionary="en",
    ),
    "ru": Phonology("festvox-ru", has_stressed_symbols=True),
    "zh": Phonology("pinyin", has_tone_digits=True, tone_shapes=("55", "335", "211", "51", "32")),
}


def phonology_of(lang: str) -> Phonology:
    return _PHONOLOGIES.get(base_language(lang), Phonology())
