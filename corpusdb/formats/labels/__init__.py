"""Label files of every format, told apart by their content."""

import math
from pathlib import Path

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.labels.ctm import is_ctm, parse_ctm
from corpusdb.formats.labels.htk import is_htk, parse_audacity, parse_htk
from corpusdb.formats.labels.mlf import is_mlf, parse_mlf
from corpusdb.formats.labels.roles import Track, tracks_of
from corpusdb.formats.labels.textgrid import is_textgrid, parse_textgrid
from corpusdb.formats.labels.tiers import Tier, extent, guess_level, span, spoken
from corpusdb.formats.labels.xlabel import is_xlabel, parse_xlabel
from corpusdb.formats.records import Labels
from corpusdb.formats.textfile import checked_lines, read_lines, read_text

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
    text = read_text(path, lang)
    suffix = path.suffix.lower()
    if is_textgrid(text) or suffix == ".textgrid":
        return tracks_of(path, parse_textgrid(path, text))
    lines = checked_lines(path, text)
    if is_mlf(lines) or is_ctm(lines) or suffix == ".ctm":
        labels = _only_entry(path, read_label_set(path, lang))
    elif tier := parse_audacity(path, lines):
        if guess_level(tier) == "utterances":
            return [Track(Labels(), utterances=spoken(tier))]
        of_words = suffix == ".txt" and guess_level(tier) == "words"
        labels = Labels(words=spoken(tier)) if of_words else parse_htk(path, lines)
    elif is_xlabel(lines):
        labels = parse_xlabel(path, lines)
    elif is_htk(lines):
        labels = parse_htk(path, lines)
    else:
        return " ".join(line for _, line in lines)
    if not (labels.phones or labels.words):
        raise InputError(path, "the file holds no labels")
    return [Track(Labels(words=spoken(labels.phones)) if suffix == ".wrd" else labels)]


def read_label_set(path: Path | str, lang: str | None = None) -> dict[str, Labels | InputError]:
    """The utterances of an MLF or CTM file by name, each with its labels or its own fault."""
    path = Path(path)
    lines = read_lines(path, lang)
    if is_mlf(lines) or path.suffix.lower() == ".mlf":
        return parse_mlf(path, lines)
    return parse_ctm(path, lines)


def read_tiers(path: Path | str, lang: str | None = None) -> dict[str, Tier]:
    """Every interval tier of a TextGrid, empty intervals too. A repeated name gains " (2)"."""
    path = Path(path)
    tiers: dict[str, Tier] = {}
    for tier in parse_textgrid(path, read_text(path, lang)):
        name, copy = tier.name, 1
        while name in tiers:
            copy += 1
            name = f"{tier.name} ({copy})"
        tiers[name] = tier.intervals()
    return tiers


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


def _only_entry(path: Path, entries: dict[str, Labels | InputError]) -> Labels:
    if len(entries) != 1:
        raise InputError(path, f"the file holds the labels of {len(entries)} utterances, not one")
    (labels,) = entries.values()
    if isinstance(labels, InputError):
        raise labels
    return labels
