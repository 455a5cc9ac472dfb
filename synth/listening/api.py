"""`synth.create_listening_test`: its arguments, and what it reports."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import cast, get_args

from corpusdb.arguments import one_or_many, optional_integer, optional_text
from corpusdb.errors import UsageError
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Recorder
from corpusdb.store.listening import files
from corpusdb.store.listening.records import Kind
from synth.evaluation.outside import SpeechFolder
from synth.listening.creation import Definition, create
from synth.listening.report import fewest_listeners
from synth.listening.stimuli import RATES
from synth.listening.systems import VoiceChoice
from synth.methods.files import load_method


@dataclass(frozen=True)
class ListeningTestReport:
    name: str
    systems: tuple[str, ...]
    sentences: int
    groups: int
    """Of the Latin square. Every so many listeners have heard each system say each sentence."""
    fewest_listeners: int
    """With fewer, no difference can be significant."""
    folder: Path
    """Where its sounds are."""
    warnings: tuple[str, ...] = ()


def create_listening_test(
    db: PathName,
    name: str,
    *,
    kind: str = "naturalness",
    method: PathName | Iterable[PathName] | None = None,
    voice: str | Iterable[str] | None = None,
    version: int | Iterable[int] | None = None,
    folder: PathName | Iterable[PathName] = (),
    sentences: PathName | None = None,
    recordings: PathName | None = None,
    limit: int | None = None,
    speaker: str | None = None,
    telephone: bool = False,
    sample_rate: int | None = None,
    instructions: str | None = None,
) -> ListeningTestReport:
    """Store a test, as `corpus listen create` does."""
    if kind not in get_args(Kind):
        raise UsageError(f"no kind of test {kind!r}; choose {', '.join(get_args(Kind))}")
    if sentences is not None and recordings is not None:
        raise UsageError(
            "give --sentences or --recordings, not both; recordings of --sentences are a --folder"
        )
    if (limit := optional_integer(limit, "limit")) is not None and limit < 1:
        raise UsageError(f"limit must be 1 or more, not {limit}")
    sample_rate = optional_integer(sample_rate, "sample_rate")
    if sample_rate is not None and not RATES[0] <= sample_rate <= RATES[1]:
        raise UsageError(f"the sample rate is {RATES[0]} to {RATES[1]} Hz, not {sample_rate}")
    numbers = [optional_integer(own, "version") for own in one_or_many(version, "version")]
    voices = [optional_text(own, "voice") for own in one_or_many(voice, "voice")]
    folders = [SpeechFolder(own) for own in one_or_many(folder, "folder")]
    with Recorder() as progress:
        names = one_or_many(method, "method")
        methods = [None if own is None else load_method(own, progress) for own in names]
        choices = [VoiceChoice(m, v, n) for n, v, m in product(numbers, voices, methods)]
        definition = Definition(
            name=name,
            kind=cast(Kind, kind),
            voices=[] if len(folders) > 1 and choices == [VoiceChoice()] else choices,
            folders=folders,
            sentences=None if sentences is None else user_path(sentences),
            recordings=None if recordings is None else user_path(recordings),
            limit=limit,
            speaker=optional_text(speaker, "speaker"),
            telephone=bool(telephone),
            sample_rate=sample_rate,
            instructions=optional_text(instructions, "instructions"),
        )
        test = create(user_path(db), definition, progress)
    made = tuple(own.system for own in test.systems)
    counts = len(test.sentences), test.design.groups, fewest_listeners(len(made))
    place = files.folder_of(user_path(db), test.name)
    return progress.added_to(ListeningTestReport(test.name, made, *counts, place))
