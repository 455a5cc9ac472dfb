"""What a file, or the corpus, says of one recording, and how its labels are kept as text."""

import json
from dataclasses import dataclass

from corpusdb.formats.records import Interval, Labels
from corpusdb.timing import TIME_DECIMALS


@dataclass(frozen=True, slots=True)
class Transcription:
    text: str
    labels: Labels | None = None
    """With times from the start of the utterance's own audio."""


def encode_labels(labels: Labels) -> str:
    """JSON in ASCII: the phones, words and syllables, each a list of `[label, start, end]`. A
    syllable may add its stress and tone."""

    def fields(interval: Interval) -> list[object]:
        times = (t and round(t, TIME_DECIMALS) for t in (interval.start_s, interval.end_s))
        accent = (interval.stress, interval.tone)
        return [interval.label, *times, *(accent if accent != (None, None) else ())]

    tiers = (labels.phones, labels.words, labels.syllables)
    return json.dumps([list(map(fields, tier)) for tier in tiers], separators=(",", ":"))


def decode_labels(encoded: str) -> Labels:
    """Raises ValueError for anything that `encode_labels` would not write."""

    def interval(
        label: str,
        start_s: float | None,
        end_s: float | None,
        stress: int | None = None,
        tone: int | None = None,
    ) -> Interval:
        start_s, end_s = (None if t is None else float(t) for t in (start_s, end_s))
        return Interval(str(label), start_s, end_s, (), stress, tone)

    try:
        return Labels(*(tuple(interval(*own) for own in tier) for tier in json.loads(encoded)))
    except TypeError as error:
        raise ValueError(str(error)) from error
