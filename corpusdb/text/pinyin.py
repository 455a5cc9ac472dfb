"""Mandarin syllables from pinyin and Zhuyin.

A syllable's phones are its initial, if any, and its final in full: "you" and "liu" both end in
"iou". The finals of "zi" and "zhi" are "ii" and "iii", and ü is "v".
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Pronunciation, Syllable

NEUTRAL_TONE = 5

INITIALS = (*"bpmfdtnlgkhjqx", "zh", "ch", "sh", *"rzcs")
_OPEN = ("a", "o", "e", "ê", "ai", "ei", "ao", "ou", "an", "en", "ang", "eng", "er")
_FRONT = ("i", "ia", "io", "ie", "iai", "iao", "iou", "ian", "in", "iang", "ing", "iong")
_BACK = ("u", "ua", "uo", "uai", "uei", "uan", "uen", "uang", "ueng", "ong")
_ROUNDED = ("v", "ve", "van", "vn")
FINALS = frozenset((*_OPEN, *_FRONT, *_BACK, *_ROUNDED, "ii", "iii"))
_SHORTENED = {"iu": "iou", "ui": "uei", "un": "uen", "ue": "ve"}
_HUMS = {"m": "en", "n": "en", "ng": "eng", "hm": "hen", "hng": "heng"}
_TONE_MARKS = {"\u0304": 1, "\u0301": 2, "\u030c": 3, "\u0300": 4}

_ZHUYIN_INITIALS = dict(zip("ㄅㄆㄇㄈㄉㄊㄋㄌㄍㄎㄏㄐㄑㄒㄓㄔㄕㄖㄗㄘㄙ", INITIALS, strict=True))
_ZHUYIN_RHYMES = dict(zip("ㄚㄛㄜㄝㄞㄟㄠㄡㄢㄣㄤㄥㄦ", _OPEN, strict=True))
_ZHUYIN_MEDIALS = {"ㄧ": "i", "ㄨ": "u", "ㄩ": "v"}
_ZHUYIN_FUSED = {"ien": "in", "ieng": "ing", "ven": "vn", "veng": "iong", "iê": "ie", "vê": "ve"}
_ZHUYIN_TONES = {"": 1, "ˉ": 1, "ˊ": 2, "ˇ": 3, "ˋ": 4, "˙": NEUTRAL_TONE}
ZHUYIN = "[˙ㄅ-ㄩ][ㄅ-ㄩˉˊˇˋ˙1-5]*"
_ZHUYIN_SYLLABLE = "(˙?)(?=[ㄅ-ㄩ])([ㄅ-ㄙ]?)([ㄧ-ㄩ]?)([ㄚ-ㄦ]?)([ˉˊˇˋ˙1-5]?)"


def apical_final(initial: str) -> str:
    return "ii" if initial in ("z", "c", "s") else "iii" if initial in INITIALS[14:18] else ""


def split_syllable(letters: str) -> tuple[str, ...]:
    """The initial and final of toneless pinyin. Empty where it is no syllable."""
    letters = _HUMS.get(letters, letters)
    initial = next((i for i in (letters[:2], letters[:1]) if i in INITIALS), "")
    final = letters.removeprefix(initial)
    if letters.startswith("y"):
        final = re.sub("^yi?", "i", re.sub("^y[uv]", "v", letters))
    elif letters.startswith("w"):
        final = re.sub("^wu?", "u", letters)
    elif not initial:
        return (final,) if final in _OPEN else ()
    elif initial in "jqx":
        final = re.sub("^u", "v", final)
    if final == "i":
        final = apical_final(initial) or final
    final = _SHORTENED.get(final, final)
    allowed: tuple[str, ...]
    if not initial:
        allowed = _FRONT + _BACK + _ROUNDED if len(letters) > 1 else ()
    elif initial in "jqx":
        allowed = _FRONT + _ROUNDED
    else:
        allowed = (*_OPEN[:-1], *_BACK, apical_final(initial) or "u")
        allowed += _FRONT * (initial in "bpmfdtnl") + _ROUNDED * (initial in "nl")
    return tuple(filter(None, (initial, final))) if final in allowed else ()


def read_pinyin(text: str) -> Pronunciation:
    """Pinyin with tone digits or marks, in which a syllable with neither is neutral.

    Empty where the text is not pinyin.
    """
    syllables: list[Syllable] = []
    plain = unicodedata.normalize("NFD", text.lower()).replace("u\u0308", "v").replace("u:", "v")
    for run, digit in re.findall(r"([^-'\d]+)(\d*)", plain.replace("e\u0302", "ê")):
        letters, tones = "", {}
        for symbol in run:
            if symbol in _TONE_MARKS:
                tones[len(letters) - 1] = _TONE_MARKS[symbol]
            else:
                letters += symbol
        if digit not in ("", *"012345"):
            return ()
        if digit:
            # In "huar1" the tone is that of hua.
            is_erhua = letters.endswith("r") and not letters.endswith("er")
            tones[len(letters) - 1 - is_erhua] = int(digit) or NEUTRAL_TONE
        if not (found := _divide(letters, tones)):
            return ()
        syllables += found
    return tuple(syllables)


def _divide(letters: str, tones: dict[int, int]) -> Pronunciation:
    """The fewest syllables with at most one tone each. Only the first may start with a vowel."""
    best: dict[int, Pronunciation] = {len(letters): ()}
    for start in reversed(range(len(letters))):
        for end in range(start + 1, min(start + 6, len(letters)) + 1):
            part = letters[start:end]
            marked = [tones[i] for i in range(start, end) if i in tones]
            is_erhua = part == "r" and start > 0
            is_stray = part[0] in "aeo" and start > 0 and not marked
            is_hum = part in _HUMS and part != letters
            phones = ("er",) if is_erhua else split_syllable(part)
            if end in best and phones and len(marked) <= 1 and not is_stray and not is_hum:
                found = (Syllable(phones, 0, marked[0] if marked else NEUTRAL_TONE), *best[end])
                if start not in best or _burden(found) < _burden(best[start]):
                    best[start] = found
    return best.get(0, ())


def _burden(syllables: Pronunciation) -> tuple[int, int]:
    return len(syllables), sum(s.phones[0] in _OPEN for s in syllables)


def read_zhuyin(text: str) -> Pronunciation:
    # Print puts the neutral tone's dot before its syllable, and keyboards put it after.
    if not text.endswith("˙"):
        text = text.replace("˙", " ˙")
    syllables = []
    for dot, first, medial, rhyme, mark in re.findall(_ZHUYIN_SYLLABLE, text):
        initial = _ZHUYIN_INITIALS.get(first, "")
        final = _ZHUYIN_MEDIALS.get(medial, "") + _ZHUYIN_RHYMES.get(rhyme, "")
        final = "ong" if initial and final == "ueng" else _ZHUYIN_FUSED.get(final, final)
        # An initial alone is said as its name: bo, de, ji.
        name = "o" if initial in "bpmf" else "i" if initial in "jqx" else "e"
        tone = int(mark) if mark.isdecimal() else _ZHUYIN_TONES[dot or mark]
        phones = (initial, final or apical_final(initial) or name)
        syllables.append(Syllable(tuple(filter(None, phones)), 0, tone))
    return tuple(syllables)


def syllables_of_labels(labels: Sequence[str]) -> Pronunciation:
    """From whole syllables ("ni3 hao3"), or from initials and finals ("n i3 h ao3")."""
    syllables: list[Syllable] = []
    onset: tuple[str, ...] = ()
    for label in labels:
        name = label.rstrip("12345") or label
        if not onset and label not in INITIALS:
            whole = read_zhuyin(label) or read_pinyin(label)
            if whole and name not in _FRONT + _BACK + _ROUNDED:
                syllables += whole
                continue
        if phone_set("zh").features(name).is_syllabic or name != label:
            tone = int(label[-1]) if name != label else NEUTRAL_TONE
            syllables.append(Syllable((*onset, name), 0, tone))
            onset = ()
        else:
            onset += (name,)
    if onset and syllables:
        syllables[-1] = replace(syllables[-1], phones=syllables[-1].phones + onset)
    return tuple(syllables) or ((Syllable(onset),) if onset else ())
