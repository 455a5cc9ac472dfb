"""Giving sound and phones to the English model that PocketSphinx carries."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from corpusdb.analysis.sampling import ANALYSIS_RATE, to_analysis_rate
from corpusdb.text.phonetics import distance_of, phone_set
from corpusdb.text.tables import base_language

SPHINX_LANG = "en"
SPHINX_PHONES = (
    "aa ae ah ao aw ay b ch d dh eh er ey f g hh ih iy jh k l m n ng ow oy p r s sh t th uh uw v w "
    "y z zh"
)
SPHINX_SPELLINGS = {phone: phone.upper() for phone in SPHINX_PHONES.split()} | {"ax": "AH"}
SPHINX_KNOWN_SHARE = 0.8
DECODER_SETTINGS = {"lm": None, "dict": None, "loglevel": "FATAL", "samprate": ANALYSIS_RATE}


def sphinx_knows(lang: str, phones: tuple[str, ...]) -> bool:
    """English can come in other alphabets, from a lexicon or from eSpeak."""
    known = sum(phone in SPHINX_SPELLINGS for phone in phones)
    return base_language(lang) == SPHINX_LANG and known >= SPHINX_KNOWN_SHARE * len(phones)


def sphinx_spelling(phones: Iterable[str], lang: str = SPHINX_LANG) -> str:
    """A pronunciation for its dictionary, in the nearest phones that it has."""
    return " ".join(SPHINX_SPELLINGS[_nearest(phone, lang)] for phone in phones)


def distances_to_english(phone: str, lang: str) -> list[float]:
    """To each of SPHINX_PHONES."""
    own, english = phone_set(lang).vector(phone), phone_set(SPHINX_LANG)
    return [distance_of(own, english.vector(other)) for other in SPHINX_PHONES.split()]


@cache
def _nearest(phone: str, lang: str) -> str:
    if base_language(lang) == SPHINX_LANG:
        return phone_set(SPHINX_LANG).nearest(phone, SPHINX_SPELLINGS)[0]
    return SPHINX_PHONES.split()[int(np.argmin(distances_to_english(phone, lang)))]


def sphinx_audio(samples: np.ndarray, rate: int) -> np.ndarray:
    signal = to_analysis_rate(samples, rate)
    signal = signal * (20_000 / max(1e-6, np.abs(signal).max()))
    # Its front end cannot take digital silence.
    return (signal + np.random.default_rng(0).normal(0, 2, len(signal))).astype(np.int16)


def decode(decoder: Any, audio: np.ndarray) -> list[Any]:
    """The words on the best path when the audio runs out."""
    # Otherwise the noise level of the last recording carries over.
    decoder.reinit_feat()
    decoder.start_utt()
    decoder.process_raw(audio.tobytes(), full_utt=True)
    words = list(decoder.seg() or ())
    decoder.end_utt()
    return words
