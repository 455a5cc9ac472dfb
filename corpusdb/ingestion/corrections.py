"""Moving the boundaries and changing the labels of a stored utterance's phones."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import Any

from corpusdb.errors import CorpusError
from corpusdb.formats.records import Interval, Labels
from corpusdb.ingestion.relabel import relabel
from corpusdb.store.draft import Draft
from corpusdb.text.phonetics import base_phone, is_pause
from corpusdb.timing import FRAME_S

SAME_TIME_S = 1e-6
MAX_LABEL_CHARS = 40


class StaleUnitsError(CorpusError):
    """The units that a change names have been replaced since they were read."""


@dataclass(frozen=True)
class Phone:
    """What the stored phone with this id is to become."""

    id: int
    phone: str
    start_s: float
    end_s: float


Pair = tuple[Phone, dict[str, Any]]


def correct_phones(draft: Draft, utterance_id: int, phones: Sequence[Phone]) -> int | None:
    """`phones` are all of the utterance's, in order; its words and syllables follow them.

    Returns what `relabel` does, or None if nothing differs.
    """
    stored = draft.records(
        "SELECT p.*, w.word FROM phones p LEFT JOIN words w ON w.id = p.word_id "
        "WHERE p.utterance_id = ? ORDER BY p.id",
        [utterance_id],
    )
    if not stored or [row["id"] for row in stored] != [phone.id for phone in phones]:
        raise StaleUnitsError(
            "these are not the utterance's phones: it has changed since it was read. Load it again"
        )
    pairs = list(zip(phones, stored, strict=True))
    if all(new.phone == old["phone"] and not _is_moved(new, old) for new, old in pairs):
        return None
    _check(pairs)
    return relabel(draft, utterance_id, _labels(pairs))


def _is_moved(new: Phone, old: dict[str, Any]) -> bool:
    return max(abs(new.start_s - old["start_s"]), abs(new.end_s - old["end_s"])) > SAME_TIME_S


def _check(pairs: Sequence[Pair]) -> None:
    for new, old in pairs:
        label = new.phone
        is_symbol = label.split() == [label] and label.isprintable()
        if label != old["phone"] and not (is_symbol and len(label) <= MAX_LABEL_CHARS):
            raise CorpusError(
                f"{label[:50]!r} is not a phone: write one symbol of up to {MAX_LABEL_CHARS} "
                "characters, with no space"
            )
        if _is_moved(new, old) and not new.end_s - new.start_s >= FRAME_S - SAME_TIME_S:
            raise CorpusError(f"{label} at {new.start_s:.3f} s must last {FRAME_S} s or more")
    for (left, _), (right, _) in pairwise(pairs):
        if abs(left.end_s - right.start_s) > SAME_TIME_S:
            raise CorpusError(
                f"{left.phone} ends at {left.end_s} s, "
                f"but {right.phone} starts at {right.start_s} s"
            )


def _labels(pairs: Sequence[Pair]) -> Labels:
    # A pause that becomes a phone joins the syllable before it, or at the start the one after.
    home = next(old for _, old in pairs if not old["is_pause"])
    phones, spoken = [], []
    for new, old in pairs:
        states = () if _is_moved(new, old) else tuple(old["state_ends_s"])
        phones.append(Interval(new.phone, new.start_s, new.end_s, states))
        home = home if old["is_pause"] else old
        if not is_pause(new.phone):
            spoken.append((new, home))
    words, syllables = [], []
    for _, run in groupby(spoken, lambda pair: pair[1]["word_id"]):
        own = list(run)
        words.append(Interval(own[0][1]["word"], own[0][0].start_s, own[-1][0].end_s))
    for _, run in groupby(spoken, lambda pair: pair[1]["syllable_id"]):
        own = list(run)
        marks = (base_phone(new.phone)[1] for new, old in own if new.phone != old["phone"])
        stress = next((mark for mark in marks if mark is not None), own[0][1]["stress"])
        span = own[0][0].start_s, own[-1][0].end_s
        syllables.append(Interval("", *span, stress=stress, tone=own[0][1]["tone"]))
    return Labels(tuple(phones), tuple(words), tuple(syllables))
