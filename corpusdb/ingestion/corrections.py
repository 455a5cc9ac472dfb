"""Moving, relabelling, inserting and deleting the phones of a stored utterance."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from corpusdb.errors import CorpusError
from corpusdb.formats.labels.tiers import shift
from corpusdb.formats.records import Interval, Labels
from corpusdb.formats.transcription import Transcription
from corpusdb.ingestion.job import digest
from corpusdb.ingestion.merging import distance
from corpusdb.ingestion.relabel import relabel
from corpusdb.ingestion.stored_utterances import KnownTranscription
from corpusdb.store.draft import Draft
from corpusdb.store.undo import StaleUnitsError
from corpusdb.store.units import Row, Units
from corpusdb.text.phonetics import base_phone, is_pause, phone_set
from corpusdb.text.records import Sentence, Syllable
from corpusdb.timing import FRAME_S, SAME_TIME_S
from corpusdb.units.scripts import stored_word

MAX_LABEL_CHARS = 40
_STALE = "these are not the utterance's phones: it has changed since it was read. Load it again"


@dataclass(frozen=True)
class Phone:
    """What the stored phone with this id is to become. A new phone has no id."""

    id: int | None
    phone: str
    start_s: float
    end_s: float


def revision_of(phones: Sequence[Row]) -> str:
    """Changes whenever an utterance's phones do."""
    return digest([(row["id"], row["phone"], row["start_s"], row["end_s"]) for row in phones])


def correct_phones(
    draft: Draft, stored: Units, phones: Sequence[Phone], revision: str | None = None
) -> int | None:
    """`phones` are all that the utterance is to have, in order; its words and syllables follow
    them. Without the `revision` that they were read at, none may be inserted or deleted.

    Returns what `relabel` does, or None if nothing differs.
    """
    rows = {row["id"]: row for row in stored.phones}
    ids = [phone.id for phone in phones]
    if list(rows) != ids if revision is None else revision != revision_of(stored.phones):
        raise StaleUnitsError(_STALE)
    named = [id for id in ids if id is not None]
    if not rows.keys() >= set(named) or named != sorted(set(named)):
        raise CorpusError("the ids must be those of the utterance's phones, once each and in order")
    if list(rows) == ids and not any(_differs(new, rows[new.id]) for new in phones):
        return None
    _check(phones, rows)
    labels = _labels(phones, stored, draft.lang)
    if revision is None and _edits_earlier_labels(draft, stored, labels):
        raise StaleUnitsError(_STALE)
    return relabel(draft, stored, labels, _sentence(stored))


def _is_moved(new: Phone, old: Row | None) -> bool:
    if old is None:
        return True
    return max(abs(new.start_s - old["start_s"]), abs(new.end_s - old["end_s"])) > SAME_TIME_S


def _differs(new: Phone, old: Row) -> bool:
    return new.phone != old["phone"] or _is_moved(new, old)


def _check(phones: Sequence[Phone], rows: dict[int | None, Row]) -> None:
    for new in phones:
        label, old = new.phone, rows.get(new.id)
        is_symbol = label.split() == [label] and label.isprintable()
        if not (old and label == old["phone"]) and not (
            is_symbol and len(label) <= MAX_LABEL_CHARS
        ):
            raise CorpusError(
                f"{label[:50]!r} is not a phone: write one symbol of up to {MAX_LABEL_CHARS} "
                "characters, with no space"
            )
        if _is_moved(new, old) and not new.end_s - new.start_s >= FRAME_S - SAME_TIME_S:
            raise CorpusError(f"{label} at {new.start_s:.3f} s must last {FRAME_S} s or more")
    for left, right in pairwise(phones):
        if abs(left.end_s - right.start_s) > SAME_TIME_S:
            raise CorpusError(
                f"{left.phone} ends at {left.end_s} s, "
                f"but {right.phone} starts at {right.start_s} s"
            )


def _edits_earlier_labels(draft: Draft, stored: Units, labels: Labels) -> bool:
    """A client that names no revision is taken as stale if it is nearer to labels that have been
    corrected since. Going back to those exactly is its way to undo."""
    given = Transcription("", shift(labels, -stored.utterance["start_s"]))
    earlier = draft.rows(
        "SELECT audio_hash, text, labels FROM earlier_labels WHERE utterance_id = ?",
        [stored.utterance["id"]],
    )
    nearest = min(
        (distance(given, KnownTranscription(*row).transcription) for row in earlier), default=0
    )
    return 0 < nearest < distance(given, Transcription("", stored.labels()))


def _homes(phones: Sequence[Phone], stored: Units) -> list[Row]:
    """For each phone, the stored one whose word and syllable it joins. That is itself, or for a
    new one the phone that it is cut from. Out of a pause, it joins the nearer side."""
    spoken = [row for row in stored.phones if not row["is_pause"]]
    places = {row["id"]: place for place, row in enumerate(spoken)}
    starts = [row["start_s"] for row in spoken]
    found: list[int] = []
    for at, new in enumerate(phones):
        place = places.get(new.id)
        if place is None:
            place = max(0, bisect_right(starts, (new.start_s + new.end_s) / 2) - 1)
            gap_before = new.start_s - spoken[place]["end_s"]
            if place + 1 < len(spoken) and starts[place + 1] - new.end_s < gap_before - SAME_TIME_S:
                place += 1
            following = (places[own.id] for own in phones[at:] if own.id in places)
            place = min(max([place, *found[-1:]]), next(following, place))
        found.append(place)
    return [spoken[place] for place in found]


def _labels(phones: Sequence[Phone], stored: Units, lang: str) -> Labels:
    rows = {row["id"]: row for row in stored.phones}
    names = {row["id"]: row["word"] for row in stored.words}
    pairs = zip(phones, _homes(phones, stored), strict=True)
    spoken = [(new, home) for new, home in pairs if not is_pause(new.phone)]
    features = phone_set(lang).features
    words, syllables = [], []
    for word_id, run in groupby(spoken, lambda pair: pair[1]["word_id"]):
        own = list(run)
        words.append(Interval(names[word_id], own[0][0].start_s, own[-1][0].end_s))
        old = [row for row in stored.phones if row["word_id"] == word_id]
        vowels = sum(features(base_phone(new.phone)[0]).is_vowel for new, _ in own)
        if len(own) != len(old) and vowels != sum(row["is_vowel"] for row in old):
            continue  # With a vowel more or fewer, the word is cut into syllables anew.
        for _, members in groupby(own, lambda pair: pair[1]["syllable_id"]):
            syllables.append(_syllable(list(members), rows))
    tier = tuple(Interval(new.phone, new.start_s, new.end_s) for new in phones)
    return Labels(tier, tuple(words), tuple(syllables))


def _syllable(members: list[tuple[Phone, Row]], rows: dict[int | None, Row]) -> Interval:
    (first, home), (last, _) = members[0], members[-1]
    typed = (new.phone for new, _ in members if new.phone != rows.get(new.id, {}).get("phone"))
    marks = (base_phone(label)[1] for label in typed)
    stress = next((mark for mark in marks if mark is not None), home["stress"])
    return Interval("", first.start_s, last.end_s, stress=stress, tone=home["tone"])


def _sentence(stored: Units) -> Sentence:
    """The words as they are stored, so that a later lexicon does not read the text otherwise."""
    syllables: dict[int, list[Syllable]] = {}
    for row in stored.syllables:
        own = (phone["base_phone"] for phone in stored.phones if phone["syllable_id"] == row["id"])
        syllable = Syllable(tuple(own), row["stress"], row["tone"])
        syllables.setdefault(row["word_id"], []).append(syllable)
    words = (stored_word(row, tuple(syllables[row["id"]])) for row in stored.words)
    return Sentence(stored.utterance["text"], tuple(words))
