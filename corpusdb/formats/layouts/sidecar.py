"""Audio beside its own .txt, .lab, .TextGrid or subtitle file, in folders of any depth."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath

from corpusdb.errors import InputError
from corpusdb.formats.labels.format_table import is_label_file
from corpusdb.formats.labels.roles import Track
from corpusdb.formats.labels.tiers import Tier, clip, extent, span, spoken
from corpusdb.formats.layouts.companions import CompanionContents, Companions, with_labels
from corpusdb.formats.layouts.listing import Item, segment_name
from corpusdb.formats.layouts.subtitled import subtitled
from corpusdb.formats.layouts.tree import (
    TEXT_SUFFIXES,
    Tree,
    is_document,
    stem_of,
    suffix_of,
)
from corpusdb.formats.layouts.well_known import without_microphone
from corpusdb.formats.records import Interval, Labels, Recording, Reject

TURN_GAP_S = 0.5
"""With several speakers and no utterance tier, a longer silence ends an utterance."""


def read_sidecars(audio: list[Path], companions: Companions, warnings: list[str]) -> Iterator[Item]:
    """The recordings of `audio`, which need not exist."""
    root = companions.tree.root
    stems = _one_copy_each(audio, companions.tree, warnings)
    places = {path: (path.parent.relative_to(root) / own).as_posix() for path, own in stems.items()}
    unique_stems = len(set(stems.values())) == len(set(places.values()))
    passed_over: list[Path] = []
    with_turns: list[str] = []
    for path, stem in stems.items():
        name = stem if unique_stems else unicodedata.normalize("NFC", places[path])
        try:
            found = companions.find(path, stem_of(path), with_text=True)
            whole = Recording(name, path, found.text, str(found.origin or path))
            if found.tracks:
                yield from _cut(whole, found)
            elif subtitles := companions.subtitles.best(path, warnings):
                yield subtitled(name, path, subtitles, companions.lang)
                passed_over += [found.origin] if found.origin else []
            else:
                yield replace(whole, text_file=found.text_file, cues=found.cues)
                with_turns += [whole.origin] if found.cues else []
        except InputError as error:
            yield Reject(name, str(error))
    if spans := companions.with_spans:
        warnings.append(
            f"the two numbers that start {len(spans)} of the transcripts are taken as TIMIT's "
            f"sample numbers, and not as words; the first is {spans[0]}"
        )
    if with_turns:
        warnings.append(
            f"{len(with_turns)} of the transcripts are taken as turns, whose speakers and times "
            f"are not words; the first is {with_turns[0]}"
        )
    if passed_over:
        others = f" and {len(passed_over) - 1} more texts" if passed_over[1:] else ""
        warnings.append(f"subtitles are used in place of {passed_over[0]}{others}")


def _one_copy_each(audio: list[Path], tree: Tree, warnings: list[str]) -> dict[Path, str]:
    """Each with its name. Of microphones that share a text, the first is kept. So is SA1.WAV
    beside SA1.WAV.wav, as copies of TIMIT have them."""
    stems: dict[Path, str] = {}
    takes: set[tuple[Path, str]] = set()
    given, spare = set(audio), []
    for path in audio:
        stem = stem_of(path)
        take = without_microphone(stem)
        if take != stem and stem not in map(stem_of, tree.companions(path, stem)):
            stem = take
        is_repeated = stem != stem_of(path) and (path.parent, stem) in takes
        if is_repeated or path.with_suffix("") in given:
            spare.append(path)
        else:
            stems[path] = stem
            takes.add((path.parent, stem))
    if spare:
        warnings.append(
            f"{len(spare)} audio files are left out as second microphones or copies; "
            f"the first is {spare[0]}"
        )
    return stems


def missing_audio(companions: Companions) -> list[Path]:
    """The audio files that transcripts and labels in the tree call for, and that are not there."""
    tree, lang = companions.tree, companions.lang
    paired = {path for audio in tree.audio for path in tree.companions(audio, stem_of(audio))}
    text_folders = {path.parent for path in paired if suffix_of(path) in TEXT_SUFFIXES}
    stems = {stem_of(path) for path in tree.audio}
    missing: dict[tuple[str, ...], Path] = {}
    for path in tree.files:
        stem, suffix = stem_of(path), suffix_of(path)
        is_text = suffix.endswith(".txt") and path.parent in text_folders
        if path in paired or is_document(path) or not (is_text or is_label_file(path, lang)):
            continue
        if stem not in stems or path.parent in text_folders:
            missing.setdefault((*tree.place(path), stem), path.with_name(f"{stem}.wav"))
    stems |= {key[-1] for key in missing}
    for key, entries in companions.in_sets.items():
        if (stem := PurePosixPath(key).name) not in stems:
            missing[(stem,)] = entries[0][0].parent / f"{stem}.wav"
    return list(missing.values())


def _cut(whole: Recording, found: CompanionContents) -> list[Recording]:
    tracks = found.tracks
    turns = [(turn, track) for track in tracks for turn in _turns(track, len(tracks) > 1)]
    only_turns = all(track.labels == Labels() for track in tracks)
    if only_turns and whole.text and not _are_in(whole.text, [turn for turn, _ in turns]):
        return [whole]  # the tiers annotate something other than what is said
    if len(turns) <= 1:
        turn, track = turns[0] if turns else (Interval(""), tracks[0])
        whole = replace(whole, text=whole.text or turn.label, speaker=track.speaker)
        first, last = extent(track.labels) or span(turn)
        start_s, end_s = span(turn)
        # Never cut off phones because a boundary was moved in their tier alone.
        if turn.end_s is None or first < start_s or last > end_s:
            return [with_labels(whole, track.labels)]
        return [_segment(whole, turn, track)]
    turns.sort(key=lambda pair: span(pair[0]))
    return [
        _segment(
            replace(whole, name=segment_name(whole.name, number), text=turn.label), turn, track
        )
        for number, (turn, track) in enumerate(turns, 1)
    ]


def _are_in(text: str, turns: list[Interval]) -> bool:
    words = re.findall(r"\w+", " ".join(turn.label for turn in turns).casefold())
    text = text.casefold()
    return 2 * sum(len(word) for word in words if word in text) > sum(map(len, words))


def _segment(whole: Recording, turn: Interval, track: Track) -> Recording:
    start_s, end_s = span(turn)
    segment = replace(whole, speaker=track.speaker, start_s=start_s, end_s=end_s)
    return with_labels(segment, clip(track.labels, start_s, end_s))


def _turns(track: Track, among_speakers: bool) -> Tier:
    timed = all(turn.end_s is not None for turn in track.utterances)
    if not among_speakers or (track.utterances and timed):
        return track.utterances
    turns: list[Interval] = []
    for item in track.labels.words or spoken(track.labels.phones):
        if turns and span(item)[0] - span(turns[-1])[1] < TURN_GAP_S:
            turns[-1] = replace(turns[-1], end_s=item.end_s)
        else:
            turns.append(Interval("", item.start_s, item.end_s))
    return tuple(turns)
