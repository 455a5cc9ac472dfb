"""A better first guess for English, from the model that PocketSphinx carries."""

from functools import cache
from typing import Any

import numpy as np

from corpusdb.align.estimation import add_moments, no_moments
from corpusdb.align.example import Example
from corpusdb.align.model import PAUSE_COMPONENTS, STATES, observe
from corpusdb.align.seeds import add_pauses
from corpusdb.analysis.sampling import ANALYSIS_RATE, to_analysis_rate
from corpusdb.text.phonetics import phone_set
from corpusdb.text.records import Word
from corpusdb.text.tables import base_language

SPHINX_LANG = "en"
SPHINX_CLIP_S = 40
SPHINX_CLIP_WORDS = 250
FRAMES_PER_SPHINX_FRAME = 2
SPHINX_LAG_FRAMES = 2
"""Its windows start on the grid, where ours are centred on it."""
SPHINX_PHONES = (
    "aa ae ah ao aw ay b ch d dh eh er ey f g hh ih iy jh k l m n ng ow oy p r s sh t th uh uw v w "
    "y z zh"
)
SPHINX_SPELLINGS = {phone: phone.upper() for phone in SPHINX_PHONES.split()} | {"ax": "AH"}
SPHINX_KNOWN_SHARE = 0.8


def sphinx_knows(lang: str, phones: tuple[str, ...]) -> bool:
    """English can come in other alphabets, from a lexicon or from eSpeak."""
    known = sum(phone in SPHINX_SPELLINGS for phone in phones)
    return base_language(lang) == SPHINX_LANG and known >= SPHINX_KNOWN_SHARE * len(phones)


def sphinx_moments(phones: tuple[str, ...], examples: list[Example]) -> np.ndarray:
    """From PocketSphinx's alignment of the first SPHINX_CLIP_S of each English recording."""
    moments = no_moments(phones)
    for example in examples:
        observations = observe(example.load_mfcc())
        rows = np.full(len(observations), -1)
        for phone, start, end in _sphinx_phones(example):
            span = rows[start:end]
            if phone is None:
                span[:] = 0
            else:
                first = PAUSE_COMPONENTS + STATES * phones.index(phone)
                span[:] = first + STATES * np.arange(len(span)) // max(1, len(span))
        add_pauses(moments, observations[rows == 0])
        add_moments(moments, observations, np.where(rows == 0, -1, rows))
    return moments


@cache
def _decoder() -> Any:
    from pocketsphinx import Decoder

    return Decoder(lm=None, dict=None, bestpath=False, loglevel="FATAL", samprate=ANALYSIS_RATE)


def _sphinx_phones(example: Example) -> list[tuple[str | None, int, int]]:
    """Each phone (None for a pause) with its first and end frame; nothing if it cannot align."""
    samples, rate = example.audio()
    signal = to_analysis_rate(samples[: SPHINX_CLIP_S * rate], rate)
    signal = signal * (20_000 / max(1e-6, np.abs(signal).max()))
    # Its front end cannot take digital silence.
    audio = (signal + np.random.default_rng(0).normal(0, 2, len(signal))).astype(np.int16)
    decoder = _decoder()
    try:
        names = [_enter(decoder, word) for word in example.words[:SPHINX_CLIP_WORDS]]
        decoder.set_align_text(" ".join(names))
        if len(samples) > SPHINX_CLIP_S * rate:
            heard = [word for word in _decode(decoder, audio) if word.word in names][:-2]
            audio = audio[: (heard[-1].end_frame + 1) * ANALYSIS_RATE // 100]
            names = [word.word for word in heard]
            decoder.set_align_text(" ".join(names))
        _decode(decoder, audio)
        if [word.word for word in decoder.seg() or () if word.word in names] != names:
            return []
        decoder.set_alignment()
        _decode(decoder, audio)
        return [
            (
                word.name.split("+")[index] if word.name in names else None,
                phone.start * FRAMES_PER_SPHINX_FRAME + SPHINX_LAG_FRAMES,
                (phone.start + phone.duration) * FRAMES_PER_SPHINX_FRAME + SPHINX_LAG_FRAMES,
            )
            for word in decoder.get_alignment() or ()
            for index, phone in enumerate(word)
        ]
    except (RuntimeError, IndexError):
        _decoder.cache_clear()
        return []


def _enter(decoder: Any, word: Word) -> str:
    """Put the word in the decoder's dictionary, named by its phones."""
    name = "+".join(word.phones)
    if decoder.lookup_word(name) is None:
        nearest = (
            phone_set(SPHINX_LANG).nearest(phone, SPHINX_SPELLINGS)[0] for phone in word.phones
        )
        decoder.add_word(name, " ".join(SPHINX_SPELLINGS[phone] for phone in nearest), False)
    return name


def _decode(decoder: Any, audio: np.ndarray) -> list[Any]:
    """The words on the best path when the audio runs out."""
    # Otherwise the noise level of the last recording carries over.
    decoder.reinit_feat()
    decoder.start_utt()
    decoder.process_raw(audio.tobytes(), full_utt=True)
    words = list(decoder.seg() or ())
    decoder.end_utt()
    return words
