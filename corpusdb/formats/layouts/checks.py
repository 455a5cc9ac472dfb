"""The faults that an utterance of any layout may have."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace

from corpusdb.formats.labels.tiers import spoken
from corpusdb.formats.layouts.listing import Item
from corpusdb.formats.layouts.tree import (
    Tree,
)
from corpusdb.formats.layouts.well_known import speaker_of
from corpusdb.formats.records import Recording, Reject
from corpusdb.paths import locale_fault

_NOT_TEXT = re.compile(r"[\x00-\x08\x0e-\x1f\ud800-\udfff]")


def checked_items(items: list[Item], tree: Tree) -> Iterator[Item]:
    origins: dict[str, str] = {}
    for item in items:
        name = storable(item.name)
        if isinstance(item, Reject):
            yield Reject(name, storable(item.reason))
        elif fault := _fault(item, origins.get(name), tree):
            yield Reject(name, storable(f"{item.origin}: {fault}"))
        else:
            origins[name] = item.origin if ", line " in item.origin else str(item.audio)
            yield replace(
                item,
                name=name,
                text=unicodedata.normalize("NFC", item.text),
                origin=storable(item.origin),
                speaker=storable(item.speaker) if item.speaker else speaker_of(item.audio),
            )


def _fault(recording: Recording, first_origin: str | None, tree: Tree) -> str | None:
    if first_origin:
        return f"duplicate id {recording.name!r}: {first_origin} has it too"
    if not (recording.labels or recording.audio_row) and not tree.exists(recording.audio):
        return locale_fault(recording.audio) or f"the audio is missing: found no {recording.audio}"
    if not recording.text and not (recording.labels and spoken(recording.labels.phones)):
        return "the transcript is missing or empty"
    if bad := _NOT_TEXT.search(recording.text):
        return f"the transcript holds U+{ord(bad[0]):04X}, which is not text"
    if recording.start_s < 0 or (
        recording.end_s is not None and recording.end_s <= recording.start_s
    ):
        return f"the segment from {recording.start_s:g} to {recording.end_s} s is impossible"
    return None


def storable(text: str) -> str:
    """File names and JSON may hold what is not Unicode text."""
    return _NOT_TEXT.sub(lambda bad: ascii(bad[0])[1:-1], unicodedata.normalize("NFC", text))
