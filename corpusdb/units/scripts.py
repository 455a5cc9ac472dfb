"""Stored utterances as scripts again."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

from corpusdb.store.corpus import Corpus
from corpusdb.store.units import TIERS, Row, Units, read_units
from corpusdb.text.lexicon import format_pronunciation, parse_pronunciation
from corpusdb.text.records import Pronunciation, Script, Segment, Word
from corpusdb.timing import SAME_TIME_S

_WORD_FIELDS = "source, pos, is_content, is_capitalized, prepunctuation, punctuation"


def stored_scripts(corpus: Corpus, utterance_ids: Sequence[int]) -> dict[int, Script]:
    """By utterance id, with times from the start of each utterance's own audio."""
    columns = TIERS | {"words": f"id, utterance_id, word, pronunciation, {_WORD_FIELDS}"}
    return {
        id: Script(
            tuple(
                stored_word(row, parse_pronunciation(row["pronunciation"], corpus.lang))
                for row in units.words
            ),
            _segments(units),
        )
        for id, units in read_units(corpus, utterance_ids, columns).items()
    }


def stored_word(row: Row, pronunciation: Pronunciation) -> Word:
    return Word(row["word"], (pronunciation,), *(row[name] for name in _WORD_FIELDS.split(", ")))


def keep_untouched(script: Script, previous: Units) -> Script:
    """Supplied labels know no scores, states or sources. The phones and words that they leave as
    they were get theirs back."""
    stored = _segments(previous)
    starts, segments = [segment.start_s or 0.0 for segment in stored], []
    for new in script.segments:
        at = bisect_left(starts, (new.start_s or 0.0) - SAME_TIME_S)
        segments.append(stored[at] if at < len(stored) and _is_same(new, stored[at]) else new)
    sources = {(row["word"], row["pronunciation"]): row["source"] for row in previous.words}
    words = []
    for at, word in enumerate(script.words):
        said = word.text, format_pronunciation(word.pronunciations[0])
        twin = previous.words[min(at, len(previous.words) - 1)]
        source = twin["source"] if (twin["word"], twin["pronunciation"]) == said else None
        words.append(replace(word, source=source or sources.get(said, word.source)))
    return Script(tuple(words), tuple(segments))


def _segments(units: Units) -> tuple[Segment, ...]:
    offset_s = units.utterance["start_s"]
    return tuple(
        Segment(
            *(row["base_phone"], row["phone"], row["start_s"] - offset_s, row["end_s"] - offset_s),
            *(tuple(end_s - offset_s for end_s in row["state_ends_s"]), row["score"]),
        )
        for row in units.phones
    )


def _is_same(new: Segment, old: Segment) -> bool:
    times = ((new.start_s, old.start_s), (new.end_s, old.end_s))
    return (new.phone, new.label or new.phone) == (old.phone, old.label) and all(
        abs((a or 0.0) - (b or 0.0)) <= SAME_TIME_S for a, b in times
    )
