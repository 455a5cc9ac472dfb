"""Choose the legacy code page of a text that is not Unicode, or refuse to guess.

Statistical detectors always answer, and are often wrong on a few accents in a short transcript.
Here each code page is tried for each language written in it, and charged for every character
that the language would not have in that place. A reading must be plausible and have no close rival.
"""

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from corpusdb.errors import InputError

_WESTERN = ("cp1252", "mac_roman", "cp850")
_CENTRAL = ("cp1250", "iso8859_2")
_CYRILLIC = ("cp1251", "koi8_r", "koi8_u", "cp866", "mac_cyrillic")
_NAMES = {"mac_roman": "Mac Roman", "mac_cyrillic": "Mac Cyrillic", "cp932": "Shift JIS"}


@dataclass(frozen=True, slots=True)
class _Language:
    code_pages: tuple[str, ...]
    common: str = ""
    """Its letters beyond ASCII, in lower case."""
    rare: str = ""
    double_bytes: tuple[tuple[int, int], ...] = ()
    """The ranges of codes that hold its everyday characters."""


_LANGUAGES = {
    "en": _Language(_WESTERN, "é", "àáâäãåæçèêëíîïñóôöøœúûüß"),
    "fr": _Language(_WESTERN, "àâçéèêîôùûœ", "ëïüÿæ"),
    "de": _Language(_WESTERN, "äöüß", "é"),
    "es": _Language(_WESTERN, "áéíñóú", "ü"),
    "it": _Language(_WESTERN, "àèéìòù", "óíú"),
    "pt": _Language(_WESTERN, "áâãàçéêíóôõú", "ü"),
    "ca": _Language(_WESTERN, "àçèéíòóú", "ïü"),
    "nl": _Language(_WESTERN, "éëï", "èöüó"),
    "sv": _Language(_WESTERN, "åäö", "é"),
    "fi": _Language(_WESTERN, "äö", "åšž"),
    "da": _Language(_WESTERN, "æøå", "é"),
    "is": _Language(_WESTERN, "áðéíóúýþæö"),
    "pl": _Language(_CENTRAL, "ąćęłńóśźż"),
    "cs": _Language(_CENTRAL, "áčéěířšůýž", "ďňóťú"),
    "sk": _Language(_CENTRAL, "áčéíľšúýž", "äďĺňóôŕť"),
    "hu": _Language(_CENTRAL, "áéíóöőúüű"),
    "hr": _Language(_CENTRAL, "čćđšž"),
    "ro": _Language(_CENTRAL, "ăâîşţ"),
    "tr": _Language(("cp1254",), "çğıöşüİ", "âîû"),
    "lt": _Language(("cp1257",), "ąčęėįšųūž"),
    "lv": _Language(("cp1257",), "āčēģīķļņšūž"),
    "ru": _Language(_CYRILLIC, "оеаинтсрвлкмдпуяыь", "гзбчйхжшюцщэфъё"),
    "uk": _Language(_CYRILLIC, "оаниівтерсклудмпя", "зьбгчхцйжюшєїщфґ"),
    "el": _Language(("cp1253", "iso8859_7"), "αοιετσνηυρπκμλςάέίό", "ωδγχθφβξζψήύώϊϋΐΰ"),
    "he": _Language(("cp1255",), "יוהלארתבמשנעםד", "קחפכסגטצןזךףץ"),
    "ar": _Language(("cp1256",), "اليمونرتبةعدهف", "سكقأحجشطصىخإثضزذغظآءئؤ"),
    "zh": _Language(("gb18030",), double_bytes=((0xA1A1, 0xA3FE), (0xB0A1, 0xD7F9))),
    "zh-tw": _Language(("cp950",), double_bytes=((0xA140, 0xC67E),)),
    "ja": _Language(("cp932",), double_bytes=((0x8140, 0x8396), (0x889F, 0x9872))),
    "ko": _Language(("cp949",), double_bytes=((0xA1A1, 0xA3FE), (0xB0A1, 0xC8FE))),
}

_RARE, _WRONG = 1.0, 5.0
_MAX_MEAN_COST = 1.3
_MARGIN = 1.0
_HINT_BONUS = 2.0
_SAMPLE_WORDS = 300
_UTF8_CHARACTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_QUOTE_PARTNERS = {"‘": "’", "“": "”„", "”": "“„", "„": "“”", "«": "»", "»": "«"}
_ENGLISH_CLITIC = re.compile(r"(s|t|d|m|ll|re|ve|clock)\b", re.IGNORECASE)


def decode_legacy(path: Path, data: bytes, lang: str | None, line: int) -> str:
    """Decode `data`, whose first byte that is not UTF-8 lies in `line`."""
    high_bytes = len(re.findall(rb"[\x80-\xff]", data))
    words = [word for word in dict.fromkeys(data.split()) if not word.isascii()]
    utf8_words = [word for word in words if _is_utf8(word)]
    if sum(map(len, _UTF8_CHARACTER.findall(data))) > 0.8 * high_bytes or (
        len(utf8_words) > len(words) / 5 and any(re.search(b"\xc3|\xe2\x80", w) for w in utf8_words)
    ):
        cause = "this line is not UTF-8 though other text in the file is; retype its accents"
        raise InputError(path, cause, line)

    sample = b" ".join(words[:_SAMPLE_WORDS])
    hint = re.split("[-_]", (lang or "").lower())[0]
    texts = {
        page: data.decode(page, "replace")
        for page in {page for language in _LANGUAGES.values() for page in language.code_pages}
    }
    readings: dict[str, tuple[float, str]] = {}
    for code, language in _LANGUAGES.items():
        for rank, page in enumerate(language.code_pages):
            if "\ufffd" in texts[page]:
                continue
            costs = _costs(sample.decode(page, "replace"), language, page)
            # One odd sign, such as a quote that never closes, does not rule a code page out.
            if sum(costs) <= _MAX_MEAN_COST * (len(costs) + 1):
                # The Windows code page of a language is by far its likeliest.
                cost = sum(costs) + _MARGIN * (rank > 0) - _HINT_BONUS * (code[:2] == hint)
                readings[texts[page]] = min((cost, page), readings.get(texts[page], (cost, page)))
    ranked = sorted(readings.values())
    if not ranked:
        raise InputError(path, "not UTF-8, and no known code page fits; save it as UTF-8", line)
    if len(ranked) > 1 and ranked[1][0] - ranked[0][0] < _MARGIN:
        raise InputError(path, _ambiguity(words, ranked[0][1], ranked[1][1]), line)
    return texts[ranked[0][1]]


def _is_utf8(data: bytes) -> bool:
    return "\ufffd" not in data.decode("utf-8", "replace")


def _ambiguity(words: list[bytes], *pages: str) -> str:
    word = max(words, key=lambda word: len({word.decode(page, "replace") for page in pages}))
    choices = " or ".join(
        f"{word.decode(page, 'replace')[:40]!r} ({_NAMES.get(page, page.upper())})"
        for page in pages
    )
    return f"not UTF-8, and its code page is ambiguous: {choices}; save it as UTF-8 or give --lang"


def _costs(text: str, language: _Language, page: str) -> list[float]:
    """How unlikely each character beyond ASCII is where it stands."""
    text = f"  {text} "
    places = [at for at, char in enumerate(text) if not char.isascii()]
    if language.double_bytes:
        # A short word of an alphabet can pass for a few ideographs.
        doubt = [2.5 * _RARE] * (len(places) < 4)
        return doubt + [_ideograph_cost(text[at - 1 : at + 2], language, page) for at in places]
    return [
        _letter_cost(text[at - 2 : at + 2], language)
        if text[at].isalpha() and text[at] not in "ºªµ"
        else _sign_cost(text[at - 1], text[at], text[at + 1 : at + 8], text)
        for at in places
    ]


def _ideograph_cost(context: str, language: _Language, page: str) -> float:
    code = int.from_bytes(context[1].encode(page, "replace"))
    everyday = any(low <= code <= high for low, high in language.double_bytes)
    alone = context[0].isascii() and context[2].isascii()
    # Two letters of an alphabet cost about this much, as a third of them count as rare.
    return _RARE / 2 if everyday and not alone else _WRONG


def _letter_cost(context: str, language: _Language) -> float:
    earlier, before, letter, after = list(context)
    lower = letter if letter == "İ" else letter.lower()
    if lower not in language.common + language.rare:
        return _WRONG
    if letter.isupper() and (before.islower() or (before.isupper() and after.islower())):
        return _WRONG
    if letter.islower() and after.isupper():
        return _WRONG
    cost = 0.0 if lower in language.common else _RARE
    if unicodedata.name(letter).startswith("LATIN"):
        if all(char.isalpha() and not char.isascii() for char in (earlier, before)):
            return _WRONG
        if lower == "œ" and after.lower() not in "ui":
            cost += _RARE
        if not before.isalpha() and (after.isupper() or not after.isalpha()):
            cost += _RARE
    elif any(char.isascii() and char.isalpha() for char in (before, after)):
        return _WRONG
    elif not (before.isalpha() or after.isalpha()):
        cost += _RARE
    return cost + _RARE / 2 * letter.isupper()


def _sign_cost(before: str, sign: str, after: str, text: str) -> float:
    inside_word = before.isalpha() and after[0].isalpha()
    if sign == "’":
        return _RARE / 2 if inside_word and not _ENGLISH_CLITIC.match(after) else 0.0
    if sign in "—–…\xa0":
        starts_word = after[0].isalpha() and not before.isalpha() and sign != "\xa0"
        return 2 * _RARE if starts_word else _RARE * inside_word
    if sign in "¿¡":
        return _WRONG if before.isalpha() else 0.0
    if sign in _QUOTE_PARTNERS:
        paired = any(partner in text for partner in _QUOTE_PARTNERS[sign])
        return _WRONG if inside_word else 0.0 if paired else 2.5 * _RARE
    if sign in "£€¥¢°§№ºªµ½¼¾²³×±©®™•·´":
        if before.isdigit() or after[0].isdigit():
            return 0.0
        return _WRONG if after[0].isalpha() else 2 * _RARE
    return _WRONG
