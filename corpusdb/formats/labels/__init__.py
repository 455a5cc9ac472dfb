"""Label files of every format, told apart by their content."""

import math
from pathlib import Path
from typing import cast

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.labels.built_in_formats import CTM, MLF, OF_MANY_UTTERANCES
from corpusdb.formats.labels.format_table import format_of
from corpusdb.formats.labels.htk import parse_htk
from corpusdb.formats.labels.label_format import LabelFile, LabelSet
from corpusdb.formats.labels.roles import Track, tracks_of
from corpusdb.formats.labels.tiers import extent, guess_level, span, spoken
from corpusdb.formats.records import Labels

OVERRUN_S = 0.05
"""How far speech may be labelled past the audio: aligners round up to whole frames."""

PAUSE_OVERRUN_S = 0.5
"""The same for a final pause, which some tools pad."""


def read_labels(path: Path | str, lang: str | None = None) -> Labels:
    """The labels of a file that holds one utterance."""
    path = Path(path)
    tracks = read_tracks(path, lang)
    if isinstance(tracks, str):
        cause = "a transcript, not labels: put one phone on each line" if tracks else "empty"
        raise InputError(path, f"the file is {cause}")
    if len(tracks) > 1:
        speakers = ", ".join(repr(track.speaker) for track in tracks)
        raise InputError(path, f"the file holds the labels of several speakers: {speakers}")
    if tracks[0].labels == Labels():
        raise InputError(path, "the file has no tier of phones, syllables or words")
    return tracks[0].labels


def read_tracks(path: Path, lang: str | None = None) -> list[Track] | str:
    """Each speaker's labels, or the text of a file that is only a transcript."""
    file = LabelFile(path, lang)
    if (format := format_of(file)) is None:
        return " ".join(line for _, line in file.lines)
    match read_label_set(path, lang) if format in OF_MANY_UTTERANCES else format.read(file):
        case list() as tiers:
            return tracks_of(path, tiers)
        case dict() as entries:
            labels = _only_entry(path, entries)
        case tuple() as track:
            if guess_level(track) == "utterances":
                return [Track(Labels(), utterances=spoken(track))]
            of_words = file.suffix == ".txt" and guess_level(track) == "words"
            labels = Labels(words=spoken(track)) if of_words else parse_htk(path, file.lines)
        case Labels() as labels:
            pass
    if not (labels.phones or labels.words):
        raise InputError(path, "the file holds no labels")
    return [Track(Labels(words=spoken(labels.phones)) if file.suffix == ".wrd" else labels)]


def read_label_set(path: Path | str, lang: str | None = None) -> LabelSet:
    """The utterances of an MLF or CTM file."""
    file = LabelFile(Path(path), lang)
    format = MLF if MLF.recognizes(file) or file.suffix in MLF.suffixes else CTM
    return cast(LabelSet, format.read(file))


def check_labels(labels: Labels, start_s: float, end_s: float) -> None:
    """Refuse labels that lie outside the audio from `start_s` to `end_s`."""
    first, last = extent(labels) or (math.inf, -math.inf)
    pause_end = span(labels.phones[-1])[1] if labels.phones else 0.0
    if last > end_s + OVERRUN_S or pause_end > end_s + PAUSE_OVERRUN_S:
        raise CorpusError(
            f"the labels outrun the audio: they end at {max(last, pause_end):.3f} s, "
            f"the audio at {end_s:.3f} s"
        )
    if first < start_s - OVERRUN_S:
        raise CorpusError(
            f"the labels start at {first:.3f} s, before the audio starts at {start_s:.3f} s"
        )


def _only_entry(path: Path, entries: LabelSet) -> Labels:
    if len(entries) != 1:
        raise InputError(path, f"the file holds the labels of {len(entries)} utterances, not one")
    (labels,) = entries.values()
    if isinstance(labels, InputError):
        raise labels
    return labels
