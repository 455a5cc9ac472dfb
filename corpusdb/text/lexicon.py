"""Lexicon files, and pronunciations written as text."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from corpusdb.errors import CorpusError, InputError
from corpusdb.text.ipa import ipa_features, split_ipa
from corpusdb.text.phonetics import base_phones, is_pause, phone_set
from corpusdb.text.records import Pronunciation, Syllable
from corpusdb.text.tables import alphabet, base_language

_SYLLABLE_BREAK = "."
_WORD_HEADINGS = ("word", "words", "spelling", "orthography", "grapheme", "term", "entry")
_PHONE_HEADINGS = ("pron", "phon", "ipa", "arpabet", "transcription", "pinyin")
_NOT_SPEECH = ("spn", "sil", "nsn")
_MAX_TITLE_LINES = 5
_MAX_PHONE_LETTERS = 4
_TIMIT_ONLY = {"axr", "ix", "ux", "dx", "el", "em", "en", "hv", "nx", "q"}
_CMU_SET = frozenset(alphabet("arpabet")) - _TIMIT_ONLY
_IPA_TO_ARPABET = {
    ipa: phone for phone, ipa in alphabet("arpabet").items() if phone in _CMU_SET
} | {
    **{"r": "r", "g": "g", "ɾ": "t", "ʔ": "t", "ɫ": "l", "ʍ": "w", "x": "k", "ʧ": "ch", "ʤ": "jh"},
    **{"ɚ": "er", "ɜ": "er", "ɜɹ": "er", "e": "eh", "o": "ow", "əʊ": "ow", "a": "aa", "ɒ": "aa"},
    **{"ɐ": "ax", "ɨ": "ih", "ᵻ": "ih", "aj": "ay", "aw": "aw", "ej": "ey", "ow": "ow", "ɔj": "oy"},
    **{"l̩": "ax l", "m̩": "ax m", "n̩": "ax n", "ɪə": "ih r", "eə": "eh r", "ʊə": "uh r"},
}


def format_pronunciation(pronunciation: Pronunciation) -> str:
    """Each syllable and its stress, as "(hh ax)0 (l ow)1". A tone follows: "(m a)0:3"."""
    return " ".join(
        f"({' '.join(s.phones)}){s.stress}" + (f":{s.tone}" if s.tone else "")
        for s in pronunciation
    )


def parse_pronunciation(text: str, lang: str) -> Pronunciation:
    """What `format_pronunciation` wrote, or phones between spaces as a lexicon has them."""
    if text.startswith("("):
        found = re.findall(r"\((.*?)\)(\d)(?::(\d+))?(?: |$)", text)
        return tuple(Syllable(tuple(p.split()), int(s), int(tone or 0)) for p, s, tone in found)
    labels = text.split()
    return _from_labels(labels, base_phones(labels, lang), lang)


def parse_written(text: str, lang: str, is_ipa: bool = False) -> Pronunciation:
    """A pronunciation as a person writes it: IPA may lack spaces, and dots may part syllables."""
    labels = _written_labels(text, lang, is_ipa)
    return _from_labels(labels, base_phones(labels, "" if is_ipa else lang), lang)


def _written_labels(text: str, lang: str, is_ipa: bool) -> list[str]:
    text = unicodedata.normalize("NFC", text.strip())
    if len(text) > 2 and text[0] + text[-1] in ("//", "[]"):
        text, is_ipa = text[1:-1], True
    labels = text.split()
    if base_language(lang) != "zh" and (is_ipa or (len(labels) == 1 and not text.isascii())):
        is_spaced = len(labels) > 1 and all(len(label.strip("ˈˌː")) <= 3 for label in labels)
        return labels if is_spaced else split_ipa(text.replace("'", "ˈ").replace(":", "ː"), lang)
    return labels


def _from_labels(
    labels: Sequence[str], bases: Sequence[tuple[str, int | None]], lang: str
) -> Pronunciation:
    if base_language(lang) == "zh":
        from corpusdb.text.pinyin import syllables_of_labels

        return syllables_of_labels([label for label in labels if label != _SYLLABLE_BREAK])
    phones: list[str] = []
    stresses: list[int | None] = []
    pending = None
    for label, (phone, stress) in zip(labels, bases, strict=True):
        pending = pending if stress is None else stress
        if label not in (_SYLLABLE_BREAK, "-", "ˈ", "ˌ") and not is_pause(phone):
            # A mark ahead of a syllable's onset belongs to its vowel.
            is_nucleus = phone_set(lang).features(phone).is_syllabic
            phones.append(phone)
            stresses.append(pending if is_nucleus else None)
            pending = None if is_nucleus else pending
    return phone_set(lang).syllabify(phones, stresses)


def parse_arpabet(text: str, is_ipa: bool) -> Pronunciation:
    """English phones from markup or the command line. IPA is turned into ARPAbet."""
    found = parse_written(text, "en", is_ipa)
    if not found:
        raise CorpusError(f"there are no phones in {text[:40]!r}")
    if is_ipa:
        found = to_arpabet(found, is_ipa=True)
    elif fault := _arpabet_fault(text.split(), found):
        raise CorpusError(fault)
    if any(s.stress for s in found) or any(map(str.isdigit, text)):
        return found
    # With no stress written, the first full vowel takes it.
    first = next((i for i, s in enumerate(found) if "ax" not in s.phones), None)
    return tuple(Syllable(s.phones, int(i == first)) for i, s in enumerate(found))


def _arpabet_fault(labels: Sequence[str], found: Pronunciation) -> str | None:
    """A slip in what is mostly ARPAbet. Wholly other alphabets are not judged."""
    known = alphabet("arpabet")
    spoken = [label for label in labels if label not in (_SYLLABLE_BREAK, "-")]
    names = {label: label.lower().rstrip("012") for label in spoken}
    odd = [label for label in spoken if names[label] not in known]
    is_arpabet = any(len(name) > 1 and name in known for name in names.values())
    is_arpabet = is_arpabet or all(label.isupper() for label in spoken)
    if odd and is_arpabet and all(label.isascii() for label in spoken) and found:
        return f"'{odd[0]}' is not an ARPAbet phone; they are: {' '.join(sorted(_CMU_SET))}"
    return None


def to_arpabet(pronunciation: Pronunciation, is_ipa: bool = False) -> Pronunciation:
    """The same sounds in CMUdict's phones."""
    if not is_ipa and all(_CMU_SET.issuperset(s.phones) for s in pronunciation):
        return pronunciation
    return tuple(
        Syllable(tuple(p for phone in s.phones for p in _arpabet_phones(phone)), s.stress)
        for s in pronunciation
    )


def _arpabet_phones(phone: str) -> list[str]:
    if phone in _CMU_SET:
        return [phone]
    ipa = re.sub("[ːˑʰ\u0361\u032f]", "", alphabet("arpabet").get(phone, phone))
    return _IPA_TO_ARPABET.get(ipa, "").split() or phone_set("en").nearest(ipa, _CMU_SET)[:1]


def read_lexicon(path: Path | str, lang: str) -> dict[str, tuple[Pronunciation, ...]]:
    """Each word, in lower case, with its pronunciations in the file's order."""
    rows = [(n, word, _written_labels(text, lang, False)) for n, word, text in _rows(path, lang)]
    if not rows:
        raise InputError(path, "the lexicon has no entries")
    distinct = list({label for _, _, labels in rows for label in labels} - {_SYLLABLE_BREAK})
    bases = dict(zip(distinct, base_phones(distinct, lang), strict=True))
    lexicon: dict[str, tuple[Pronunciation, ...]] = {}
    for number, word, labels in rows:
        try:
            found = _entry(labels, bases, lang)
        except CorpusError as error:
            raise InputError(path, f"in the entry for '{word}': {error}", number) from error
        key = re.sub(r"(?<=.)\(\d+\)$", "", word).lower().replace("’", "'")
        if found not in lexicon.get(key, ()):
            lexicon[key] = (*lexicon.get(key, ()), found)
    return lexicon


def _entry(labels: list[str], bases: dict[str, tuple[str, int | None]], lang: str) -> Pronunciation:
    if labels and labels[0][0] == "(" and (stored := parse_pronunciation(" ".join(labels), lang)):
        return stored
    is_english = lang.lower().replace("_", "-") in ("en", "en-us")
    labels = [label for label in labels if label != _SYLLABLE_BREAK]
    own = base_phones(labels, lang) if is_english else [bases[label] for label in labels]
    found = _from_labels(labels, own, lang)
    if not found:
        raise CorpusError("it has no phones")
    if is_english and (fault := _arpabet_fault(labels, found)):
        raise CorpusError(fault)
    for phone in (phone for s in found for phone in s.phones if phone not in _CMU_SET):
        letters = sum(unicodedata.category(symbol) in ("Ll", "Lu") for symbol in phone)
        if is_english and phone not in alphabet("arpabet"):
            if letters > 2 or ipa_features(phone.lower()) is None:
                raise CorpusError(f"'{phone}' is neither an ARPAbet nor an IPA phone")
        elif letters > _MAX_PHONE_LETTERS:
            raise CorpusError(f"'{phone}' is too long for a phone; put spaces between phones")
    return found


def _rows(path: Path | str, lang: str) -> Iterator[tuple[int, str, str]]:
    """The line number, word and phones of each pronunciation."""
    from corpusdb.formats.textfile import read_lines

    lines = [
        (number, _cells(line))
        for number, line in read_lines(path, lang)
        if not line.startswith((";;;", "# ", "//", "sep=")) and line.strip(',;\t"')
    ]
    columns: list[int] = []
    for at, (_, cells) in enumerate(lines[:_MAX_TITLE_LINES]):
        words = [i for i, cell in enumerate(cells) if cell.lower() in _WORD_HEADINGS]
        phones = [i for i, cell in enumerate(cells) if cell.lower().startswith(_PHONE_HEADINGS)]
        if words and phones:
            columns, lines = [words[0], *phones], lines[at + 1 :]
            break
    for number, cells in lines:
        word, *rest = ["".join(cells[i : i + 1]) for i in columns] or cells
        # The Montreal Forced Aligner puts probabilities ahead of the phones.
        rest = [re.sub(r"^((\d+[.,]\d+(e-?\d+)?|[01])(\s+|$))+", "", cell) for cell in rest]
        rest = list(filter(None, rest))
        if not word or not rest:
            raise InputError(
                path, f"expected a word and then its phones, not {word[:80]!r}", number
            )
        if len(word.split()) > 1:
            raise InputError(path, f"an entry is for one word, not for {word[:80]!r}", number)
        # Some sheets give each phone a cell of its own.
        if not columns and all(" " not in cell and cell[0] not in "/[" for cell in rest):
            rest = [" ".join(rest)]
        yield from ((number, word, cell) for cell in rest if cell.lower() not in _NOT_SPEECH)


def _cells(line: str) -> list[str]:
    line = re.split(r"\s#(?:\s|$)", line)[0]
    separated = r'(?:"[^"]*"|[^\s,;|]+) *([\t,;|])'
    if match := re.match(separated, line) or re.search(r"(\t|[,;](?=\w))", line):
        import csv

        cells = next(csv.reader([line], delimiter=match[1], skipinitialspace=True))
        return [cell.strip() for cell in cells]
    return line.split(maxsplit=1)
