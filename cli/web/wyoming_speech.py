"""One text of a Wyoming client, spoken a sentence at a time."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from corpusdb.store.shards import encode_audio
from corpusdb.text.arriving import ArrivingText
from corpusdb.text.frontend import NothingToSpeakError
from synth.pipeline.long_pauses import SparseSpeech
from synth.pipeline.requests import EDGE_PAUSE_S
from synth.records import Request
from synth.voice import Voice

from .client_speech import Choice, never_ssml
from .speech_limits import MAX_TEXT_CHARS, TooMuchError, checked_length_s
from .voices import Voices

CHUNK_SAMPLES = 4096


class Sound(NamedTuple):
    sentence: SparseSpeech

    @property
    def rate(self) -> int:
        return self.sentence.speech.sample_rate

    def chunks(self) -> Iterator[bytes]:
        """Of 16-bit samples. A long pause is never in memory whole."""
        for samples, silence in self.sentence.stretches():
            for start in range(0, len(samples), CHUNK_SAMPLES):
                yield encode_audio(samples[start : start + CHUNK_SAMPLES], 16)
            for start in range(0, silence, CHUNK_SAMPLES):
                yield bytes(2 * min(CHUNK_SAMPLES, silence - start))


class Narration:
    """The voice is given back before each sound is handed on, so no client can keep it."""

    def __init__(self, voices: Voices, choice: Choice, is_ssml: bool) -> None:
        self._voices, self._choice, self._is_ssml = voices, choice, is_ssml
        self._text = ArrivingText()
        self._length_s = 0.0
        self.chars = 0

    def add(self, chunk: str) -> None:
        self.chars += len(chunk)
        if self.chars > MAX_TEXT_CHARS:
            raise TooMuchError(f"the text is over {MAX_TEXT_CHARS} characters: use `corpus synth`")
        self._text.add(chunk)

    def may_have_sentence(self) -> bool:
        """SSML means nothing until its tags are closed."""
        return not self._is_ssml and self._text.may_have_sentence()

    def complete_sentences(self) -> Iterator[Sound]:
        while self.may_have_sentence():
            with self._voices.borrow(None, *self._choice) as voice:
                if (text := self._text.take_sentence(voice.front_end)) is None:
                    return
                try:
                    *requests, last = voice.requests(never_ssml(text))
                except NothingToSpeakError:
                    continue
                requests.append(_with_sentence_pause(last, voice))
            yield from self._spoken(requests)

    def rest(self) -> Iterator[Sound]:
        """Plain text is heard to begin before more than its first sentences have been read."""
        if self._is_ssml:
            yield from self._spoken(self._requests(self._text.rest))
            return
        text = never_ssml(self._text.rest)
        try:
            first = self._requests(text, stop=1)
        except NothingToSpeakError:
            if self._length_s:  # Such as an emoji after the last full stop.
                return
            raise
        yield from self._spoken(first)
        yield from self._spoken(self._requests(text)[1:])

    def _requests(self, text: str, stop: int | None = None) -> list[Request]:
        with self._voices.borrow(None, *self._choice) as voice:
            return list(islice(voice.requests(text), stop))

    def _spoken(self, requests: list[Request]) -> Iterator[Sound]:
        self._length_s = checked_length_s(requests, self._length_s)
        for request in requests:
            with self._voices.borrow(None, *self._choice) as voice:
                (sentence,) = voice.speak_plans(voice.plans([request]))
            yield Sound(sentence)


def _with_sentence_pause(request: Request, voice: Voice) -> Request:
    """In place of the shorter pause that ends a text."""
    pause_s = request.pause_s.copy()
    pause_s[-1] = voice.pauses.sentence_s - EDGE_PAUSE_S
    return replace(request, pause_s=pause_s)
