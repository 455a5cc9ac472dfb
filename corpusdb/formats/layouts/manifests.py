"""Find the files that list a folder's utterances, and read any of them."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.labels.format_table import is_label_file
from corpusdb.formats.layouts import kaldi, lhotse
from corpusdb.formats.layouts.books import is_prose
from corpusdb.formats.layouts.companions import Companions
from corpusdb.formats.layouts.exported_tables import is_spare_table, manifest_rows
from corpusdb.formats.layouts.festvox import is_prompts, parse_prompts, voice_folder
from corpusdb.formats.layouts.listing import Item, items_of
from corpusdb.formats.layouts.metadata import parse_table
from corpusdb.formats.layouts.parquet_shards import audio_column, read_shard
from corpusdb.formats.layouts.stm import parse_stm
from corpusdb.formats.layouts.tree import TEXT_SUFFIXES, Tree, is_document, stem_of, suffix_of
from corpusdb.formats.layouts.well_known import is_side_table
from corpusdb.formats.records import Recording, Reject
from corpusdb.formats.tables.cells import numbered_rows
from corpusdb.formats.tables.chosen_columns import ChosenColumns
from corpusdb.formats.tables.objects import (
    JSON_SUFFIXES,
    entries_of,
    is_json,
    is_parquet,
    parse_json,
    read_parquet,
)
from corpusdb.formats.tables.transcripts import Entry, TableReader
from corpusdb.formats.textfile import length_fault
from corpusdb.formats.workbook import WORKBOOK_SUFFIXES, unformatted_note

# Where a folder has several, the earliest is read.
_KNOWN_NAMES = (
    "metadata.csv", "metadata.tsv", "metadata.txt", "metadata.csv.txt", "metadata.jsonl",
    "metadata.parquet", "metadata.xlsx", "metadata.xls", "metadata.ods",
    "wav.scp", "txt.done.data", "validated.tsv", "manifest.jsonl", "manifest.json",
)  # fmt: skip
_TABLE_SUFFIXES = (
    ".csv", ".tsv", ".psv", ".txt", ".list", ".data", ".stm", ".parquet",
    *JSON_SUFFIXES, *WORKBOOK_SUFFIXES,
)  # fmt: skip
_UNREAD_SUFFIXES = (
    ".ass", ".ssa", ".sub", ".smi", ".scc", ".stl", ".ttml", ".dfxp", ".itt", ".lrc", ".xml",
    ".eaf", ".trs", ".cha", ".doc", ".docx", ".odt", ".rtf", ".pdf", ".epub", ".html",
)  # fmt: skip


@dataclass(frozen=True, slots=True)
class Manifest:
    path: Path
    layout: str
    items: list[Item]
    warnings: tuple[str, ...] = ()


def read_manifest(path: Path, companions: Companions, chosen: ChosenColumns | None) -> Manifest:
    tree, lang = companions.tree, companions.lang
    warnings: list[str] = []

    def warn(note: str) -> None:
        warnings.append(f"{path}: {note}")

    if path.name in kaldi.FILES and path.with_name("wav.scp").is_file():
        items = kaldi.read_kaldi(path.parent, tree, lang, companions.recording_ids, warn)
        return Manifest(path, "kaldi", list(items), tuple(warnings))
    if lhotse.is_manifest(path):
        return Manifest(path, "lhotse", list(lhotse.read_lhotse(path, tree, warn)), tuple(warnings))
    base = voice_folder(path)

    def names_audio(cells: list[str]) -> bool:
        return 2 * len(tree.locate(cells, base)) > len(set(cells))

    reader = TableReader(path, chosen, warnings.append, names_audio)
    if is_parquet(path) and (column := audio_column(path)):
        rows = list(read_shard(read_parquet(path), column, reader))
        return Manifest(path, "parquet", rows, tuple(warnings))
    try:
        layout, entries = _entries(reader, tree, lang)
    except InputError as error:
        # A sheet or a title that was passed over may be the cause.
        notes = (note.removeprefix(f"{path}: ") for note in warnings[:1])
        raise InputError(path, "; ".join([error.cause, *notes]), error.line) from None
    if not entries:
        raise InputError(path, "the file lists no utterances")
    if note := unformatted_note(path, {entry.line: entry.text for entry in entries}):
        warnings.append(note)
    rows = list(items_of(path, entries, tree, base, warnings.append))
    return Manifest(path, layout, rows, tuple(warnings))


def _entries(reader: TableReader, tree: Tree, lang: str) -> tuple[str, list[Entry]]:
    path = reader.path
    if is_parquet(path):
        return "parquet", entries_of(manifest_rows(path), reader)
    text = reader.read_text(lang)
    if not (lines := numbered_rows(text)):
        raise InputError(path, "the file is empty")
    if is_json(path, text):
        return "json", entries_of(parse_json(path, text), reader)
    long = {number: fault for number, line in lines if (fault := length_fault(line))}
    lines = [(number, line[:200] if number in long else line) for number, line in lines]
    if path.suffix.lower() == ".stm":
        layout, entries = "table", parse_stm(lines)
    elif is_prompts(lines):
        layout, entries = "festvox", parse_prompts(path, lines)
    else:
        layout, entries = parse_table(lines, tree, reader)
    return layout, [replace(entry, fault=long.get(entry.line, entry.fault)) for entry in entries]


def find_manifests(
    companions: Companions, chosen: ChosenColumns | None, warnings: list[str]
) -> list[Manifest]:
    """Those with a well-known name, or else the tables that turn out to list the audio."""
    if known := _known_manifests(companions.tree):
        return [read_manifest(path, companions, chosen) for path in known]
    tree = companions.tree
    texts = [
        [
            path
            for path in tree.companions(audio, stem_of(audio))
            if suffix_of(path) in TEXT_SUFFIXES
        ]
        for audio in tree.audio
    ]
    own_texts = (
        own or companions.subtitles.of(at) for own, at in zip(texts, tree.audio, strict=True)
    )
    if all(own_texts) and not chosen and (tree.audio or not any(map(is_parquet, tree.files))):
        return []
    sidecars = {path for paths in texts for path in paths}
    stems = set(map(stem_of, tree.audio))
    manifests = []
    for path in tree.files:
        if (
            path.suffix.lower() in _TABLE_SUFFIXES
            and path not in sidecars
            and not (is_document(path) or is_side_table(path) or is_spare_table(path))
            and not (stem_of(path) in stems and is_label_file(path, companions.lang))
        ):
            try:
                manifest = read_manifest(path, companions, chosen)
            except InputError as error:
                if is_parquet(path) and not tree.audio:
                    raise  # Or the rows of a damaged shard would go missing unseen.
                if not any(texts):
                    warnings.append(f"not used: {error}")
            else:
                if _lists_transcripts(manifest, tree) and not is_book(manifest, companions):
                    manifests.append(manifest)
                elif stem_of(path) in stems:
                    faults = (own.reason for own in manifest.items if isinstance(own, Reject))
                    cause = next(faults, f"{path}: its rows name no audio, and have no times")
                    warnings.append(f"not used: {cause}")
        elif stem_of(path) in stems and path.suffix.lower() in _UNREAD_SUFFIXES:
            warnings.append(
                f"not used: {path}: {path.suffix} files are not read; "
                "export it as SRT, WebVTT, a TextGrid or plain text"
            )
    _refuse_rivals(manifests)
    return manifests


def is_book(manifest: Manifest, companions: Companions) -> bool:
    """Prose is no list because a few of its lines start like an audio file's name, as chapters
    that are numbered do."""
    exists = companions.tree.exists
    heard = sum(isinstance(item, Recording) and exists(item.audio) for item in manifest.items)
    return 2 * heard < len(manifest.items) and is_prose(manifest.path, companions.lang)


def _known_manifests(tree: Tree) -> list[Path]:
    folders: dict[Path, list[Path]] = {}
    for path in tree.files:
        folders.setdefault(voice_folder(path), []).append(path)
    found: dict[Path, list[Path]] = {}
    for folder in sorted(folders):
        if not any(parent in found for parent in folder.parents):
            by_name = {path.name.lower(): path for path in folders[folder]}
            named = [by_name[name] for name in _KNOWN_NAMES if name in by_name]
            if paths := named[:1] or lhotse.manifests_among(folders[folder]):
                found[folder] = paths
    return [path for paths in found.values() for path in paths]


def _lists_transcripts(manifest: Manifest, tree: Tree) -> bool:
    """False for notes, and for tables of durations, speakers and the like."""
    heard = [
        item.text
        for item in manifest.items
        if not isinstance(item, Reject) and (item.audio_row or tree.exists(item.audio))
    ]
    if manifest.layout in ("table", "json", "festvox", "parquet"):
        return bool(heard)
    wordy = {text for text in heard if re.search(r"[^\W\d_]", text)}
    varied = any(" " in text for text in wordy) or 2 * len(wordy) > len(heard)
    return varied and 2 * len(heard) >= min(len(manifest.items), len(tree.audio))


def _refuse_rivals(manifests: list[Manifest]) -> None:
    first: dict[tuple[Path, float], tuple[Path, str]] = {}
    for manifest in manifests:
        for item in manifest.items:
            if isinstance(item, Recording) and not item.audio_row:
                path, text = first.setdefault(
                    (item.audio, item.start_s), (manifest.path, item.text)
                )
                if path != manifest.path and text != item.text:
                    raise InputError(
                        manifest.path,
                        f"both this and {path} give a text for {item.name!r}; "
                        "name the right one as the source",
                    )
