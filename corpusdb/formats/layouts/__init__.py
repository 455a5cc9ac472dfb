"""Corpora as people have them. `read_source` tells the layout and lists the utterances.

>>> source = read_source("LJSpeech-1.1")
>>> source.layout, len(source.recordings)
('ljspeech', 13100)
"""

import os
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.labels.built_in_formats import LABEL_SET_SUFFIXES
from corpusdb.formats.labels.format_table import is_label_file
from corpusdb.formats.layouts.books import find_books, is_prose, read_book
from corpusdb.formats.layouts.checks import checked_items, storable
from corpusdb.formats.layouts.companions import Companions
from corpusdb.formats.layouts.festvox import voice_folder
from corpusdb.formats.layouts.joining import NOTES_SHOWN, joined_items, unlisted_items
from corpusdb.formats.layouts.listing import Item
from corpusdb.formats.layouts.manifests import find_manifests, is_book, read_manifest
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


def read_source(path: Path | str, lang: str = "en", *, columns: str | None = None) -> Source:
    """List a folder, a manifest, or one audio, text or label file, without decoding any audio.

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
    checked = list(checked_items(items, tree))
    return Source(
        layout,
        tuple(item for item in checked if isinstance(item, Recording)),
        tuple(item for item in checked if isinstance(item, Reject)),
        tuple(map(storable, warnings)),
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
            return joined_items([manifest], companions, warnings)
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
    if not audio and len(beside := [at for at in tree.audio if at.parent == path.parent]) == 1:
        audio = beside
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
        layout, items = joined_items(manifests, companions, warnings)
        items += unlisted_items(manifests, items, companions, warnings)
    else:
        books, audio = find_books(tree.audio, companions, warnings)
        audio = sorted(audio + missing_audio(companions), key=reading_order)
        layout = "book" if books and not audio else "sidecar"
        items = [*books, *read_sidecars(audio, companions, warnings)]
        if not any(isinstance(item, Reject) or item.text or item.labels for item in items):
            warnings += notes[:NOTES_SHOWN]
            warnings.append(
                f"{folder} holds no transcripts; if they are listed elsewhere, "
                "give that file, or the folder above, as the source"
            )
    recordings = [item for item in items if isinstance(item, Recording) and tree.exists(item.audio)]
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
