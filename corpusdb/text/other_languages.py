"""Any other language: through eSpeak NG, or from a lexicon alone."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

from corpusdb.errors import CorpusError
from corpusdb.text import espeak
from corpusdb.text.digit_groups import with_whole_numbers
from corpusdb.text.edits import share_out
from corpusdb.text.language import FULL_LEXICON_WORDS, Lexicon, Reading, given_reading, is_initial
from corpusdb.text.letter_to_sound.cache import lexicon_model
from corpusdb.text.letter_to_sound.model import LetterToSound
from corpusdb.text.letters import plain_letters
from corpusdb.text.notation import Notation
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation, Syllable
from corpusdb.text.tables import base_language
from corpusdb.text.tokens import Token

_MAX_WORD_CHARS = 60
_MAX_PHRASE_WORDS = 30
_SPOKEN_SYMBOLS = "#*%&@+=/$€£¥°§"
_TITLES = {
    "de": {"dr": "doktor", "hr": "herr", "fr": "frau", "nr": "nummer", "prof": "professor"},
    "en": {"dr": "doctor", "mr": "mister", "mrs": "missus", "prof": "professor"},
    "es": {"dr": "doctor", "dra": "doctora", "sr": "señor", "sra": "señora", "srta": "señorita"},
    "fr": {"dr": "docteur", "mme": "madame", "mlle": "mademoiselle"},
    "it": {"dott": "dottor", "sig": "signor", "prof": "professor"},
    "pt": {"dr": "doutor", "dra": "doutora", "sr": "senhor", "sra": "senhora"},
}
_DECIMAL_POINT_LANGUAGES = frozenset({"en", "he", "hi", "ja", "ko", "th", "bn", "te", "kn"})
_DOTTED_ORDINAL_LANGUAGES = frozenset({"de", "da", "no", "nb", "fi", "cs", "sk", "hu", "tr"})
_HAN_LANGUAGES = frozenset({"cmn", "yue", "hak", "zh"})
_TONE_LANGUAGES = _HAN_LANGUAGES | {"vi", "th", "shn", "my"}
_ACUTE = "\u0301"
# eSpeak's phones for each Russian vowel letter, stressed and not.
_RUSSIAN_VOWELS = {
    **{"а": "ɑʌ", "о": "oʌ", "у": "uu", "ы": "yy", "э": "ɛɛ"},
    **{"я": "ɑi", "ё": "ɵi", "ю": "uu", "и": "ii", "е": "ei"},
}


class OtherLanguage:
    regroup = staticmethod(with_whole_numbers)

    def __init__(self, notation: Notation, lexicon: Lexicon) -> None:
        self._notation, lang = notation, notation.lang
        self._lang, self._base, self._lexicon = lang, base_language(lang), lexicon
        self._phones = phone_set(lang)
        self._voice = _espeak_voice(lang, lexicon)
        self._alone = lru_cache(maxsize=20_000)(self._pronounce_alone)

    @cached_property
    def _model(self) -> LetterToSound:
        return lexicon_model(self._lexicon, self._lang)

    def is_abbreviation(self, before: Token, token: Token, after: Token, beyond: Token) -> bool:
        lower = token.text.lower()
        if lower.isdecimal():
            return len(lower) <= 2 and self._base in _DOTTED_ORDINAL_LANGUAGES
        is_listed = lower in _TITLES.get(self._base, ()) or lower + "." in self._lexicon
        is_dotted_letters = "." in lower and all(len(part) == 1 for part in lower.split("."))
        return is_listed or is_dotted_letters or is_initial(token, after)

    def parse_phones(self, phones: str, is_ipa: bool) -> Pronunciation:
        if not (found := self._notation.parse_written(phones, is_ipa)):
            raise CorpusError(f"there are no phones in {phones[:40]!r}")
        return found

    def read(self, tokens: Sequence[Token], with_alternatives: bool) -> list[Reading]:
        readings: list[Reading] = []
        phrase: list[Reading] = []
        for token in tokens:
            given = given_reading(self, self._lexicon, token)
            phrase += [given] if given else [self._reading(token, w) for w in self._words(token)]
            if token.post or token.break_s or token is tokens[-1]:
                spoken = [
                    r for r in phrase if self._voice and r.text and self._alone(_unmarked(r.text))
                ]
                for start in range(0, len(spoken), _MAX_PHRASE_WORDS):
                    self._put_in_context(spoken[start : start + _MAX_PHRASE_WORDS])
                readings += phrase
                phrase = []
        for reading in readings:
            if _ACUTE in reading.text and self._base == "ru" and reading.source == "espeak":
                moved = (_restress_russian(reading.text, form) for form in reading.pronunciations)
                reading.text, reading.pronunciations = _unmarked(reading.text), tuple(moved)
            forms = tuple(dict.fromkeys(reading.pronunciations))
            reading.pronunciations = forms if with_alternatives else forms[:1]
            is_weak = self._voice and forms and not any(s.stress == 1 for s in forms[0])
            is_short = len(reading.text) <= 2 and self._base not in _TONE_LANGUAGES
            reading.is_content = not (is_weak or is_short)
        return readings

    def _words(self, token: Token) -> list[str]:
        text, kind = token.text, token.markup.say_as
        if self._voice:
            text = plain_letters(text)
        if title := _TITLES.get(self._base, {}).get(text.lower()):
            return [title]
        if self._base == "ru":
            # FestVox marks stress with a plus sign ahead of the vowel.
            text = re.sub(rf"(?i)\+([{''.join(_RUSSIAN_VOWELS)}])", rf"\1{_ACUTE}", text)
        if kind in ("characters", "digits", "telephone"):
            pieces = [symbol for symbol in text if not symbol.isspace()]
        else:
            marks = "".join({c for c in text if unicodedata.category(c) in ("Mn", "Mc", "Cf")})
            letter = rf"(?:[^\W\d_]|[{marks}])" if marks else r"[^\W\d_]"
            pieces = re.findall(rf"\d+(?:[.,]\d+)*|{letter}+(?:'{letter}+)*|\S", text)
        is_ordinal = kind == "ordinal" or (
            token.is_dotted and not token.post and self._base in _DOTTED_ORDINAL_LANGUAGES
        )
        words = ["-"] if re.match(r"-\d", text) else []
        for piece in pieces:
            if piece[0].isdecimal():
                words += self._number(piece, is_ordinal)
            elif piece in _SPOKEN_SYMBOLS or unicodedata.category(piece[0])[0] != "P":
                words.append(piece.lower())
        if words[:1] == ["-"] and (minus := self._number("-1", False)[:-1]):
            words[:1] = minus
        return words

    def _number(self, written: str, is_ordinal: bool) -> list[str]:
        """Its words where num2words has the language. Otherwise eSpeak reads the digits."""
        from num2words import num2words

        if written.isdecimal() and len(written) > 1 and (written[0] == "0" or len(written) > 12):
            return [word for digit in written for word in self._number(digit, False)]
        thousands = "," if self._base in _DECIMAL_POINT_LANGUAGES else r"\."
        plain = re.sub(rf"{thousands}(?=\d{{3}}(?!\d))", "", written)
        if not re.fullmatch(r"-?\d{1,12}", plain):
            return [written]
        try:
            said = num2words(int(plain), is_ordinal, self._base)
        except Exception:  # Its converters refuse a number in many different ways.
            return [written]
        return said.lower().replace("-", " ").replace(",", " ").split()

    def _reading(self, token: Token, word: str) -> Reading:
        for entry in (word, _unmarked(word)):
            if found := self._lexicon.get(entry):
                return Reading(token, word, found, "user", (entry,))
        if self._voice and (joined := self._with_affix(token, word)):
            return joined
        if not (form := self._alone(_unmarked(word))):
            return Reading(token, word)
        return Reading(token, word, (form,), "espeak" if self._voice else "lts")

    def _with_affix(self, token: Token, word: str) -> Reading | None:
        """As "d'Artagnan" and "Siobhan's": an entry, and the sounds that eSpeak adds to it."""
        entry = max(word.split("'"), key=len)
        if is_plural := entry == word and self._base == "en" and len(word) > 3:
            entry = word.removesuffix("s")
        if entry not in self._lexicon:
            return None
        whole, stem = ([p for s in self._alone(own) for p in s.phones] for own in (word, entry))
        if is_plural and whole[: len(stem)] != stem:
            return None
        added, forms = max(0, len(whole) - len(stem)), []
        before, after = (whole[:added], []) if word.endswith(entry) else ([], whole[len(stem) :])
        for form in self._lexicon[entry]:
            marked = [
                (phone, s.stress if self._phones.features(phone).is_syllabic else None)
                for s in form
                for phone in s.phones
            ]
            marked = [*((p, None) for p in before), *marked, *((p, None) for p in after)]
            forms.append(self._phones.syllabify(*zip(*marked, strict=True)))
        return Reading(token, word, tuple(forms), "user", (entry,))

    def _pronounce_alone(self, word: str) -> Pronunciation:
        # eSpeak would describe what it cannot read: "Chinese letter", "smiling face".
        is_han = unicodedata.name(word[0], "").startswith("CJK")
        is_described = (is_han and self._base not in _HAN_LANGUAGES) or not (
            word[0].isalnum() or word in _SPOKEN_SYMBOLS
        )
        if not self._voice:
            return self._model.pronounce(word, self._lang) if word[0].isalpha() else ()
        if is_described or (len(word) > _MAX_WORD_CHARS and not is_han):
            return ()
        return self._syllables(espeak.phonemize(word, self._voice))

    def _put_in_context(self, phrase: list[Reading]) -> None:
        """Read the words together, which weakens clitics and adds liaison, and part them again."""
        if len(phrase) < 2:
            return
        labels = espeak.phonemize(" ".join(_unmarked(r.text) for r in phrase), self._voice)
        alone = [[p for s in self._alone(_unmarked(r.text)) for p in s.phones] for r in phrase]
        places = share_out([self._parse(label)[0] for label in labels], alone, self._phones)
        shares: list[list[str]] = [[] for _ in phrase]
        for label, (word, _) in zip(labels, places, strict=False):
            shares[word].append(label)
        for reading, share in zip(phrase, shares, strict=True):
            if share and reading.source == "espeak":
                reading.pronunciations = (self._syllables(share),)

    def _parse(self, label: str) -> tuple[str, int, int]:
        """The phone, stress and tone in one of eSpeak's labels."""
        stress = 1 if "ˈ" in label else 2 if "ˌ" in label else 0
        phone = label.replace("ˈ", "").replace("ˌ", "")
        # In IPA mode, tone 3 comes out as the vowel that 3 stands for in ASCII.
        toned = self._base in _TONE_LANGUAGES and re.fullmatch(r"(\D+?)([1-9ɜ])\d*", phone)
        if toned:
            return toned[1], stress, int(toned[2].replace("ɜ", "3"))
        return phone, stress, 0

    def _syllables(self, labels: list[str]) -> Pronunciation:
        parsed = [self._parse(label) for label in labels]
        found = self._phones.syllabify([p for p, _, _ in parsed], [s for _, s, _ in parsed])
        tones = iter(tone for _, _, tone in parsed)
        return tuple(replace(s, tone=max(next(tones) for _ in s.phones)) for s in found)


def _espeak_voice(lang: str, lexicon: Lexicon) -> bytes:
    """Empty where the lexicon serves alone."""
    if len(lexicon) >= FULL_LEXICON_WORDS:
        return b""
    try:
        voices = espeak.voices()
    except CorpusError as error:
        if lexicon:
            return b""
        raise CorpusError(f"for the language '{lang}', give a lexicon, or else {error}") from error
    voice = voices.get(lang) or voices.get(base_language(lang), b"")
    if not voice and not lexicon:
        codes = " ".join(sorted({base_language(code) for code in voices}))
        raise CorpusError(
            f"unknown language '{lang}': give a lexicon for it, or use one of {codes}"
        )
    return voice


def _unmarked(word: str) -> str:
    return word.replace(_ACUTE, "") or word


def _restress_russian(word: str, form: Pronunciation) -> Pronunciation:
    """Move the stress to the marked vowel, which eSpeak does not do, and reduce the old one."""
    vowels = re.findall(f"([{''.join(_RUSSIAN_VOWELS)}])({_ACUTE}?)", word)
    if len(vowels) != len(form):
        return form
    syllables = []
    for (letter, mark), syllable in zip(vowels, form, strict=True):
        phones = syllable.phones
        if bool(mark) != (syllable.stress == 1):
            vowel = _RUSSIAN_VOWELS[letter][0 if mark else 1]
            phones = tuple(vowel if phone_set("ru").features(p).is_vowel else p for p in phones)
        syllables.append(Syllable(phones, int(bool(mark))))
    return tuple(syllables)
