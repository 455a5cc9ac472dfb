"""A Kaldi data folder: wav.scp and text, and perhaps segments and utt2spk."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.layouts.listing import Item, place
from corpusdb.formats.layouts.segments import seconds
from corpusdb.formats.layouts.tree import Tree
from corpusdb.formats.records import Recording, Reject
from corpusdb.formats.textfile import read_lines

FILES = ("wav.scp", "text", "segments", "utt2spk")

_Table = dict[str, list[tuple[int, str]]]


def read_kaldi(
    folder: Path, tree: Tree, lang: str, recording_ids: dict[str, str], warn: Callable[[str], None]
) -> Iterator[Item]:
    """Also notes, in `recording_ids`, the recording of each segment: a CTM may go by that."""
    tables = {name: _read_table(folder / name, lang) for name in FILES}
    paths = {key: rows[0][1].strip("\"'") for key, rows in tables["wav.scp"].items()}
    located = tree.locate(paths.values(), folder, warn)
    index = "segments" if tables["segments"] else "wav.scp"

    def row(file: str, key: str) -> tuple[int, str]:
        rows = tables[file].get(key, [(0, "")])
        if len({value for _, value in rows}) > 1:
            cause = f"duplicate id {key!r}: line {rows[0][0]} has it too"
            raise InputError(folder / file, cause, rows[-1][0])
        return rows[0]

    def recording(name: str) -> Recording:
        if name not in tables[index]:
            cause = f"the audio is missing: {index} has no {name!r}"
            raise InputError(folder / "text", cause, tables["text"][name][0][0])
        line, value = row(index, name)
        key = (value.split() or [""])[0] if index == "segments" else name
        audio_line, command = row("wav.scp", key)
        if not command:
            raise InputError(folder / index, f"wav.scp gives no audio for {key!r}", line)
        if command.endswith("|"):
            cause = "this is a command, and commands are never run; give the audio file's path"
            raise InputError(folder / "wav.scp", cause, audio_line)
        speaker = row("utt2spk", name)[1]
        whole = Recording(
            name,
            located.get(paths[key]) or tree.expected(paths[key], folder),
            " ".join(row("text", name)[1].split()),
            place(folder / index, line),
            # Kaldi's way to say that the speaker is unknown is to repeat the utterance's id.
            speaker if speaker not in ("", name) else None,
        )
        recording_ids[name] = key
        return _segment(folder / index, line, value, whole) if index == "segments" else whole

    for name in tables[index] | tables["text"]:
        try:
            yield recording(name)
        except InputError as error:
            yield Reject(name, str(error))


def _read_table(path: Path, lang: str) -> _Table:
    table: _Table = {}
    for number, line in read_lines(path, lang) if path.is_file() else []:
        key, *value = line.split(maxsplit=1)
        table.setdefault(key, []).append((number, "".join(value)))
    return table


def _segment(path: Path, line: int, value: str, whole: Recording) -> Recording:
    fields = value.split()
    if len(fields) < 3 or fields[3:] not in ([], *([str(channel)] for channel in range(64))):
        raise InputError(path, "expected utterance, recording, start, end [channel]", line)
    start_s, end_s = (seconds(path, field, line) for field in fields[1:3])
    channel = int(fields[3]) if fields[3:] else None
    return replace(whole, start_s=start_s, end_s=None if end_s == -1 else end_s, channel=channel)
