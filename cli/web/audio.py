"""Audio as a response."""

import io
import wave
from typing import Any

import numpy as np
from fastapi import Response

from corpusdb.store.shards import encode_audio


class Wav(Response):
    media_type = "audio/wav"


RETURNS_WAV: dict[str, Any] = {
    "response_class": Response,
    "responses": {
        200: {
            "description": "16-bit mono WAV",
            "content": {Wav.media_type: {"schema": {"type": "string", "format": "binary"}}},
        }
    },
}


def wav_bytes(samples: np.ndarray, rate: int) -> bytes:
    file = io.BytesIO()
    with wave.open(file, "wb") as wav:
        wav.setparams((1, 2, rate, 0, "NONE", ""))
        wav.writeframes(encode_audio(samples, 16))
    return file.getvalue()
