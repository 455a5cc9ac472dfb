"""Corpora as people have them. `read_source` tells the layout and lists the utterances.

>>> source = read_source("LJSpeech-1.1")
>>> source.layout, len(source.recordings)
('ljspeech', 13100)
"""

import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.labels.built_in_formats import LABEL_SET_SUFFIXES
from corpusdb.formats.labels.format_table import is_label_file
from corpusdb.formats.labels.tiers import spoken
from corpusdb.formats.layouts.books import find_books, is_prose, read_book
from corpusdb.formats.layouts.companions import Companions, with_labels
from corpusdb.formats.layouts.festvox import voice_folder
from corpusdb.formats.layouts.listing import Item
from corpusdb.formats.layouts.manifests import Manifest, find_manifests, is_book, read_manifest
from corpusdb.formats.layouts.sidecar import missing_audio, read_sidecars
from corpusdb.formats.layouts.subtitled import SubtitleFiles, is_subtitle_file, subtitled
from corpusdb.formats.layouts.tree import (
    TEXT_SUFFIXES,
    Tree,
    is_audio,
    is_corpus,
    is_usual_folder,
    list_folder,
    reading_order,
    stem_of,
    suffix_of,
    walk,
)
from corpusdb.formats.layouts.well_known import speaker_of
from corpusdb.formats.records import Recording, Reject, Source
from corpusdb.formats.tables.chosen_columns import ChosenColumns, parse_columns

_TABLES = {"table", "ljspeech", "piper", "json", "parquet"}
_NOTES_OF_A_KIND = 5
_NOT_TEXT = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff]")


def read_source(path: Path | str, lang: str = "en", *, columns: str | None = None) -> Source:
    """List a folder, a manifest, or one audio or label file, without decoding any audio.

    `columns` is that of `corpus ingest --columns`.
    A fault of one utterance becomes a `Reject`; a fault of the whole source is raised.
    """
    path = Path(os.path.abspath(path))  # noqa: PTH100 - resolve() would rename linked files
    if not os.access(path, os.R_OK):
        exists = os.access(path, os.F_OK)
        raise InputError(path, "no permission to read it" if exists else "no such file or folder")
    chosen = parse_columns(columns)
    warnings: list[str] = []
    if path.is_dir():
        layout, items, tree = _read_folder(path, lang, chosen, warnings)
    elif is_subtitle_file(path):
        layout, items, tree = _read_subtitled(path, lang)
    elif (audio := _audio_of(path, lang)) is not None:
        tree = _surroundings(path)
        layout, items = "sidecar", list(read_sidecars([audio], Companions(tree, lang), warnings))
    else:
        root = voice_folder(path)
        tree = Tree(root, walk(root, warnings))
        companions = Companions(tree, lang)
        if path.suffix.lower() in LABEL_SET_SUFFIXES:
            named = {
                Path(key).name for key, held in companions.in_sets.items() if path in dict(held)
            }
            wanted = [at for at in tree.audio + missing_audio(companions) if stem_of(at) in named]
            layout, items = "sidecar", list(read_sidecars(wanted, companions, warnings))
        else:
            layout, items = _read_list_or_book(path, companions, chosen, warnings)
    causes = "".join(f"; {note}" for note in warnings if note.startswith("not used: "))
    if not items:
        raise InputError(path, f"found no audio files, and no list of utterances{causes}")
    if chosen and _TABLES.isdisjoint(layout.split("+")):
        raise InputError(path, f"--columns is for a table of utterances, and none is read{causes}")
    checked = list(_checked(items, tree))
    return Source(
        layout,
        tuple(item for item in checked if isinstance(item, Recording)),
        tuple(item for item in checked if isinstance(item, Reject)),
        tuple(map(_storable, warnings)),
    )


def _read_list_or_book(
    path: Path, companions: Companions, chosen: ChosenColumns | None, warnings: list[str]
) -> tuple[str, list[Item]]:
    try:
        manifest = read_manifest(path, companions, chosen)
    except InputError:
        if not is_prose(path, companions.lang):
            raise
    else:
        if not is_book(manifest, companions):
            return _join([manifest], companions, warnings)
    if is_usual_folder(path.parent) and not companions.tree.audio:
        companions = Companions(_with_usual_folders(path.parent.parent), companions.lang)
    return "book", [read_book(path, companions, warnings)]


def _read_subtitled(path: Path, lang: str) -> tuple[str, list[Item], Tree]:
    """Subtitles that lie in a folder of their own may have their audio in any folder beside it."""
    root = path.parent.parent if is_usual_folder(path.parent) else path.parent
    files, folders = list_folder(root)
    files += [file for folder in folders for file in list_folder(folder)[0]]
    tree = Tree(root, files)
    subtitles = SubtitleFiles(tree, lang)
    audio = [at for at in sorted(tree.audio, key=reading_order) if path in subtitles.of(at)]
    if not audio:
        raise InputError(path, "found no audio file of the same name for these subtitles")
    return "sidecar", [subtitled(stem_of(audio[0]), audio[0], path, lang)], tree


def _read_folder(
    folder: Path, lang: str, chosen: ChosenColumns | None, warnings: list[str]
) -> tuple[str, list[Item], Tree]:
    if is_corpus(folder):
        raise InputError(folder, "this is a stored corpus, not recordings; name it with --db")
    tree = Tree(folder, walk(folder, warnings))
    companions = Companions(tree, lang)
    notes: list[str] = []
    if manifests := find_manifests(companions, chosen, notes):
        layout, items = _join(manifests, companions, warnings)
        items += _unlisted(manifests, items, companions, warnings)
    else:
        books, audio = find_books(tree.audio, companions, warnings)
        audio = sorted(audio + missing_audio(companions), key=reading_order)
        layout = "book" if books and not audio else "sidecar"
        items = [*books, *read_sidecars(audio, companions, warnings)]
        if not any(isinstance(item, Reject) or item.text or item.labels for item in items):
            warnings += notes[:_NOTES_OF_A_KIND]
            warnings.append(
                f"{folder} holds no transcripts; if they are listed elsewhere, "
                "give that file, or the folder above, as the source"
            )
    recordings = [item for item in items if isinstance(item, Recording)]
    places = {
        tree.place(item.audio)
        for item in recordings
        if not (item.speaker or speaker_of(item.audio))
    }
    if len(places) > 1:
        warnings.append(
            f"the audio in {len(places)} folders is taken as one speaker's; "
            "if it is not, ingest each speaker's folder with --speaker"
        )
    return layout, items, tree


def _unlisted(
    manifests: list[Manifest], items: list[Item], companions: Companions, warnings: list[str]
) -> list[Item]:
    """Audio that no manifest names: left out inside a manifest's folder, read elsewhere."""
    homes = {voice_folder(manifest.path) for manifest in manifests}
    listed = {item.audio.with_suffix("") for item in items if isinstance(item, Recording)}
    names = {item.name for item in items}
    unlisted: list[Path] = []
    outside: list[Path] = []
    for audio in companions.tree.audio:
        if audio.with_suffix("") not in listed and stem_of(audio) not in names:
            (outside if homes.isdisjoint(audio.parents) else unlisted).append(audio)
    books, outside = find_books(outside, companions, warnings)
    elsewhere = list(filter(companions.has_any, outside))
    unlisted += [audio for audio in outside if not companions.has_any(audio)]
    if unlisted:
        warnings.append(
            f"{manifests[0].path.name} does not list {len(unlisted)} of the audio files, "
            f"which are left out; the first is {unlisted[0]}"
        )
    return [*books, *read_sidecars(elsewhere, companions, warnings)]


def _join(
    manifests: list[Manifest], companions: Companions, warnings: list[str]
) -> tuple[str, list[Item]]:
    """One list, with labels. Names gain their folder if manifests use one for different audio."""
    owners: dict[str, tuple[Path, Path]] = {}
    repeated, clash = set(), False
    notes = [note for manifest in manifests for note in manifest.warnings]
    warnings += notes[:_NOTES_OF_A_KIND]
    if rest := notes[_NOTES_OF_A_KIND:]:
        warnings.append(f"and {len(rest)} more notes on the columns and rows of the tables")
    for manifest in manifests:
        for item in manifest.items:
            if isinstance(item, Recording):
                owner, audio = owners.setdefault(item.name, (manifest.path, item.audio))
                clash |= owner != manifest.path and audio != item.audio
                if owner != manifest.path and audio == item.audio:
                    repeated.add(item.origin)
    items: list[Item] = []
    for manifest in manifests:
        folder = voice_folder(manifest.path)
        prefix = "".join(f"{part}/" for part in folder.parts[len(companions.tree.root.parts) :])
        if manifest.layout == "parquet" and not manifest.path.name.startswith("metadata"):
            prefix += f"{manifest.path.stem}/"  # Shards share a folder.
        for item in manifest.items:
            if isinstance(item, Recording):
                if item.origin in repeated:
                    continue
                try:
                    item = (
                        with_labels(item, item.labels) if item.labels else companions.attach(item)
                    )
                except InputError as error:
                    item = Reject(item.name, str(error))
            items.append(replace(item, name=prefix + item.name) if clash else item)
    return "+".join(dict.fromkeys(manifest.layout for manifest in manifests)), items


def _audio_of(path: Path, lang: str) -> Path | None:
    """The audio that a single file stands for. None for a manifest."""
    if is_audio(path):
        return path
    beside = [at for at in Tree(path.parent, []).beside(path.parent, stem_of(path)) if is_audio(at)]
    if is_label_file(path, lang):
        return beside[0] if beside else path.with_name(f"{stem_of(path)}.wav")
    return beside[0] if beside and suffix_of(path) in TEXT_SUFFIXES else None


def _surroundings(path: Path) -> Tree:
    """The folders in which a single file's companions may lie. Its own may be a home folder."""
    if not is_audio(path):
        return Tree(path.parent, [])
    return _with_usual_folders(path.parent.parent if is_usual_folder(path.parent) else path.parent)


def _with_usual_folders(root: Path) -> Tree:
    files, folders = list_folder(root)
    for folder in filter(is_usual_folder, folders):
        files += list_folder(folder)[0]
    return Tree(root, files)


def _checked(items: list[Item], tree: Tree) -> Iterator[Item]:
    origins: dict[str, str] = {}
    for item in items:
        name = _storable(item.name)
        if isinstance(item, Reject):
            yield Reject(name, _storable(item.reason))
        elif fault := _fault(item, origins.get(name), tree):
            yield Reject(name, _storable(f"{item.origin}: {fault}"))
        else:
            origins[name] = item.origin if ", line " in item.origin else str(item.audio)
            yield replace(
                item,
                name=name,
                text=unicodedata.normalize("NFC", item.text),
                origin=_storable(item.origin),
                speaker=_storable(item.speaker) if item.speaker else speaker_of(item.audio),
            )


def _fault(recording: Recording, first_origin: str | None, tree: Tree) -> str | None:
    if first_origin:
        return f"duplicate id {recording.name!r}: {first_origin} has it too"
    if not (recording.labels or recording.audio_row) and not tree.exists(recording.audio):
        return f"the audio is missing: found no {recording.audio}"
    if not recording.text and not (recording.labels and spoken(recording.labels.phones)):
        return "the transcript is missing or empty"
    if bad := _NOT_TEXT.search(recording.text):
        return f"the transcript holds U+{ord(bad[0]):04X}, which is not text"
    if recording.start_s < 0 or (
        recording.end_s is not None and recording.end_s <= recording.start_s
    ):
        return f"the segment from {recording.start_s:g} to {recording.end_s} s is impossible"
    return None


def _storable(text: str) -> str:
    """File names and JSON may hold what is not Unicode text."""
    return _NOT_TEXT.sub(lambda bad: ascii(bad[0])[1:-1], unicodedata.normalize("NFC", text))
