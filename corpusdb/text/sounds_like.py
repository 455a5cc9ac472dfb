"""One word's pronunciation from the words or syllables that it sounds like, as "shiv AWN"."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from corpusdb.errors import CorpusError
from corpusdb.text.english import cmu
from corpusdb.text.english.from_ipa import CMU_SET, to_arpabet
from corpusdb.text.english.respelling import at_edge, read_consonants, read_piece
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
    spelt: tuple[str, ...] = ()
    """The pieces that are said by the names of their letters, unless all are single letters."""


def read_likeness(text: str, front_end: FrontEnd) -> Likeness:
    """Spaces and hyphens part the pieces, and one in capitals takes the main stress."""
    pieces = _pieces(text)
    spelt: tuple[str, ...] = ()
    if is_english(front_end.lang):
        _refuse_phones(text, pieces)
    chosen = _in_capitals(pieces)
    if is_english(front_end.lang):
        forms, guess = _english_pieces(pieces, chosen, front_end)
        if any(len(piece) > 1 for piece in pieces):
            spelt = tuple(own for own, f in zip(pieces, forms, strict=True) if _is_spelt(own, f))
    else:
        forms, guess = _other_pieces(pieces, chosen, front_end)
    if any(syllable.tone for form in forms for syllable in form):
        return Likeness(sum(forms, ()), "")
    main = guess if chosen is None else chosen
    if not _has_vowel(forms[main], front_end.lang):
        raise CorpusError(
            f"{pieces[main]!r} has no vowel to take the stress; write a whole syllable"
        )
    voiced = sum(_has_vowel(form, front_end.lang) for form in forms)
    is_guess = chosen is None and voiced > 1
    return Likeness(_joined(forms, main, front_end.lang), pieces[main] if is_guess else "", spelt)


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


def _refuse_phones(text: str, pieces: Sequence[str]) -> None:
    labels = [re.sub("[012]$", "", piece.lower()) for piece in pieces]
    has_stress = any(piece[-1].isdecimal() for piece in pieces)
    has_consonant = any(label[:1] not in "aeiou" for label in labels)
    is_series = len(text.split()) > 2 and has_consonant and any(len(own) > 1 for own in labels)
    if (has_stress or is_series) and all(label in CMU_SET or label == "ax" for label in labels):
        raise CorpusError(f"{text!r} is phones, not what it sounds like: give it without --like")


def _english_pieces(
    pieces: Sequence[str], chosen: int | None, front_end: FrontEnd
) -> tuple[list[Pronunciation], int]:
    own = () if front_end.has_whole_dictionary else front_end.lexicon
    forms = [
        to_arpabet(_read(piece.lower(), front_end)[0])
        if piece.lower() in own and (len(piece) > 1 or _is_letter(pieces, at))
        else _english_piece(pieces, at, at == chosen, front_end)
        for at, piece in enumerate(pieces)
    ]
    guess = _heaviest(pieces, forms)
    main = guess if chosen is None else chosen
    for at, piece in enumerate(pieces):
        if len(pieces) > 1 and not _is_letter(pieces, at):
            forms[at] = at_edge(piece.lower(), forms[at], at == len(pieces) - 1, at == main)
    return forms, guess


def _is_letter(pieces: Sequence[str], at: int) -> bool:
    """Among longer pieces, a small vowel is its sound."""
    is_spelling = all(len(piece) == 1 for piece in pieces)
    return bool(re.fullmatch("[A-Za-z]" if is_spelling else "[A-Z]", pieces[at]))


def _english_piece(
    pieces: Sequence[str], at: int, is_main: bool, front_end: FrontEnd
) -> Pronunciation:
    letters, is_alone = _plain_letters(pieces[at]), len(pieces) == 1
    if _is_letter(pieces, at):
        return _letter_names(letters)
    if re.fullmatch("[^aeiouy\\d']+", letters):
        is_before_vowel = re.match("(?i)[aeiouə]", "".join(pieces[at + 1 :]))
        may_be_syllable = at > 0 and not (is_main or is_before_vowel)
        return read_consonants(letters, may_be_syllable) or _letter_names(letters)
    if form := read_piece(letters, is_alone):
        return form
    if letters.isalpha() and [own.text for own in front_end.readings(letters)] != [letters]:
        from corpusdb.text.english.letter_to_sound import english_model

        return english_model().pronounce(letters, "en")  # The front end would expand it.
    return to_arpabet(_read(letters, front_end)[0])


def _plain_letters(piece: str) -> str:
    """Dictionaries disagree on what other letters and marks stand for."""
    letters = re.sub("[əǝ]", "uh", re.sub("[əǝ]r|ɚ", "ur", piece.lower())).replace("’", "'")
    if not (
        re.fullmatch("[a-z]+(?:'(?:s|t|d|m|ll|re|ve))?|[0-9]+", letters) or cmu.look_up(letters)
    ):
        raise CorpusError(
            f'{piece!r} cannot be read: write it in the letters a to z, as in "shih-VAWN", '
            "or give IPA or other phones without --like"
        )
    return letters


def _letter_names(letters: str) -> Pronunciation:
    names = (cmu.look_up(own)[0] if own != "a" else (Syllable(("ey",), 1),) for own in letters)
    *first, last = names
    return (*(replace(s, stress=2 * bool(s.stress)) for name in first for s in name), *last)


def _is_spelt(piece: str, form: Pronunciation) -> bool:
    if not re.fullmatch("[A-Za-z]+", piece) or piece in ("o", "i", "e", "u"):
        return False
    said, names = (
        [p for s in own for p in s.phones] for own in (form, _letter_names(piece.lower()))
    )
    return said == names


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
        is_ending = pieces[at].endswith("a") or (
            at == len(forms) - 1 and form[0].phones[-1] in ("iy", "ow")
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
