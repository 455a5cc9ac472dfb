"""What the commands that speak share: their input, and the voice that they open."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from corpusdb.errors import CorpusError

from .output import CONSOLE

if TYPE_CHECKING:
    from corpusdb.text.records import Script
    from synth.records import Request
    from synth.voice import Voice


Text = Annotated[str | None, typer.Argument(help="Text or SSML; - reads standard input.")]
TextFile = Annotated[Path | None, typer.Option("--file", help="Speak the text in this file.")]
Phones = Annotated[
    str | None, typer.Option(metavar="TEXT", help='Speak these phones: "hh ax l ow1".')
]
LabelFile = Annotated[
    Path | None, typer.Option("--labels", help="Speak a label file, with or without times.")
]
Target = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Imitate this recording of the text, or of timed --labels."),
]
SkipLts = Annotated[
    bool,
    typer.Option("--skip-lts", help="Use no utterance with a word that needed letter-to-sound."),
]


def open_voice(
    db: Path,
    method: str | None,
    speaker: str | None,
    voice: str | None,
    where: str | None,
    skip_lts: bool,
    at: int | None,
) -> "Voice":
    from synth.voice import Voice

    where = unit_condition(where, skip_lts)
    return Voice(
        db, method=method, speaker=speaker, voice=voice, where=where, version=at, progress=CONSOLE
    )


def unit_condition(where: str | None, skip_lts: bool) -> str | None:
    from corpusdb.store.voices import WITHOUT_LTS, all_of

    return all_of(WITHOUT_LTS, where or None) if skip_lts else where


def read_requests(
    voice: "Voice",
    text: str | None,
    file: Path | None,
    phones: str | None,
    labels: Path | None,
    target: Path | None = None,
    name_characters: bool = False,
) -> Iterator["Request"]:
    from synth.pipeline.requests import script_request

    if phones is not None and target is not None:
        raise typer.BadParameter("--target needs the words that it says, or timed --labels")
    said = _read_input(voice, text, file, phones, labels)
    if target is not None:
        from synth.clients.imitation import recorded_request

        yield recorded_request(voice, target, said)
    elif isinstance(said, str):
        yield from voice.requests(said, name_characters)
    else:
        yield script_request(said, voice.lang)


def _read_input(
    voice: "Voice", text: str | None, file: Path | None, phones: str | None, labels: Path | None
) -> "str | Script":
    from corpusdb.formats.textfile import read_standard_input, read_text

    if phones is not None:
        return voice.front_end.phones(phones)
    if labels is not None:
        from corpusdb.formats.labels import read_labels
        from corpusdb.text.matching import script_from_labels

        tiers = read_labels(labels)
        if not tiers.phones:
            raise CorpusError(f"{labels} has no phones")
        words = " ".join(word.label for word in tiers.words)
        sentence = voice.front_end.transcript(words) if words else None
        return script_from_labels(tiers, sentence, voice.lang)
    if file is not None:
        return read_text(file, voice.lang)
    if text == "-":
        return read_standard_input(voice.lang)
    return text or ""


def require_one(**inputs: object) -> None:
    if sum(value is not None for value in inputs.values()) != 1:
        names = ", ".join(name if name.isupper() else f"--{name}" for name in inputs)
        raise typer.BadParameter(f"give exactly one of {names}")
