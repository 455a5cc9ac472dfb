"""One list of utterances from a source's manifests, and from the audio that they leave out."""

from dataclasses import replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.layouts.books import find_books
from corpusdb.formats.layouts.companions import Companions, with_labels
from corpusdb.formats.layouts.festvox import voice_folder
from corpusdb.formats.layouts.listing import Item
from corpusdb.formats.layouts.manifests import Manifest
from corpusdb.formats.layouts.sidecar import read_sidecars
from corpusdb.formats.layouts.tree import (
    stem_of,
)
from corpusdb.formats.records import Recording, Reject

NOTES_SHOWN = 5


def unlisted_items(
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


def joined_items(
    manifests: list[Manifest], companions: Companions, warnings: list[str]
) -> tuple[str, list[Item]]:
    """One list, with labels. Names gain their folder if manifests use one for different audio."""
    owners: dict[str, tuple[Path, Path]] = {}
    repeated, clash = set(), False
    notes = [note for manifest in manifests for note in manifest.warnings]
    warnings += notes[:NOTES_SHOWN]
    if rest := notes[NOTES_SHOWN:]:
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
