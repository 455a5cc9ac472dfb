"""The transcripts and labels that lie in files of their own, for recordings of any layout."""

import math
import re
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path, PurePosixPath

from corpusdb.errors import InputError
from corpusdb.formats.labels import OVERRUN_S, read_label_set, read_tracks
from corpusdb.formats.labels.built_in_formats import LABEL_SET_SUFFIXES
from corpusdb.formats.labels.format_table import is_label_file
from corpusdb.formats.labels.htk import parse_audacity
from corpusdb.formats.labels.roles import Track
from corpusdb.formats.labels.tiers import clip, extent, shift, spoken
from corpusdb.formats.layouts.subtitled import SubtitleFiles
from corpusdb.formats.layouts.tree import (
    TEXT_SUFFIXES,
    Tree,
    is_audio,
    is_document,
    stem_of,
    suffix_of,
)
from corpusdb.formats.layouts.well_known import speaker_of, without_timit_span
from corpusdb.formats.prompts import parse_prompt
from corpusdb.formats.records import Cue, Labels, Recording
from corpusdb.formats.running_text import running_text
from corpusdb.formats.subtitles import is_subtitles, parse_cues
from corpusdb.formats.tables.headings import names_utterances, roles_of
from corpusdb.formats.textfile import numbered_lines, read_text
from corpusdb.formats.turns import parse_turns

_TWO_TIMES = re.compile(r'("?\d+([.,]\d+)?"? *[\t;|] *|"?\d+\.\d+"?[, ]+){2}|.*(\t\d[\d:.,]*){2}\t')


@dataclass(slots=True)
class CompanionContents:
    text: str = ""
    tracks: list[Track] = field(default_factory=list)
    origin: Path | None = None
    text_file: Path | None = None
    """Where `text` is the whole of a file."""
    cues: tuple[Cue, ...] = ()
    """Where that file gives speakers and times."""


class Companions:
    def __init__(self, tree: Tree, lang: str) -> None:
        self.tree, self.lang = tree, lang
        self.subtitles = SubtitleFiles(tree, lang)
        self.with_spans: list[Path] = []
        """The transcripts that were guessed to be TIMIT's."""
        self.recording_ids: dict[str, str] = {}
        """For segments whose recording has an id other than its file's name."""
        self.in_sets: dict[str, list[tuple[Path, Labels | InputError]]] = {}
        for path in tree.files:
            if path.suffix.lower() in LABEL_SET_SUFFIXES:
                for key, labels in read_label_set(path, lang).items():
                    self.in_sets.setdefault(key, []).append((path, labels))
        self._keys_by_stem: dict[str, list[str]] = {}
        for key in self.in_sets:
            self._keys_by_stem.setdefault(PurePosixPath(key).name, []).append(key)
        # The segments of a long recording ask for its labels one after another.
        self.find = lru_cache(maxsize=8)(self._find)

    def has_any(self, audio: Path) -> bool:
        """Whether it has a transcript, subtitles or labels of its own."""
        stem = stem_of(audio)
        own = self.tree.companions(audio, stem) or self.subtitles.of(audio)
        return bool(own) or stem in self._keys_by_stem

    def _find(self, audio: Path, stem: str, with_text: bool) -> CompanionContents:
        """All that is filed under `stem`."""
        found = self._read(self.tree.companions(audio, stem), with_text)
        self._add_from_sets(found, audio, stem)
        return found

    def _read(self, files: list[Path], with_text: bool) -> CompanionContents:
        found = CompanionContents()
        for path in files:
            text_file = None
            cues: list[Cue] = []
            if is_labels := is_label_file(path, self.lang):
                if (
                    any(track.labels.phones for track in found.tracks)
                    and suffix_of(path) != ".wrd"
                    and (found.text or not with_text)
                ):
                    continue
                content: list[Track] | str = read_tracks(path, self.lang)
            elif with_text and suffix_of(path) in TEXT_SUFFIXES:
                if suffix_of(path) == ".md" and is_document(path):
                    continue
                text = read_text(path, self.lang)
                if cues := parse_turns(path, text):
                    content = " ".join(cue.text for cue in cues)
                else:
                    content, text_file = self._transcript(path, running_text(path, text), files)
            else:
                continue
            found.origin = found.origin or path
            if not isinstance(content, str):
                found.tracks = _merged(found.tracks, content)
            elif content and (not found.text or suffix_of(path) in (".txt", ".normalized.txt")):
                found.text, found.text_file, with_text = content, text_file, is_labels
                found.cues = tuple(cues)
        return found

    def attach(self, recording: Recording) -> Recording:
        """Give a manifest's recording its labels, and its text if it has none."""
        if recording.labels:
            return recording
        start_s, end_s = recording.start_s, recording.end_s or math.inf
        is_segment = start_s > 0 or end_s < math.inf
        own = PurePosixPath(recording.name).name
        file_stem = stem_of(recording.audio)
        whole = (file_stem, self.recording_ids.get(recording.name, file_stem))
        # Where ids and files are numbered apart, an id may be another recording's file name.
        namesakes = filter(is_audio, self.tree.beside(recording.audio.parent, own))
        is_taken = any(stem_of(path).casefold() != file_stem.casefold() for path in namesakes)
        for stem in dict.fromkeys(whole if is_taken else (own, *whole)):
            found = self.find(recording.audio, stem, not recording.text and not is_segment)
            labels = _labels_of(found, recording)
            if labels is None and not found.text:
                continue
            if labels and is_segment:
                if stem in whole or _are_absolute(labels, start_s, end_s):
                    labels = clip(labels, start_s, end_s)
                else:
                    labels = shift(labels, start_s)
            text = recording.text or (found.text if not is_segment else "")
            return with_labels(replace(recording, text=text), labels)
        return recording

    def _transcript(
        self, path: Path, written: str, files: list[Path]
    ) -> tuple[list[Track] | str, Path | None]:
        """Also gives the file, if it is running text."""
        if parse_audacity(path, numbered_lines(written)):
            return read_tracks(path, self.lang), None
        if is_subtitles(written):
            return " ".join(cue.text for cue in parse_cues(path, written)), None
        if _is_table(written):
            raise InputError(
                path, "this is a table; name it .csv or .tsv, and not like a transcript"
            )
        text = " ".join(written.split())
        has_phones = any(suffix_of(other) in (".phn", ".wrd") for other in files)
        if (sentence := without_timit_span(text, has_phones)) != text:
            if not (has_phones or speaker_of(path)):
                self.with_spans.append(path)
            return sentence, None
        prompt = parse_prompt(text)
        return (prompt[1], None) if prompt and prompt[0] == stem_of(path) else (text, path)

    def _add_from_sets(self, found: CompanionContents, audio: Path, stem: str) -> None:
        keys = self._keys_by_stem.get(stem, [])
        if len(keys) > 1:
            keys = [key for key in keys if f"/{key}".endswith(f"/{audio.parent.name}/{stem}")]
        entries = [entry for key in keys for entry in self.in_sets[key]]
        # Where sub-corpora reuse a name, the set in the recording's own folders is meant.
        near = [entry for entry in entries if entry[0].parent in audio.parents]
        for path, labels in near or entries:
            if isinstance(labels, InputError):
                raise labels
            found.origin = found.origin or path
            if found.text:
                labels = _words_as_words(labels, found.text)
            found.tracks = _merged(found.tracks, [Track(labels)])


def with_labels(recording: Recording, labels: Labels | None) -> Recording:
    if labels is None or labels == Labels():
        return recording
    labels = _words_as_words(labels, recording.text)
    text = recording.text or " ".join(word.label for word in labels.words).strip()
    return replace(recording, text=text, labels=labels)


def _is_table(text: str) -> bool:
    """With a header, or with two times on most lines."""
    lines = [line[:200] for _, line in numbered_lines(text)]
    if len(lines) < 2:
        return False
    is_timed = 2 * sum(bool(_TWO_TIMES.match(line)) for line in lines) >= len(lines)
    return is_timed or names_utterances(roles_of(re.split(r"[|\t;,]", lines[0])))


def _words_as_words(labels: Labels, text: str) -> Labels:
    """HTK and CTM files do not say their level. If they spell the transcript, it is words."""
    written = re.findall(r"\w+", text.casefold())
    names = spoken(labels.phones)
    labelled = [word for name in names for word in re.findall(r"\w+", name.label.casefold())]
    if labelled == written and any(len(word) > 2 for word in written) and not labels.words:
        return Labels(words=names)
    return labels


def _merged(tracks: list[Track], others: list[Track]) -> list[Track]:
    """Take from a later file only the tiers that the earlier ones lack."""
    if len(tracks) != 1 or len(others) != 1:
        return tracks or others
    first, second = tracks[0].labels, others[0].labels
    if first.phones and second.phones:
        # Another alignment: its words would not fit these phones.
        second = Labels(words=spoken(second.phones)) if _is_coarser(second, first) else Labels()
        if _is_coarser(first, others[0].labels):
            first, second = others[0].labels, Labels(words=spoken(first.phones))
    labels = Labels(
        first.phones or second.phones,
        first.words or second.words,
        first.syllables or second.syllables,
    )
    return [Track(labels, tracks[0].speaker, tracks[0].utterances or others[0].utterances)]


def _is_coarser(labels: Labels, other: Labels) -> bool:
    return not labels.words and 2 * len(spoken(labels.phones)) <= len(spoken(other.phones))


def _labels_of(found: CompanionContents, recording: Recording) -> Labels | None:
    tracks = found.tracks
    if len(tracks) > 1:
        tracks = [track for track in tracks if track.speaker == recording.speaker]
        if not tracks:
            speakers = ", ".join(repr(track.speaker) for track in found.tracks)
            cause = f"its tiers are those of {speakers}, but the speaker is {recording.speaker!r}"
            raise InputError(found.origin or recording.audio, cause)
    return tracks[0].labels if tracks else None


def _are_absolute(labels: Labels, start_s: float, end_s: float) -> bool:
    """A segment's own labels count from its start, unless they only fit the whole file."""
    first, last = extent(labels) or (-math.inf, 0.0)
    return first >= start_s - OVERRUN_S and start_s + last > end_s + OVERRUN_S
