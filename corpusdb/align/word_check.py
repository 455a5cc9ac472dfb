"""Whether a take says the words that were shown. It needs no model of the speaker.

PocketSphinx follows the words in order. At a price it may skip one, or hear any phone between two.
"""

import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from corpusdb.align.sphinx import (
    DECODER_SETTINGS,
    SPHINX_PHONES,
    decode,
    sphinx_audio,
    sphinx_knows,
    sphinx_spelling,
)
from corpusdb.analysis.sampling import ANALYSIS_RATE
from corpusdb.text.records import Word

SPHINX_FRAME_S = 0.01
SLIGHT_PHONES = 2
SHORTEST_STRAY_FRAMES = 18
SPEECH_RANGE_DB = 20
"""A stray sound further than this under the loud parts of the take is breath or noise."""
_OWN_FILLERS = "<s> SIL\n</s> SIL\n<sil> SIL\n[NOISE] +NSN+\n"
_STRAY = "[stray-"


class Strictness(NamedTuple):
    skip: float
    """The probability of skipping a word."""
    slight_skip: float
    """That of skipping a function word or a very short one, which people half swallow."""
    stray: float
    """That of a phone between the words."""
    most_wrong: float
    """The share of the words that may be missing, plus that of the speech that may be stray."""


ENGLISH = Strictness(1e-5, 1e-10, 1e-3, 0.0)
FOREIGN = Strictness(1e-10, 1e-10, 1e-5, 0.5)
"""English phones fit other languages loosely, so only a different sentence shows."""


@dataclass(frozen=True)
class Reading:
    missing: tuple[int, ...]
    """The places of the words that were not heard."""
    strays: tuple[int, ...]
    """For each stretch of other speech, the number of words before it."""
    span_s: tuple[float, float] | None
    """From the first speech that was heard to the last."""
    is_right: bool


class WordCheck:
    """For one thread at a time."""

    def __init__(self, lang: str) -> None:
        self._lang = lang
        self._decoders: dict[Strictness, Any] = {}

    def read(self, samples: np.ndarray, rate: int, words: Sequence[Word]) -> Reading:
        phones = tuple(phone for word in words for phone in word.phones)
        strictness = ENGLISH if sphinx_knows(self._lang, phones) else FOREIGN
        audio, decoder = sphinx_audio(samples, rate), self._decoder(strictness)
        places = self._expect(decoder, words, strictness)
        is_loud = _loud_frames(audio)
        heard: set[int] = set()
        strays, frames, stray_frames = list[int](), list[int](), 0
        segments = [own for own in decode(decoder, audio) if own.word != "(NULL)"]
        for is_stray, run in groupby(segments, lambda own: own.word.startswith(_STRAY)):
            parts = [own for own in run if is_stray or own.word in places]
            if not parts:
                continue
            first, end = parts[0].start_frame, parts[-1].end_frame + 1
            if not is_stray:
                heard.update(places[own.word] for own in parts)
            elif (loud := int(is_loud[first:end].sum())) >= SHORTEST_STRAY_FRAMES:
                stray_frames += loud
                strays.append(max(heard, default=-1) + 1)
            else:
                continue
            frames += first, end
        missing = tuple(place for place in range(len(words)) if place not in heard)
        span_s = (frames[0] * SPHINX_FRAME_S, frames[-1] * SPHINX_FRAME_S) if frames else None
        wrong = len(missing) / len(words) + stray_frames / max(1, is_loud.sum())
        is_right = bool(wrong <= strictness.most_wrong)
        return Reading(missing, tuple(dict.fromkeys(strays)), span_s, is_right)

    def _decoder(self, strictness: Strictness) -> Any:
        """Its fillers may come between any two words, so each phone is made one."""
        from pocketsphinx import Decoder

        if strictness not in self._decoders:
            strays = (f"{_STRAY}{phone}] {phone.upper()}\n" for phone in SPHINX_PHONES.split())
            with tempfile.TemporaryDirectory() as folder:
                (fillers := Path(folder, "fillers")).write_text(_OWN_FILLERS + "".join(strays))
                self._decoders[strictness] = Decoder(
                    fdict=str(fillers),
                    fillprob=strictness.stray,
                    bestpath=False,
                    beam=1e-80,
                    pbeam=1e-80,
                    wbeam=1e-60,
                    **DECODER_SETTINGS,
                )
        return self._decoders[strictness]

    def _expect(
        self, decoder: Any, words: Sequence[Word], strictness: Strictness
    ) -> dict[str, int]:
        """Give the decoder its grammar. Returns the place of each of its words."""
        places, arcs = {}, list[tuple[Any, ...]]()
        for place, word in enumerate(words):
            is_slight = len(word.phones) <= SLIGHT_PHONES or not word.is_content
            arcs.append(
                (place, place + 1, strictness.slight_skip if is_slight else strictness.skip)
            )
            for choice in word.pronunciations:
                spelling = sphinx_spelling((p for s in choice for p in s.phones), self._lang)
                name = f"{place}+{spelling.replace(' ', '+')}"
                if decoder.lookup_word(name) is None:
                    decoder.add_word(name, spelling, False)
                places[name] = place
                arcs.append((place, place + 1, 1.0, name))
        decoder.add_fsg("words", decoder.create_fsg("words", 0, len(words), arcs))
        decoder.activate_search("words")
        return places


def _loud_frames(audio: np.ndarray) -> np.ndarray:
    step = round(SPHINX_FRAME_S * ANALYSIS_RATE)
    powers = np.pad(audio, (0, -len(audio) % step)).reshape(-1, step).var(axis=1)
    return np.asarray(powers > np.percentile(powers, 95) / 10 ** (SPEECH_RANGE_DB / 10))
