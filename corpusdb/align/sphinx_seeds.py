"""Better first guesses, from the English model that PocketSphinx carries."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from corpusdb.align.estimation import add_moments, no_moments
from corpusdb.align.example import Example
from corpusdb.align.model import PAUSE_COMPONENTS, STATES, observe
from corpusdb.align.seeds import add_pauses
from corpusdb.align.sphinx import (
    DECODER_SETTINGS,
    SPHINX_PHONES,
    decode,
    distances_to_english,
    sphinx_audio,
    sphinx_spelling,
)
from corpusdb.analysis.mfcc import mfcc
from corpusdb.analysis.sampling import ANALYSIS_RATE
from corpusdb.text.records import Word

SPHINX_CLIP_S = 40
SPHINX_CLIP_WORDS = 250
FRAMES_PER_SPHINX_FRAME = 2
SPHINX_LAG_FRAMES = 2
"""Its windows start on the grid, where ours are centred on it."""
HEARD_KINSHIP_DISTANCE = 0.1

_TimedPhone = tuple[str | None, int, int]
"""A phone, or None for a pause, with its first and end frame."""


def sphinx_moments(phones: tuple[str, ...], examples: list[Example]) -> np.ndarray:
    """From PocketSphinx's alignment of the first SPHINX_CLIP_S of each English recording."""
    moments = no_moments(phones)
    for example in examples:
        _add_phones(moments, phones, example.load_mfcc(), _sphinx_phones(example))
    return moments


def heard_moments(
    lang: str, phones: tuple[str, ...], clips: Iterable[tuple[np.ndarray, int]]
) -> np.ndarray:
    """For any language, and with no transcript: each phone is like the English ones nearest to it,
    as PocketSphinx hears them in these samples."""
    from pocketsphinx import Decoder, get_model_path

    decoder = Decoder(
        allphone=get_model_path("en-us/en-us-phone.lm.bin"),
        allphone_ci=True,
        lw=2.0,
        beam=1e-20,
        pbeam=1e-20,
        **DECODER_SETTINGS,
    )
    english = tuple(SPHINX_PHONES.split())
    moments = no_moments(english)
    for samples, rate in clips:
        heard: list[_TimedPhone] = [
            (None if name == "sil" else name, _frame(own.start_frame), _frame(own.end_frame + 1))
            for own in decode(decoder, sphinx_audio(samples, rate))
            if (name := own.word.lower()) in (*english, "sil")
        ]
        _add_phones(moments, english, mfcc(samples, rate), heard)
    distances = np.array([distances_to_english(phone, lang) for phone in phones])
    shares = np.exp(-distances / HEARD_KINSHIP_DISTANCE)
    shares /= shares.sum(axis=1, keepdims=True)
    states = shares @ moments[PAUSE_COMPONENTS:].reshape(len(english), -1)
    return np.vstack([moments[:PAUSE_COMPONENTS], states.reshape(-1, moments.shape[1])])


def _add_phones(
    moments: np.ndarray, phones: tuple[str, ...], features: np.ndarray, timed: list[_TimedPhone]
) -> None:
    observations = observe(features)
    rows = np.full(len(observations), -1)
    for phone, start, end in timed:
        span = rows[start:end]
        if phone is None:
            span[:] = 0
        else:
            first = PAUSE_COMPONENTS + STATES * phones.index(phone)
            span[:] = first + STATES * np.arange(len(span)) // max(1, len(span))
    add_pauses(moments, observations[rows == 0])
    add_moments(moments, observations, np.where(rows == 0, -1, rows))


def _frame(sphinx_frame: int) -> int:
    return sphinx_frame * FRAMES_PER_SPHINX_FRAME + SPHINX_LAG_FRAMES


@cache
def _decoder() -> Any:
    from pocketsphinx import Decoder

    return Decoder(bestpath=False, **DECODER_SETTINGS)


def _sphinx_phones(example: Example) -> list[_TimedPhone]:
    """Nothing if it cannot align."""
    samples, rate = example.audio()
    audio, decoder = sphinx_audio(samples[: SPHINX_CLIP_S * rate], rate), _decoder()
    try:
        names = [_enter(decoder, word) for word in example.words[:SPHINX_CLIP_WORDS]]
        decoder.set_align_text(" ".join(names))
        if len(samples) > SPHINX_CLIP_S * rate:
            heard = [word for word in decode(decoder, audio) if word.word in names][:-2]
            audio = audio[: (heard[-1].end_frame + 1) * ANALYSIS_RATE // 100]
            names = [word.word for word in heard]
            decoder.set_align_text(" ".join(names))
        decode(decoder, audio)
        if [word.word for word in decoder.seg() or () if word.word in names] != names:
            return []
        decoder.set_alignment()
        decode(decoder, audio)
        return [
            (
                word.name.split("+")[index] if word.name in names else None,
                _frame(phone.start),
                _frame(phone.start + phone.duration),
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
        decoder.add_word(name, sphinx_spelling(word.phones), False)
    return name
