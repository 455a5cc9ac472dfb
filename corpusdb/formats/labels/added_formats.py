"""Holding the label formats of other packages to the rules that ours keep."""

import re
from collections.abc import Callable, Iterable
from typing import TypeVar

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.filenames import AUDIO_SUFFIXES
from corpusdb.formats.labels.built_in_formats import LABEL_SET_SUFFIXES
from corpusdb.formats.labels.label_format import LabelFile, LabelFormat
from corpusdb.formats.labels.tiers import Tier, ordered, spoken, with_pauses
from corpusdb.formats.records import Interval, Labels

Result = TypeVar("Result")


def checked_format(name: str, format: LabelFormat) -> LabelFormat:
    """The same format, whose labels are in order and whose failures name the file."""
    suffixes = _suffixes(name, format)

    def run(step: Callable[[LabelFile], Result], file: LabelFile) -> Result:
        try:
            return step(file)
        except InputError:
            raise
        except Exception as error:
            cause = f"{type(error).__name__}: {error}"
            raise file.fault(f"the label format {name!r} failed on it: {cause}") from error

    return LabelFormat(
        suffixes,
        lambda file: run(lambda file: _labels(file, format.read(file)), file),
        lambda file: file.suffix in suffixes and run(format.recognizes, file),
    )


def _suffixes(name: str, format: LabelFormat) -> tuple[str, ...]:
    given = format.suffixes if isinstance(format, LabelFormat) else None
    if not (
        isinstance(given, tuple | list)
        and given
        and all(re.fullmatch(r"\.[\w-]+", str(suffix)) for suffix in given)
    ):
        raise CorpusError(
            f"the label format {name!r} must be a LabelFormat with suffixes such as ('.seg',), "
            f"not {format if given is None else given!r}"
        )
    suffixes = tuple(suffix.lower() for suffix in given)
    if taken := [suffix for suffix in suffixes if suffix in AUDIO_SUFFIXES + LABEL_SET_SUFFIXES]:
        raise CorpusError(f"the label format {name!r} cannot have {taken[0]}, which is taken")
    return suffixes


def _labels(file: LabelFile, read: object) -> Labels:
    if not isinstance(read, Labels):
        raise TypeError(f"`read` must return Labels, not {type(read).__name__}")
    phones = _tier(file, read.phones)
    if phones and phones[0].end_s is not None:
        phones = with_pauses(phones)
    words, syllables = (spoken(_tier(file, tier), phones) for tier in (read.words, read.syllables))
    return Labels(phones, words, syllables)


def _tier(file: LabelFile, intervals: Iterable[Interval]) -> Tier:
    tier = tuple(map(_plain, intervals))
    untimed = {time is None for item in tier for time in (item.start_s, item.end_s)}
    if len(untimed) > 1:
        raise file.fault("only some of its labels have a start and an end")
    return tier if True in untimed else ordered(file.path, ((None, item) for item in tier))


def _plain(interval: Interval) -> Interval:
    """Of Python's own types: labels are stored, and sent to workers that may lack the package."""
    start_s, end_s = (
        None if at is None else float(at) for at in (interval.start_s, interval.end_s)
    )
    stress, tone = (None if n is None else int(n) for n in (interval.stress, interval.tone))
    states = tuple(map(float, interval.state_ends_s))
    return Interval(str(interval.label), start_s, end_s, states, stress, tone)
