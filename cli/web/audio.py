"""Audio as a response."""

import io
from typing import Any
from urllib.parse import quote

from fastapi import Response

from corpusdb.store.shards import encode_audio
from synth.audio_files import wav_bytes
from synth.speech import Speech

MEDIA_TYPES = {"WAVE": "audio/wav", "AU": "audio/basic", "AIFF": "audio/x-aiff"}
MAX_HEADER_CHARS = 300


class Wav(Response):
    media_type = MEDIA_TYPES["WAVE"]


def returns_audio(description: str, *media_types: str) -> dict[str, Any]:
    """The arguments with which a route describes itself."""
    content = {kind: {"schema": {"type": "string", "format": "binary"}} for kind in media_types}
    return {
        "response_class": Response,
        "responses": {200: {"description": description, "content": content}},
    }


RETURNS_WAV = returns_audio("16-bit mono WAV", Wav.media_type)


def speech_response(speech: Speech, version: int, format: str = "WAVE") -> Response:
    headers = {"Corpus-Version": str(version)}
    if speech.warnings:
        headers["Corpus-Warnings"] = quote("; ".join(speech.warnings)[:MAX_HEADER_CHARS], " ;,'")
    return Response(_encoded(speech, format), headers=headers, media_type=MEDIA_TYPES[format])


def _encoded(speech: Speech, format: str) -> bytes:
    if format == "WAVE":
        return wav_bytes(speech.samples, speech.sample_rate)
    import soundfile

    file = io.BytesIO()
    with soundfile.SoundFile(file, "w", speech.sample_rate, 1, "PCM_16", format=format) as sound:
        sound.buffer_write(encode_audio(speech.samples, 16), "int16")
    return file.getvalue()
