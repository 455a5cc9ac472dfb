"""HTS full-context names, with the fields of its English label format."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from corpusdb.store.corpus import Corpus

END_TONES = {
    "continuation": "L-H%",
    "statement": "L-L%",
    "question": "H-H%",
    "wh-question": "L-L%",
}
FUNCTION_WORDS = {"conj": "cc", "det": "det", "modal": "md", "prep": "in", "pron": "pps"}
"""The nearest of the classes that HTS's question sets ask about."""
UNDEFINED = "x"

Phone = dict[str, Any]


@dataclass
class _Level:
    """The syllables, words or phrases of an utterance, each as its phones."""

    members: list[list[Phone]] = field(default_factory=list)

    def around(self, phone: Phone, key: str) -> tuple[Phone | None, Phone | None]:
        """A phone of the one before and of the one after. A pause lies between two."""
        at = phone[key]
        before, after = (at, at + 1) if phone["is_pause"] else (at - 1, at + 1)
        return self._head(before), self._head(after)

    def _head(self, at: int) -> Phone | None:
        return self.members[at][0] if 0 <= at < len(self.members) else None


def full_contexts(corpus: Corpus, utterance_id: int) -> list[str]:
    phones = corpus.records(
        "SELECT phone, is_pause, word_id, syllable_id, stress, prominence, syllable_part, "
        "position_in_syllable, syllable_phones, syllable_in_word, word_syllables, "
        "syllable_in_phrase, phrase_syllables, word_in_phrase, phrase_words, phrase, phrase_type, "
        "is_content, pos FROM phones WHERE utterance_id = ? ORDER BY id",
        [utterance_id],
    )
    syllables = _group(phones, "syllable_id", "syllable_at")
    words = _group(phones, "word_id", "word_at")
    phrases = _group(phones, "phrase", "phrase_at")
    for members in syllables.members:
        nucleus = next(phone for phone in members if phone["syllable_part"] == "nucleus")
        for phone in members:
            phone.update(accent=int(nucleus["prominence"] == "accented"), vowel=nucleus["phone"])
    stressed, accented, content = (
        [at for at, members in enumerate(level.members) if members[0][mark]]
        for level, mark in ((syllables, "stress"), (syllables, "accent"), (words, "is_content"))
    )
    totals = f"{len(syllables.members)}+{len(words.members)}-{len(phrases.members)}"
    padded = [UNDEFINED] * 2 + [_in_context(phone["phone"]) for phone in phones] + [UNDEFINED] * 2
    names = []
    for at, phone in enumerate(phones):
        a, c = syllables.around(phone, "syllable_at")
        d, f = words.around(phone, "word_at")
        g, i = phrases.around(phone, "phrase_at")
        place, b, e, h = _own_fields(phone, stressed, accented, content, len(phrases.members))
        syllable = ("stress", "accent", "syllable_phones")
        word, phrase = ("gpos", "word_syllables"), ("phrase_syllables", "phrase_words")
        names.append(
            f"{padded[at]}^{padded[at + 1]}-{phone['phone']}+{padded[at + 3]}={padded[at + 4]}"
            f"@{place}/A:{_joined(a, syllable, '_')}/B:{b}/C:{_joined(c, syllable, '+')}"
            f"/D:{_joined(d, word, '_')}/E:{e}/F:{_joined(f, word, '_')}"
            f"/G:{_joined(g, phrase, '_')}/H:{h}/I:{_joined(i, phrase, '=')}/J:{totals}"
        )
    return names


def _group(phones: Sequence[Phone], column: str, key: str) -> _Level:
    """Also notes, under `key`, each phone's place in the level: for a pause, the last one's."""
    level = _Level()
    for phone in phones:
        if not phone["is_pause"]:
            if not level.members or level.members[-1][0][column] != phone[column]:
                level.members.append([])
            level.members[-1].append(phone)
        phone[key] = len(level.members) - 1
        phone["gpos"] = (
            "content" if phone["is_content"] else FUNCTION_WORDS.get(phone["pos"], "aux")
        )
    return level


def _own_fields(
    phone: Phone, stressed: list[int], accented: list[int], content: list[int], phrases: int
) -> tuple[str, str, str, str]:
    """The phone's place in its syllable, and the fields B, E and H."""
    if phone["is_pause"]:
        return "x_x", "x-x-x@x-x&x-x#x-x$x-x!x-x;x-x|x", "x+x@x+x&x+x#x+x", f"x=x@1={phrases}|0"
    syllable = phone["syllable_at"], phone["syllable_in_phrase"], phone["phrase_syllables"]
    word = phone["word_at"], phone["word_in_phrase"], phone["phrase_words"]
    stress_counts, stress_distances = _marked(stressed, *syllable, "-", 1)
    accent_counts, accent_distances = _marked(accented, *syllable, "-", 1)
    content_counts, content_distances = _marked(content, *word, "+", 0)
    return (
        _place(phone["position_in_syllable"], phone["syllable_phones"], "_"),
        f"{phone['stress']}-{phone['accent']}-{phone['syllable_phones']}"
        f"@{_place(phone['syllable_in_word'], phone['word_syllables'], '-')}"
        f"&{_place(*syllable[1:], '-')}#{stress_counts}${accent_counts}"
        f"!{stress_distances};{accent_distances}|{_in_context(phone['vowel'])}",
        f"{phone['gpos']}+{phone['word_syllables']}@{_place(*word[1:], '+')}"
        f"&{content_counts}#{content_distances}",
        f"{phone['phrase_syllables']}={phone['phrase_words']}"
        f"@{_place(phone['phrase_at'], phrases, '=')}|{END_TONES[phone['phrase_type']]}",
    )


def _place(index: int, size: int, separator: str) -> str:
    """From 1, forward and backward."""
    return f"{index + 1}{separator}{size - index}"


def _marked(
    marks: list[int], at: int, index: int, size: int, separator: str, least_after: int
) -> tuple[str, str]:
    """How many marked ones its phrase has before and after it, and how far the nearest are.

    HTS's own labels count from 1, except for the content words that follow.
    """
    before = marks[bisect_left(marks, at - index) : bisect_left(marks, at)]
    after = marks[bisect_right(marks, at) : bisect_left(marks, at - index + size)]
    back, forward = at - before[-1] if before else 0, after[0] - at if after else 0
    return f"{len(before) + 1}{separator}{len(after) + least_after}", f"{back}{separator}{forward}"


def _joined(phone: Phone | None, columns: Sequence[str], separator: str) -> str:
    return separator.join(str(phone[column]) if phone else "0" for column in columns)


def _in_context(name: str) -> str:
    """Without the marks by which readers find the central phone."""
    return re.sub(r"[-+^~=\s]", "_", name)
