"""Find the id, text and speaker in the rows of a table, with or without a header."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from corpusdb.formats.tables.cells import PREAMBLE_LINES, SEPARATORS, Row, split_rows

# Within a role, an earlier name wins over a later one.
_HEADINGS = {
    "audio": "path audiofilepath audiopath filepath wavpath filename wavfilename audiofilename "
    "audiofile wavfile file audio wav clip recording datei fichier archivo",
    "name": "id uttid utteranceid fileid audioid clipid promptid utt name key sentenceid utterance",
    "text": "normalizedtext normalisedtext textnormalized normalizedtranscription "
    "normalizedtranscript normalized text sentence transcript transcription rawtext prompt "
    "utterance words content line texte texto satz phrase",
    "speaker": "speaker speakername speakerid clientid spk spkid voice sprecher locuteur",
    "start": "start starts starttime begin",
    "end": "end ends endtime stop",
}
_ABBREVIATION = re.compile(r"\b(Dr|Mrs?|St)\.")
_SAMPLE_ROWS = 200


@dataclass(frozen=True, slots=True)
class Entry:
    line: int
    name: str
    text: str = ""
    others: dict[str, str] = field(default_factory=dict)
    """Where the table has them: audio, speaker, start, end."""
    fault: str | None = None


@dataclass(frozen=True, slots=True)
class Header:
    index: int
    separator: str
    headings: list[str]
    columns: dict[str, list[int]]
    """For each role, its columns from the best to the worst."""


def role_of(heading: str) -> str | None:
    return next((role for role, names in _HEADINGS.items() if _key(heading) in names.split()), None)


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.lower())


def roles_of(headings: list[str]) -> dict[str, list[int]]:
    """Empty unless the headings name a text and something that identifies it."""
    keys = list(map(_key, headings))
    columns = {
        role: [keys.index(name) for name in names.split() if name in keys]
        for role, names in _HEADINGS.items()
    }
    if len(columns["text"]) > 1:
        columns["text"] = [at for at in columns["text"] if keys[at] != "utterance"]
    columns["name"] = [at for at in columns["name"] if at not in columns["text"]]
    if columns["audio"]:
        # Beside a path, these name a speaker or a sentence that several recordings share.
        shared = ("name", "sentenceid", "promptid")
        columns["name"] = [at for at in columns["name"] if keys[at] not in shared]
    identified = columns["text"] and (columns["audio"] or columns["name"])
    return {role: found for role, found in columns.items() if found} if identified else {}


def find_header(lines: list[tuple[int, str]]) -> Header | None:
    for index, (_, line) in enumerate(lines[:PREAMBLE_LINES]):
        for separator in SEPARATORS:
            headings = line.rstrip(separator + " ").split(separator)
            if columns := roles_of(headings):
                return Header(index, separator, [cell.strip('" ') for cell in headings], columns)
    return None


def entry_of(line: int, cells: list[str], columns: dict[str, list[int]]) -> Entry:
    values = {}
    for role, places in columns.items():
        filled = (cells[at].strip() for at in places if at < len(cells) and cells[at].strip())
        values[role] = " ".join(next(filled, "").split()) if role == "text" else next(filled, "")
    name, text = values.pop("name", ""), values.pop("text")
    return Entry(line, name or values.get("audio", ""), text, values)


def entries_under(
    header: Header, lines: list[tuple[int, str]], is_id: Callable[[str], bool]
) -> list[Entry]:
    """The rows of `lines`, which follow the header."""
    entries = []
    separator, width = header.separator, len(header.headings)
    last = width - 1
    for number, cells in _filled(split_rows(lines, separator, is_id)):
        if [cell.strip() for cell in cells] == header.headings:
            continue
        if len(cells) > width and separator in ",;" and header.columns["text"] == [last]:
            cells[last:] = [separator.join(cells[last:])]
        entry = entry_of(number, cells, header.columns)
        if len(cells) > width:
            entry = _too_wide(number, entry.name, cells, width, separator)
        entries.append(entry)
    return entries


def entries_without_header(rows: list[Row], separator: str) -> list[Entry]:
    """Rows that start with their id: LJSpeech, Piper's `id|speaker|text`, and their relatives."""
    rows = _filled(rows)
    widths = Counter(len(cells) for _, cells in rows if len(cells) > 1)
    width = min(widths, key=lambda width: (-widths[width], width), default=2)
    sample = [cells for _, cells in rows if len(cells) == width][:_SAMPLE_ROWS]
    columns = _guess_columns(sample, width)
    punctuates = separator in ",;"
    if punctuates and len(columns["text"]) == 1 and _splits_sentences(rows, sample):
        width, columns = 2, {"name": [0], "text": [1]}
    used = {at for places in columns.values() for at in places}
    entries = []
    for number, cells in rows:
        if (
            any(_is_sentence(cell) for at, cell in enumerate(cells[:width]) if at not in used)
            and len(cells) > 2
        ):
            fault = "two columns hold different texts; add a header row that names id and text"
            entries.append(Entry(number, cells[0].strip(), fault=fault))
        elif len(cells) == 3 and width == 2 and _same_sentence(cells[1], cells[2], 0.8):
            entries.append(entry_of(number, cells, {"name": [0], "text": [2]}))
        elif len(cells) == 2 and _is_sentence(cells[1]):
            entries.append(entry_of(number, cells, {"name": [0], "text": [1]}))
        elif len(cells) <= width:
            entries.append(entry_of(number, cells, columns))
        elif punctuates and columns["text"] == [width - 1]:
            cells[width - 1 :] = [separator.join(cells[width - 1 :])]
            entries.append(entry_of(number, cells, columns))
        else:
            entries.append(_too_wide(number, cells[0].strip(), cells, width, separator))
    return entries


def _filled(rows: list[Row]) -> list[Row]:
    """Without the empty cells and rows that spreadsheets pad with."""
    for _, cells in rows:
        while cells and not cells[-1].strip():
            cells.pop()
    return [row for row in rows if row[1]]


def _too_wide(number: int, name: str, cells: list[str], width: int, separator: str) -> Entry:
    fault = (
        f"{len(cells)} columns where {width} are expected; "
        f"remove {separator!r} from the text, or put the text in double quotes"
    )
    return Entry(number, name, fault=fault)


def _is_sentence(cell: str) -> bool:
    return cell.rstrip().endswith((".", "?", "!", "。")) or len(cell.split()) > 3


def _splits_sentences(rows: list[Row], sample: list[list[str]]) -> bool:
    """Whether commas after the first are the text's own: a space follows them, but not it."""
    spaced = sum(cells[-1][:1] == " " and cells[1][:1] != " " for cells in sample)
    return spaced > len(sample) / 2 or len(sample) < 0.8 * len(rows)


def _same_sentence(written: str, spoken: str, likeness: float) -> bool:
    """Whether `spoken` may be `written` with its numbers and abbreviations spelled out."""
    if re.fullmatch(r"[$£€]\d.*|\d[\d,:]*[.?!%]", written.strip()) and not re.search(r"\d", spoken):
        return True
    written = _ABBREVIATION.sub(".", written)
    letters, spelled = (re.sub(r"[\W\d_]", "", text[:300].lower()) for text in (written, spoken))
    if len(letters) < 2 or len(spelled) < 2:
        return written.strip() == spoken.strip()
    blocks = SequenceMatcher(None, letters, spelled, autojunk=False).get_matching_blocks()
    shared = sum(block.size for block in blocks if block.size > 1)
    # A lone word with digits is more likely a speaker, such as "ann2".
    figures = len(re.findall(r"[\d$£€%&]", written)) if len(written.split()) > 1 else 0
    longest = 2 * len(letters) + 12 * figures + 6 * written.count(".")
    return shared >= likeness * len(letters) and len(spelled) <= longest


def _guess_columns(sample: list[list[str]], width: int) -> dict[str, list[int]]:
    if width == 2:
        return {"name": [0], "text": [1]}
    values = {at: [cells[at].strip() for cells in sample] for at in range(1, width)}
    for at in range(1, width - 1):
        pairs = list(zip(values[at], values[at + 1], strict=True))[:20]
        if 2 * sum(_same_sentence(*pair, 0.7) for pair in pairs) >= len(pairs):
            texts = [at + 1, at]
            break
    else:
        texts = [max(values, key=lambda at: (_textness(values[at]), at))]
    columns = {"name": [0], "text": texts}
    speakers = [at for at in values if at not in texts and _names_speakers(values[at])]
    return columns | {"speaker": speakers[:1]} if speakers else columns


def _textness(values: list[str]) -> int:
    """Speakers, languages and durations repeat, or have few letters and no spaces."""
    words = [re.findall(r"[^\W\d_]+", value) for value in set(values)]
    marked = sum(value.endswith((".", "?", "!", "。")) for value in set(values))
    return sum(len(word) + 5 for text in words for word in text) + 20 * marked


def _names_speakers(values: list[str]) -> bool:
    if len(values) > 8 and len(set(values)) == len(values):
        return False
    odd = sum(_is_sentence(value) or bool(re.fullmatch(r"\d+[.,]\d+", value)) for value in values)
    return 2 * odd < len(values)
