"""What a column seems to hold, judged by its cells alone."""

import re
from collections.abc import Callable
from difflib import SequenceMatcher
from itertools import pairwise
from statistics import correlation

from corpusdb.formats.clock import FRAME_CODE, as_clock_time, clock_seconds
from corpusdb.formats.filenames import without_audio_suffix

_ABBREVIATION = re.compile(r"\b(Dr|Mrs?|St)\.")
_ENDS_SENTENCE = re.compile(r"""[.?!。？！…।؟]["'”’»」)]*\s*\Z""")
_NUMBERS = re.compile(r"[-+\d\s.,:;%\[\]e]*\d[\s\]%]*(m?s|secs?|k?hz|db|[kM]?B)?", re.I)
_TAG = re.compile(
    r"neutral|normal|default|happy|sad(ness)?|angry|anger|calm|fear|afraid|surprise|disgust|contempt"
    r"|sleepy|whisper|shout|loud|soft|slow|fast|glad|mad|upset|tense|serious|stern|warm|gentle|grumpy"
    r"|sarcastic|formal|casual|positive|negative|narration|news|question|statement|exclamation"
    r"|greeting|bored|tired|neu|hap|ang|exc|fru|happiness|other|fröhlich|traurig|wütend|triste|feliz"
    r"|neutre|neutro|中立|快乐|开心|伤心|生气|惊喜|радость|грусть|злость|нейтрально"
    r"|melanchol(y|ic)|upbeat|gloomy|cheery|friendly|unfriendly|lively|love|worry|shy|proud|panic"
    r"|enthusiastic|empathetic|sympathetic|dramatic|energetic|ironic|confident|urgent|polite|rude"
    r"|flat|plain|quiet|cold|bright|somber|sombre|solemn|grief|boredom|sleepiness|pain|chat|child"
    r"|newscast|monotone|emphatic|apologetic|short|medium|long|high|low|none|unknown|n/a"
    r"|[a-z]{3,}(ful|ous|ing|ive|ised|ized|ted|sed|ied|yed|red|ned|dly|ment)"
    r"|train|test|dev|val|valid|validation|eval|yes|no|true|false|ok|good|bad|clean|noisy|done|todo"
    r"|keep|redo|retake|skip|drop|discard|reject|accept|pass|fail|fix|check|review|final|draft"
    r"|(fe)?male|(en|de|fr|es|it|ru|zh|ja|jp|ko|pt|nl|pl)([-_][a-z]{2})?|english"
)
_LIKE_A_NAME = re.compile(r"[A-Z][a-z]{3,}(ing|red|ted|ive|ment)")


def is_sentence(cell: str) -> bool:
    is_long = len(cell.split()) > 3
    return bool((is_long or _ENDS_SENTENCE.search(cell)) and not (is_long and is_number(cell)))


def is_number(cell: str) -> bool:
    """Or several, or a time."""
    return bool(_NUMBERS.fullmatch(cell[:200].strip()))


def most(values: list[str], test: Callable[[str], object]) -> bool:
    filled = list(filter(None, values))
    return 2 * sum(bool(test(value)) for value in filled) > len(filled)


def is_file(cell: str) -> bool:
    return without_audio_suffix(cell) != cell and not is_sentence(cell)


def are_files(values: list[str]) -> bool:
    return most(values, is_file)


def is_like_id(cell: str) -> bool:
    return bool(re.fullmatch(r"\S*([\d_]|\.\w)\S*", cell[:200]))


def repeats(values: list[str]) -> bool:
    return len(set(values)) < len(values)


def tag_share(values: list[str]) -> float:
    """Of the different values, those that are moods, styles, languages, splits and the like."""
    kinds = set(filter(None, values))
    tags = [own for own in kinds if _TAG.fullmatch(own.lower()) and not _LIKE_A_NAME.fullmatch(own)]
    return len(tags) / max(1, len(kinds))


def may_be_text(values: list[str]) -> bool:
    is_varied = 2 * len(set(values)) > len(values) and tag_share(values) < 0.5
    has_words = most(values, lambda value: not is_number(value)) and not are_files(values)
    return has_words and (is_varied or most(values, is_sentence))


def textness(values: list[str]) -> int:
    """Speakers, languages and durations repeat, or have few letters and no spaces."""
    kinds = {value for value in values if not is_file(value)}
    words = [word for value in kinds for word in re.findall(r"[^\W\d_]+", value)]
    marked = sum(bool(_ENDS_SENTENCE.search(value)) for value in kinds)
    return sum(len(word) + 5 for word in words) + 20 * marked


def same_sentence(written: str, spoken: str, likeness: float) -> bool:
    """Whether `spoken` may be `written` with its numbers and abbreviations spelled out."""
    if re.fullmatch(r"[$£€]\d.*|\d[\d,:]*[.?!%]", written.strip()) and not re.search(r"\d", spoken):
        return True
    written = _ABBREVIATION.sub(".", written)
    letters, spelled = (re.sub(r"[\W\d_]", "", text[:300].lower()) for text in (written, spoken))
    if len(letters) < 2 or len(spelled) < 2:
        return written.strip() == spoken.strip() and not is_number(written)
    blocks = SequenceMatcher(None, letters, spelled, autojunk=False).get_matching_blocks()
    shared = sum(block.size for block in blocks if block.size > 1)
    # A lone word with digits is more likely a speaker, such as "ann2".
    figures = len(re.findall(r"[\d$£€%&]", written)) if len(written.split()) > 1 else 0
    longest = 1.3 * len(letters) + 12 * figures + 6 * written.count(".")
    return shared >= likeness * len(letters) and len(spelled) <= longest


def are_speaker_numbers(values: list[str], ids: list[str], texts: list[str]) -> bool:
    """As opposed to lengths and row numbers."""
    if not all(re.fullmatch("[0-9]{1,9}", value) for value in values):
        return False
    numbers = list(map(int, values))
    if len(values) > 2 and not repeats(values):
        return False
    if all(re.search(rf"(?<!\d){n}(?!\d)", id) for n, id in zip(values, ids, strict=True)):
        return True
    lengths = list(map(len, texts))
    if len(set(numbers)) > 2 and len(set(lengths)) > 1 and correlation(numbers, lengths) > 0.7:
        return False
    is_counted = min(numbers) <= 1 and max(numbers) - min(numbers) < len(set(numbers))
    return is_counted or 4 <= 2 * len(set(numbers)) <= len(numbers) / 2


def is_channel(cell: str) -> bool:
    return bool(re.fullmatch(r"(?i)(ch(annel)? ?)?\d\d?|[lrab]|left|right|mono|both|stereo", cell))


def is_time(cell: str) -> bool:
    """Unlike an id, which may be a whole number."""
    return (
        bool(re.fullmatch(r"\d+[.,]\d+", cell) or FRAME_CODE.fullmatch(cell))
        or clock_seconds(cell) is not None
    )


def time_roles(first: list[str], second: list[str], ids: list[str]) -> tuple[str, str] | None:
    """What two neighbouring columns are, if they can cut the recordings that `ids` name."""
    try:
        starts, others = ([_time(value) for value in own] for own in (first, second))
    except ValueError:
        return None
    rows = list(zip(ids, starts, others, strict=True))
    pairs = [(a, b) for a, b in pairwise(rows) if a[0] == b[0]]
    if not (pairs or ":" in first[0]) or 2 * sum(a[1] >= b[1] for a, b in pairs) > len(pairs):
        return None
    return ("start", "end" if sum(a >= b for _, a, b in rows) <= len(rows) / 10 else "duration")


def are_ends(values: list[str], starts: list[str], ids: list[str]) -> bool:
    """Whether each lies after its row's start, and nearly all before the next start in its file."""
    try:
        rows = list(zip(ids, map(_time, starts), map(_time, values), strict=True))
    except ValueError:
        return False
    in_time = [a[2] <= b[1] + (b[2] - b[1]) / 4 for a, b in pairwise(rows) if a[0] == b[0]]
    return all(start < end for _, start, end in rows) and sum(in_time) > 0.7 * len(in_time)


def _time(value: str) -> float:
    value = as_clock_time(value)
    return time if (time := clock_seconds(value)) is not None else float(value.replace(",", "."))
