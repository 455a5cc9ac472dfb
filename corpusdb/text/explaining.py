"""What a text would be said as, and why, in terms that a user can check."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from corpusdb.text.frontend import FrontEnd
from corpusdb.text.language import Reading
from corpusdb.text.languages import is_english
from corpusdb.text.lexicon import format_pronunciation
from corpusdb.text.lexicon_words import entry_word
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation
from corpusdb.text.tables import alphabet

_SOURCES = {
    "user": "your lexicon",
    "lexicon": "the dictionary",
    "lts": "letter-to-sound, a guess from its spelling",
    "espeak": "eSpeak NG's rules",
    "pinyin": "its pinyin",
    "markup": "the markup",
}


@dataclass(frozen=True)
class Said:
    """One pronunciation of one spoken word."""

    word: str
    variant: int
    """0 is spoken here. The others may be elsewhere, and the aligner chooses among all."""
    phones: str
    sounds_like: str
    source: str
    """As `words.source`. It is empty, like the phones, for what cannot be read."""
    why: str


@dataclass(frozen=True)
class Written:
    """What stands between spaces, or a phrase that is read as one."""

    text: str
    """With its punctuation."""
    word: str
    entries: tuple[str, ...]
    """Those of the user's lexicon that it is said by."""
    said: tuple[Said, ...]


def explain_text(text: str, front_end: FrontEnd, with_variants: bool = False) -> list[Written]:
    found = []
    for token, run in groupby(front_end.readings(text, with_variants), lambda own: own.token):
        readings = list(run)
        said = tuple(row for own in readings for row in _said(own, readings, front_end.lang))
        entries = dict.fromkeys(entry for own in readings for entry in own.entries)
        found.append(Written(token.raw, token.text, tuple(entries), said))
    return found


def _said(reading: Reading, siblings: Sequence[Reading], lang: str) -> Iterator[Said]:
    word = reading.text
    if not reading.pronunciations:
        yield Said(word, 0, "", "", "", "it has no reading, and is left out")
    for at, form in enumerate(reading.pronunciations):
        why = _why(reading, siblings) if at == 0 else f"a variant in {_SOURCES[reading.source]}"
        shown = written_phones(form, lang), sounds_like(form, lang, word)
        yield Said(word, at, *shown, reading.source, why)


def _why(reading: Reading, siblings: Sequence[Reading]) -> str:
    written, why = reading.token.text, _SOURCES[reading.source]
    bases = reading.stems or reading.entries
    if any(base.strip(".'") != reading.text for base in bases):
        why = f"derived from {' and '.join(map(repr, bases))} in {why}"
    if reading.is_letter:
        return f"{written!r} is spelt out" + f", with {why}" * (reading.source == "user")
    letters = (c for c in entry_word(written) if c.isalnum())
    if "".join(letters) != "".join(c for own in siblings for c in own.text if c.isalnum()):
        return f"{written!r} is normalized to words; then {why}"
    return why


def written_phones(form: Pronunciation, lang: str) -> str:
    """As a lexicon file has them: "sh ih0 v ao1 n", "tʃ i β ˈo n" or "h ao3"."""
    is_arpabet = is_english(lang) and all(alphabet("arpabet").keys() >= {*s.phones} for s in form)
    labels = []
    for syllable in form:
        nuclei = [phone_set(lang).features(phone).is_syllabic for phone in syllable.phones]
        if not any(nuclei) and (syllable.stress or syllable.tone):
            return format_pronunciation(form)
        for phone, is_nucleus in zip(syllable.phones, nuclei, strict=True):
            if not is_nucleus:
                labels.append(phone)
            elif is_arpabet or syllable.tone:
                labels.append(f"{phone}{syllable.tone or syllable.stress}")
            else:
                labels.append(_stress_mark(syllable.stress) + phone)
    return " ".join(labels)


def sounds_like(form: Pronunciation, lang: str, word: str = "") -> str:
    """English in ordinary letters, and any other language as its syllables."""
    if is_english(lang):
        from corpusdb.text.english.respelling import respell

        return respell(form, word)
    return "-".join(f"{_stress_mark(s.stress)}{''.join(s.phones)}{s.tone or ''}" for s in form)


def _stress_mark(stress: int) -> str:
    return {1: "ˈ", 2: "ˌ"}.get(stress, "")
