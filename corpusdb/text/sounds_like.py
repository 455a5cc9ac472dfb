"""One word's pronunciation from the words or syllables that it sounds like, as "shiv AWN"."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from corpusdb.errors import CorpusError
from corpusdb.text.english.from_ipa import to_arpabet
from corpusdb.text.english.respelling import read_piece
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.languages import is_english
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation, Syllable

MAX_PIECES = 20
_WEAK_VOWELS = frozenset({"ih", "er", "ah", "uh"})


class Likeness(NamedTuple):
    pronunciation: Pronunciation
    guessed_stress: str
    """The piece that was given the main stress, if that was a guess."""


def read_likeness(text: str, front_end: FrontEnd) -> Likeness:
    """Spaces and hyphens part the pieces, and one in capitals takes the main stress."""
    pieces = _pieces(text)
    chosen = _in_capitals(pieces)
    if is_english(front_end.lang):
        forms = [_english_piece(piece, front_end) for piece in pieces]
        guess = _heaviest(pieces, forms)
        if len(pieces) - 1 != (guess if chosen is None else chosen):
            forms[-1] = _as_ending(pieces[-1], forms[-1])
    else:
        forms, guess = _other_pieces(pieces, chosen, front_end)
    if any(syllable.tone for form in forms for syllable in form):
        return Likeness(sum(forms, ()), "")
    main = guess if chosen is None else chosen
    if not _has_vowel(forms[main], front_end.lang):
        raise CorpusError(f"{pieces[main]!r} has no vowel to take the stress")
    voiced = sum(_has_vowel(form, front_end.lang) for form in forms)
    is_guess = chosen is None and voiced > 1
    return Likeness(_joined(forms, main, front_end.lang), pieces[main] if is_guess else "")


def _pieces(text: str) -> list[str]:
    pieces: list[str] = []
    for part in re.findall(r"[^-‐‑–—\s.,·/\"“”]+", unicodedata.normalize("NFC", text)):
        runs = ["".join(run) for _, run in groupby(part, str.isupper)]
        is_mixed = part.isalpha() and any(len(run) > 1 and run.isupper() for run in runs)
        if is_mixed and len(runs) > 2 and len(runs[0]) == 1 and runs[0].isupper():
            runs[:2] = [runs[0] + runs[1]]
        pieces += runs if is_mixed else [part]
    if not pieces or len(pieces) > MAX_PIECES or len(text) > 10 * MAX_PIECES:
        raise CorpusError(f'say what it sounds like in 1 to {MAX_PIECES} short pieces: "shiv AWN"')
    return pieces


def _in_capitals(pieces: Sequence[str]) -> int | None:
    """A letter is often written as a capital anyway, so it counts only if nothing else does."""
    capitals = [at for at, piece in enumerate(pieces) if piece.isupper()]
    longer = [at for at in capitals if len(pieces[at]) > 1]
    if len(capitals) == len(pieces):
        return None
    if len(longer) > 1:
        named = " and ".join(repr(pieces[at]) for at in longer)
        raise CorpusError(f"a word has one main stress, but {named} are in capitals")
    return (longer or capitals)[0] if longer or len(capitals) == 1 else None


def _read(piece: str, front_end: FrontEnd) -> tuple[Pronunciation, bool]:
    """And whether it is one word that was read by its letters."""
    readings = list(front_end.readings(piece))
    if not readings or not all(reading.pronunciations for reading in readings):
        raise CorpusError(f"{piece!r} cannot be read in the language {front_end.lang!r}")
    is_by_letters = piece.isalpha() and [r.source for r in readings] in (["espeak"], ["lts"])
    return sum((reading.pronunciations[0] for reading in readings), ()), is_by_letters


def _english_piece(piece: str, front_end: FrontEnd) -> Pronunciation:
    letters = piece.lower()
    if piece == "A":
        return (Syllable(("ey",), 1),)
    is_users = not front_end.has_whole_dictionary and letters in front_end.lexicon
    return (not is_users and read_piece(letters)) or to_arpabet(_read(letters, front_end)[0])


def _as_ending(piece: str, form: Pronunciation) -> Pronunciation:
    """The "sha" of "SEER sha" is not "shah"."""
    if len(form) == 1 and re.fullmatch("[^aeiou]+a", piece.lower()):
        return (Syllable((*form[0].phones[:-1], "ax")),)
    return form


def _heaviest(pieces: Sequence[str], forms: Sequence[Pronunciation]) -> int:
    """A longer word, else the first full vowel. Letters are stressed on the last, as "B B C"."""
    if all(len(piece) == 1 for piece in pieces):
        return len(pieces) - 1

    def weight(at: int) -> int:
        form = forms[at]
        if len(form) > 1:
            return 4
        if not _has_vowel(form, "en") or "ax" in form[0].phones or form[0].phones[-1] == "ah":
            return int(_has_vowel(form, "en")) - 1
        is_ending = at == len(forms) - 1 and (
            form[0].phones[-1] in ("iy", "ow") or pieces[at].endswith("a")
        )
        return 1 if is_ending or not _WEAK_VOWELS.isdisjoint(form[0].phones) else 2

    return max(range(len(forms)), key=weight)


def _other_pieces(
    pieces: Sequence[str], chosen: int | None, front_end: FrontEnd
) -> tuple[list[Pronunciation], int]:
    """Read as one word where that fits, so that the language's own rules join and stress them."""
    read = [_read(piece.lower(), front_end) for piece in pieces]
    forms = [form for form, _ in read]
    if len(pieces) > 1 and all(is_by_letters for _, is_by_letters in read):
        whole = _read("".join(pieces).lower(), front_end)[0]
        owners = [at for at, form in enumerate(forms) for _ in form]
        if len(whole) == len(owners):
            pairs = list(zip(owners, whole, strict=True))
            stressed = next((at for at, syllable in pairs if syllable.stress == 1), 0)
            if chosen in (None, stressed):
                shares = [tuple(s for at, s in pairs if at == own) for own in range(len(forms))]
                return shares, stressed
    return forms, max(range(len(forms)), key=lambda at: len(forms[at]))


def _has_vowel(form: Pronunciation, lang: str) -> bool:
    return any(phone_set(lang).features(p).is_syllabic for s in form for p in s.phones)


def _joined(forms: Sequence[Pronunciation], main: int, lang: str) -> Pronunciation:
    inventory, in_english = phone_set(lang), is_english(lang)
    phones: list[str] = []
    stresses: list[int | None] = []
    for at, form in enumerate(forms):
        strongest = next((n for n, syllable in enumerate(form) if syllable.stress == 1), 0)
        for n, syllable in enumerate(form):
            is_main = (at, n) == (main, strongest)
            stress = 1 if is_main else 2 * (in_english and len(form) > 1 and syllable.stress > 0)
            for place, phone in enumerate(syllable.phones):
                is_nucleus = inventory.features(phone).is_syllabic
                if in_english and phone in ("ah", "ax"):
                    phone = "ah" if stress else "ax"
                # "mel lee" has one l.
                if is_nucleus or n or place or phones[-1:] != [phone] or not in_english:
                    phones.append(phone)
                    stresses.append(stress if is_nucleus else None)
                    stress *= not is_nucleus
    return inventory.syllabify(phones, stresses)
