"""What the protocols of other programs share: the voices on offer, and text that is only text."""

from typing import NamedTuple

from corpusdb.errors import CorpusError
from corpusdb.store.voices import stored_voices
from corpusdb.text.ssml import is_ssml
from corpusdb.text.tables import base_language, language_code

from .workbench import Workbench

USUAL_REGIONS = {"en": "US", "zh": "CN"}


class Choice(NamedTuple):
    """With neither, the server's default."""

    speaker: str | None = None
    voice: str | None = None


def offered_voices(bench: Workbench) -> dict[str, Choice]:
    """Speakers and named voices. A named voice hides a speaker of its name."""
    corpus = bench.corpus()
    speakers = [name for (name,) in corpus.rows("SELECT name FROM speakers ORDER BY 1")]
    choices = {name: Choice(speaker=name) for name in speakers}
    choices |= {voice.name: Choice(voice=voice.name) for voice in stored_voices(corpus)}
    if not speakers:
        return choices
    if bench.voices.voice:
        name, default = bench.voices.voice, Choice(voice=bench.voices.voice)
    else:
        name = bench.voices.speaker or corpus.choose_speaker()
        default = Choice(speaker=name)
    # Asked for by its name, the default must still be the voice that is kept ready.
    return choices | {name: Choice()} if choices.get(name) == default else choices


def locale(lang: str) -> str:
    """As Java and Home Assistant write it: "en_US"."""
    language, *others = language_code(lang).split("-")
    regions = [part.upper() for part in others if len(part) == 2 or part.isdecimal()]
    region = regions[0] if regions else USUAL_REGIONS.get(language)
    return f"{language}_{region}" if region else language


def check_language(asked: str | None, lang: str) -> None:
    if asked and base_language(asked) != base_language(lang):
        raise CorpusError(f"this voice speaks {locale(lang)}, not {asked[:40]!r}")


def never_ssml(text: str) -> str:
    """If the front end would take it for SSML, its tags become words like any others."""
    return text.replace("<", " &lt; ").replace(">", " &gt; ") if is_ssml(text) else text
