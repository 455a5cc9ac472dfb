"""The phones of one entry, as a user types them."""

import re
import unicodedata
from collections.abc import Collection
from difflib import get_close_matches

from corpusdb.errors import CorpusError
from corpusdb.text.english.from_ipa import CMU_SET
from corpusdb.text.ipa import ipa_features, split_ipa
from corpusdb.text.languages import is_english, notation_of
from corpusdb.text.lexicon import format_pronunciation
from corpusdb.text.lexicon_columns import variants_in
from corpusdb.text.notation import UnknownPhoneError
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation
from corpusdb.text.stored_lexicon import parse_stored
from corpusdb.text.tables import alphabet

MAX_PHONE_CHARS = 500
_NEAREST_NAMED = 3


def read_phones(
    word: str, text: str, lang: str, in_use: Collection[str]
) -> tuple[Pronunciation, ...]:
    """What a line of a lexicon file may have. A phone must be of the language's own alphabet,
    of the IPA, or `in_use` in the corpus."""
    text = unicodedata.normalize("NFC", " ".join(text.split()))
    if not text or len(text) > MAX_PHONE_CHARS:
        raise CorpusError(f"give the phones of {word!r}, in up to {MAX_PHONE_CHARS} characters")
    texts = variants_in([text])
    read = notation_of(lang).entry_reader([own for own in texts if own[0] != "("])
    try:
        forms = tuple(_stored(own) if own[0] == "(" else read(word, own) for own in texts)
        for phone in (phone for form in forms for s in form for phone in s.phones):
            if phone not in in_use and not _is_phone(phone, lang):
                raise UnknownPhoneError(phone, "is not a phone of this corpus, nor of the IPA")
    except UnknownPhoneError as error:
        raise CorpusError(f"{error}. {_advice(error.label, lang, in_use)}") from None
    if not all(forms):
        raise CorpusError(f"there are no phones in {text!r}")
    return tuple(dict.fromkeys(forms))


def marks_stress(text: str) -> bool:
    return bool(re.search(r"[\dˈˌ']", text))


def _stored(text: str) -> Pronunciation:
    form = parse_stored(text)
    is_sound = all(syllable.phones and syllable.stress <= 2 for syllable in form)
    if format_pronunciation(form) != text or not is_sound:
        raise CorpusError(f"write {text!r} as syllables with their stress: (hh ax)0 (l ow)1")
    return form


def _own_alphabet(lang: str) -> Collection[str]:
    return CMU_SET if is_english(lang) else alphabet(phone_set(lang).phonology.alphabet)


def _is_phone(phone: str, lang: str) -> bool:
    if phone in _own_alphabet(lang) or (is_english(lang) and phone in alphabet("arpabet")):
        return True
    is_one_sound = not phone.isascii() or len(split_ipa(phone, lang)) == 1
    return is_one_sound and not re.search(r"[A-Z\d]", phone) and ipa_features(phone) is not None


def _advice(label: str, lang: str, in_use: Collection[str]) -> str:
    is_closed = is_english(lang) or phone_set(lang).phonology.has_tone_digits
    valid = sorted(_own_alphabet(lang) if is_closed else in_use)
    name = label.lower().rstrip("0123456789")
    nearest = (
        [name] if name in valid else get_close_matches(name, valid, _NEAREST_NAMED, cutoff=0.5)
    )
    parts = [f"The nearest are: {' '.join(nearest)}."] * bool(nearest)
    parts += [f"The phones{'' if is_closed else ' in use'} are: {' '.join(valid)}."] * bool(valid)
    parts += ["A vowel's stress is 0, 1 or 2."] * (is_english(lang) and name in valid)
    return " ".join([*parts, 'To use ordinary letters, say what it sounds like: --like "shiv AWN"'])
