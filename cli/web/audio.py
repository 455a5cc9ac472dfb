"""Audio as a response."""

from typing import Any

from fastapi import Response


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
