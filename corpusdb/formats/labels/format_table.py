"""The table of label formats, ours and those of other packages, and which one a file is in.

Label files are read before any work is shared out, so workers never need this table.
"""

from functools import cache
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.labels.added_formats import checked_format
from corpusdb.formats.labels.built_in_formats import BUILT_IN, OF_MANY_UTTERANCES
from corpusdb.formats.labels.label_format import LabelFile, LabelFormat
from corpusdb.registry import Registry

LABEL_FORMATS: Registry[LabelFormat] = Registry(
    "label format", "corpusdb.label_formats", LabelFormat, BUILT_IN
)
_OF_ONE_UTTERANCE = tuple(own for own in BUILT_IN.values() if own not in OF_MANY_UTTERANCES)


def register_label_format(name: str, format: LabelFormat) -> None:
    """Let this process read labels in another format, to ingest, to annotate and to speak."""
    checked_format(name, format)
    LABEL_FORMATS.register(name, format)
    _added_formats.cache_clear()


def format_of(file: LabelFile) -> LabelFormat | None:
    """Added formats come first, as ours would take almost any lines with times."""
    formats = (*_added_formats(), *BUILT_IN.values())
    return next((format for format in formats if format.recognizes(file)), None)


def label_suffixes() -> tuple[str, ...]:
    """Of the files that may hold one utterance's labels, the best kind first."""
    formats = (*_OF_ONE_UTTERANCE, *_added_formats())
    return tuple(dict.fromkeys(suffix for format in formats for suffix in format.suffixes))


def usual_suffixes() -> tuple[str, ...]:
    """The first of each format, the best kind first."""
    formats = (*_OF_ONE_UTTERANCE, *OF_MANY_UTTERANCES, *_added_formats())
    return tuple(dict.fromkeys(format.suffixes[0] for format in formats if format.suffixes))


def is_label_file(path: Path, lang: str | None = None) -> bool:
    """Of one utterance. An added format may share its suffix with manifests or transcripts."""
    file = LabelFile(path, lang)
    if any(file.suffix in format.suffixes for format in _OF_ONE_UTTERANCE):
        return True
    try:
        return any(format.recognizes(file) for format in _added_formats())
    except InputError:
        return True  # Reading it reports the fault.


@cache
def _added_formats() -> tuple[LabelFormat, ...]:
    """Kept, because a search of the installed packages takes longer than reading a file."""
    names = [name for name in LABEL_FORMATS if name not in BUILT_IN]
    return tuple(checked_format(name, LABEL_FORMATS[name]) for name in names)
