"""Lhotse manifests: recordings with supervisions, or cuts that hold both."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from corpusdb.errors import InputError
from corpusdb.formats.labels.roles import syllables_of
from corpusdb.formats.labels.tiers import Tier, ordered, spoken, with_pauses
from corpusdb.formats.layouts.listing import Item, place
from corpusdb.formats.layouts.segments import seconds
from corpusdb.formats.layouts.tree import Tree
from corpusdb.formats.records import Interval, Labels, Recording, Reject
from corpusdb.formats.tables.headings import names_utterances, roles_of
from corpusdb.formats.tables.objects import read_objects
from corpusdb.formats.textfile import read_text

_MANIFEST = re.compile(r"(.*)(supervisions|recordings|cuts)(.*\.jsonl?(?:\.gz)?)")
_OWN_KEYS = {"recording_id", "sources", "supervisions", "tracks"}
_MALFORMED = (KeyError, IndexError, TypeError, ValueError, AttributeError)


def is_manifest(path: Path) -> bool:
    """NeMo's and Hugging Face's may have such a name too, but name a file beside each text."""
    return bool(_MANIFEST.fullmatch(path.name)) and not _lists_files(path)


def _lists_files(path: Path) -> bool:
    keys = re.findall(r'"([^"]+)"\s*:', read_text(path)[:5000])
    return _OWN_KEYS.isdisjoint(keys) and names_utterances(roles_of(keys))


def manifests_among(files: list[Path]) -> list[Path]:
    """The supervisions of a folder, or else its cuts."""
    kinds = {path: _MANIFEST.sub(r"\2", path.name) for path in files if is_manifest(path)}
    wanted = "supervisions" if "supervisions" in kinds.values() else "cuts"
    return [path for path, kind in kinds.items() if kind == wanted]


def read_lhotse(path: Path, tree: Tree, warn: Callable[[str], None]) -> Iterator[Item]:
    recordings: dict[str, Any] = {}
    if "cuts" not in path.name:
        recordings = {
            str(value.get("id")): value
            for _, value in read_objects(_partner(path, "recordings"))
            if isinstance(value, dict)
        }
        path = _partner(path, "supervisions")
    found: list[Item] = []
    for line, value in read_objects(path):
        name = f"{path.name}:{line}"
        try:
            if isinstance(value, InputError):
                raise value
            name = str(value.get("id", name))
            found += _recordings(path, line, value, recordings)
        except InputError as error:
            found.append(Reject(name, str(error)))
        except _MALFORMED as error:
            cause = f"lacks the field {error}" if type(error) is KeyError else "is malformed"
            found.append(Reject(name, f"{place(path, line)}: the Lhotse entry {cause}"))
    sources = [str(item.audio) for item in found if isinstance(item, Recording)]
    located = tree.locate(sources, path.parent, warn)
    for item in found:
        if isinstance(item, Recording):
            item = replace(item, audio=located.get(str(item.audio), path.parent / item.audio))
        yield item


def _partner(path: Path, kind: str) -> Path:
    name = _MANIFEST.sub(rf"\1{kind}\3", path.name).removesuffix(".gz")
    for partner in (path.with_name(name), path.with_name(f"{name}.gz")):
        if partner == path or (kind not in path.name and partner.is_file()):
            return partner
    raise InputError(path, f"its Lhotse {kind} manifest, {name}, is missing")


def _recordings(
    path: Path, line: int, value: dict[str, Any], recordings: dict[str, Any]
) -> list[Recording]:
    if "recording_id" in value:
        if (key := str(value["recording_id"])) not in recordings:
            raise InputError(path, f"the recordings manifest has no {key!r}", line)
        return [_supervised(path, line, value, recordings[key], 0.0)]
    if "tracks" in value or not value["supervisions"]:
        raise InputError(path, "a mixed cut, or one with no supervision", line)
    offset_s = seconds(path, value["start"], line)
    return [
        _supervised(path, line, supervision, value["recording"], offset_s)
        for supervision in value["supervisions"]
    ]


def _supervised(
    path: Path, line: int, supervision: dict[str, Any], recording: dict[str, Any], offset_s: float
) -> Recording:
    channel = supervision.get("channel", 0)
    wanted = channel if isinstance(channel, list) else [channel]
    source = next((s for s in recording["sources"] if wanted[0] in s["channels"]), None)
    if source is None:
        raise InputError(path, f"the recording has no channel {wanted[0]}", line)
    if source["type"] != "file":
        cause = f"the audio is of type {source['type']!r}; only files are read, and nothing is run"
        raise InputError(path, cause, line)
    if any(transform["name"] != "Resample" for transform in recording.get("transforms") or ()):
        raise InputError(path, "the recording is an augmented copy; use the original", line)
    start_s = offset_s + seconds(path, supervision["start"], line)
    end_s = round(start_s + seconds(path, supervision["duration"], line), 9)
    to_the_end = abs(end_s - seconds(path, recording["duration"], line)) < 1e-6
    one_of_several = len(wanted) == 1 < len(source["channels"])
    speaker = supervision.get("speaker")
    return Recording(
        str(supervision["id"]),
        Path(source["source"]),
        " ".join((supervision.get("text") or "").split()),
        place(path, line),
        None if speaker in (None, "") else str(speaker),
        start_s,
        None if to_the_end else end_s,
        source["channels"].index(wanted[0]) if one_of_several else None,
        _alignment(path, line, supervision.get("alignment") or {}),
    )


def _alignment(path: Path, line: int, alignment: dict[str, Any]) -> Labels | None:
    """Lhotse keeps these times relative to the recording, in cuts too."""

    def tier(level: str) -> Tier:
        entries = []
        for item in alignment.get(level) or alignment.get(f"{level}s") or ():
            keys = ("symbol", "start", "duration") if isinstance(item, dict) else range(3)
            symbol, start, duration = (item[key] for key in keys)
            start_s = seconds(path, start, line)
            end_s = round(start_s + seconds(path, duration, line), 9)
            entries.append((line, Interval(symbol.strip(), start_s, end_s)))
        return ordered(path, entries)

    phones = with_pauses(tier("phone"))
    labels = Labels(phones, spoken(tier("word"), phones), syllables_of(tier("syllable"), phones))
    return labels if labels != Labels() else None
