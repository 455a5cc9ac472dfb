"""Give a role to the columns that no heading explains."""

import re
from collections.abc import Callable
from itertools import pairwise

from corpusdb.formats.tables.contents import (
    are_ends,
    are_files,
    are_speaker_numbers,
    is_like_id,
    is_number,
    is_sentence,
    is_time,
    most,
    repeats,
    same_sentence,
    tag_share,
    textness,
    time_roles,
)
from corpusdb.formats.tables.headings import Columns
from corpusdb.formats.tables.speakers import are_speakers

Values = dict[int, list[str]]
"""Some cells of each column that has no role yet."""


class Ambiguous(Exception):
    """A column could be read in two ways."""

    def __init__(self, column: int, doubt: str, *readings: Columns) -> None:
        self.column, self.doubt, self.readings = column, doubt, readings


def guess_id(values: Values, names_audio: Callable[[list[str]], bool]) -> int | None:
    """The column that names audio, or else one of different words that are no sentences."""
    plain = [
        at
        for at, own in values.items()
        if all(own) and not (most(own, is_sentence) or any(map(is_time, own)))
    ]
    files = (at for at in list(values)[:4] if names_audio(values[at]) or are_files(values[at]))
    return next(files, next((at for at in plain if not repeats(values[at])), None))


def starts_with_id(
    values: Values, guessed: int | None, names_audio: Callable[[list[str]], bool]
) -> bool:
    """A table with no header does, unless the column that was guessed is plainly made of ids."""
    if guessed is None or names_audio(values[0]):
        return True
    first, other = values[0], values[guessed]
    is_text_first = most(first, is_sentence) and most(other, lambda own: " " not in own)
    is_numbered = len(values) > 2 and most(first, is_number) and are_files(other)
    return not (names_audio(other) or is_text_first or is_numbered)


def starts_with_times(values: Values) -> bool:
    leading = [values.get(at, []) for at in (0, 1)]
    return all(any(map(is_time, own)) and most(own, is_number) for own in leading)


def guess_text(values: Values, is_batch: bool) -> list[int]:
    """One column, or LJSpeech's normalized text, with fewer digits, and then the written one."""
    for at, after in pairwise(values):
        pairs = [pair for pair in zip(values[at], values[after], strict=True) if any(pair)][:20]
        if pairs and 2 * sum(same_sentence(*pair, 0.7) for pair in pairs) >= len(pairs):
            digits = {own: len(re.findall(r"\d", "".join(values[own]))) for own in (after, at)}
            # A copy for recognizers has lost the capitals and stops that a voice needs.
            is_stripped = not any(
                re.search(r"[.,?!]", own) or own != own.lower() for _, own in pairs
            )
            if is_stripped and digits[at] == digits[after]:
                return [at, after]
            return sorted(digits, key=digits.__getitem__)
    best = max(values, key=lambda at: (textness(values[at]), at))
    for at, own in values.items():
        if at != best and _rivals(own, values[best], at < best, is_batch):
            first, second = sorted((at, best))
            raise Ambiguous(second, "the text or a note", {"text": [first]}, {"text": [second]})
    return [best]


def _rivals(values: list[str], best: list[str], is_before: bool, is_batch: bool) -> bool:
    """Whether a column of short entries may be the text, and the wordier one only notes."""
    if not any(values) or most(values, is_number) or are_files(values):
        return False
    if most(values, is_sentence):
        return most(best, is_sentence) or is_before
    is_plainly_text = most(best, is_sentence)
    if not (is_before or is_plainly_text):
        return _may_follow_names(values, best)
    if repeats(values) or not is_before or (is_plainly_text and not is_batch):
        return False
    is_label = most(values, lambda value: re.fullmatch(r"[a-z]+|\S*[\d_]\S*", value))
    is_capitalized = not is_batch and most(best, lambda value: not value[0].islower())
    return not (is_label and (is_plainly_text or is_capitalized))


def _may_follow_names(values: list[str], before: list[str]) -> bool:
    """As "Yes" and "No" follow "Ann" and "Bob"."""
    are_names = most(before, lambda own: (" " not in own or own.istitle()) and not is_number(own))
    is_label = most(values, str.islower) and not most(before, str.islower)
    is_as_varied = len(set(values)) >= len(set(before))
    return are_names and is_as_varied and not (is_label or most(values, is_like_id))


def guess_end(values: Values, starts: list[str], ids: list[str]) -> int | None:
    return next((at for at, own in values.items() if are_ends(own, starts, ids)), None)


def guess_times(values: Values, ids: list[str]) -> Columns:
    for at, after in pairwise(values):
        if after == at + 1 and (roles := time_roles(values[at], values[after], ids)):
            return {roles[0]: [at], roles[1]: [after]}
    return {}


def guess_speaker(values: Values, text: int, ids: list[str], texts: list[str]) -> Columns:
    """Words or numbers where Piper has its speakers, before the text, or plain names after it."""
    for at, own in values.items():
        if most(own, is_number):
            if at < text and at > 0 and are_speaker_numbers(own, ids, texts):
                return {"speaker": [at]}
        elif _may_be_names(own, at < text) and (share := tag_share(own)) < 0.5:
            if share > 0.2 and at > text:
                raise Ambiguous(at, "speakers or moods", {"speaker": [at]}, {})
            if at < text or are_speakers(own, ids):
                return {"speaker": [at]}
    return {}


def _may_be_names(values: list[str], is_before_text: bool) -> bool:
    if (len(values) > 8 and not repeats(values)) or 2 * values.count("") >= len(values):
        return False
    is_note = most(values, lambda value: " " in value and not value.split()[-1][0].isupper())
    return not (most(values, is_sentence) or are_files(values) or (is_note and not is_before_text))
