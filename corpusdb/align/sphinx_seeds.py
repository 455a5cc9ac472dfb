"""Better first guesses, from the English model that PocketSphinx carries."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import numpy as np

from corpusdb.align.estimation import add_moments, no_moments
from corpusdb.align.example import Example
from corpusdb.align.model import PAUSE_COMPONENTS, STATES, observe
from corpusdb.align.seeds import add_pauses
from corpusdb.analysis.mfcc import mfcc
from corpusdb.analysis.sampling import ANALYSIS_RATE, to_analysis_rate
from corpusdb.text.phonetics import distance_of, phone_set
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
HEARD_KINSHIP_DISTANCE = 0.1
_DECODER_SETTINGS = {"lm": None, "dict": None, "loglevel": "FATAL", "samprate": ANALYSIS_RATE}

_TimedPhone = tuple[str | None, int, int]
"""A phone, or None for a pause, with its first and end frame."""


def sphinx_knows(lang: str, phones: tuple[str, ...]) -> bool:
    """English can come in other alphabets, from a lexicon or from eSpeak."""
    known = sum(phone in SPHINX_SPELLINGS for phone in phones)
    return base_language(lang) == SPHINX_LANG and known >= SPHINX_KNOWN_SHARE * len(phones)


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
        **_DECODER_SETTINGS,
    )
    english = tuple(SPHINX_PHONES.split())
    moments = no_moments(english)
    for samples, rate in clips:
        heard: list[_TimedPhone] = [
            (None if name == "sil" else name, _frame(own.start_frame), _frame(own.end_frame + 1))
            for own in _decode(decoder, _sphinx_audio(samples, rate))
            if (name := own.word.lower()) in (*english, "sil")
        ]
        _add_phones(moments, english, mfcc(samples, rate), heard)
    own_set, english_set = phone_set(lang), phone_set(SPHINX_LANG)
    distances = np.array(
        [[distance_of(own_set.vector(a), english_set.vector(b)) for b in english] for a in phones]
    )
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


def _sphinx_audio(samples: np.ndarray, rate: int) -> np.ndarray:
    signal = to_analysis_rate(samples, rate)
    signal = signal * (20_000 / max(1e-6, np.abs(signal).max()))
    # Its front end cannot take digital silence.
    return (signal + np.random.default_rng(0).normal(0, 2, len(signal))).astype(np.int16)


@cache
def _decoder() -> Any:
    from pocketsphinx import Decoder

    return Decoder(bestpath=False, **_DECODER_SETTINGS)


def _sphinx_phones(example: Example) -> list[_TimedPhone]:
    """Nothing if it cannot align."""
    samples, rate = example.audio()
    audio, decoder = _sphinx_audio(samples[: SPHINX_CLIP_S * rate], rate), _decoder()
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
