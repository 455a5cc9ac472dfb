"""A speaker of a corpus, ready to speak by one method."""

import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import chain, islice, pairwise
from typing import Self

import numpy as np
from threadpoolctl import ThreadpoolController

from corpusdb.formats.records import Interval
from corpusdb.progress import SILENT, Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.versions import Manifest
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.records import PAUSE, Script
from synth.candidates.frames import CorpusFrames
from synth.candidates.inventory import Inventory
from synth.explanation import back_off_warnings, dropped_phone_warnings, explain
from synth.methods.method import DEFAULT_METHOD, Method, built_in_methods, load_method
from synth.methods.stages import Stages, build_stages
from synth.models.library import Models
from synth.models.pauses import PauseModel
from synth.records import Lattice, Request, Selection, Slot, Targets
from synth.renderers.prosody import apply_prosody
from synth.renderers.takes import Takes
from synth.search.selection import select
from synth.silence import SparseSpeech, filled, restore_pauses, shorten_pauses
from synth.speech import Speech
from synth.targets.requests import (
    asked_prosody,
    check_prosody,
    given_durations,
    script_request,
    sentence_request,
)

LookedUp = tuple[Request, list[Slot]]
"""A sentence and its candidates."""
SENTENCES_PER_LOOKUP = 64
PEAK = 0.98


def tuning_name(method: str) -> str:
    """The model in which `corpus tune` keeps a method's settings."""
    return f"settings-{method}"


class Voice:
    """Speaks from one version of a corpus. Use it from one thread at a time.

    >>> with Voice("corpus.db") as voice:
    ...     voice.speak("Hello there.").save("hello.wav")

    Public: the arguments but `progress`, and `sample_rate`, `speak`, `stream` and `close`.
    """

    def __init__(
        self,
        db: str | os.PathLike[str],
        *,
        method: str = DEFAULT_METHOD,
        speaker: str | None = None,
        where: str | None = None,
        version: int | None = None,
        progress: Progress = SILENT,
    ) -> None:
        chosen = load_method(method)
        self.corpus = Corpus(db, version)
        self.lang, self.speaker = self.corpus.lang, self.corpus.choose_speaker(speaker)
        self.progress, self.where = progress, where
        self.models = Models(self.corpus, self.speaker, progress)
        self.inventory = Inventory(self.corpus, self.speaker, where)
        self.takes = Takes(self.corpus, self.speaker, self.inventory.levels)
        self.sample_rate = self.takes.rate
        self._threads = ThreadpoolController()
        self.use(self._tuned(chosen))

    def follow(self, manifest: Manifest) -> bool:
        """Speak from that version from now on, if only corrections and notes set it apart. That
        is far quicker than opening it. If not, the voice is of no more use."""
        own, utterances = self.corpus.manifest, self.corpus.signals.utterances
        is_alike = (own.models, own.speaker) == (manifest.models, manifest.speaker)
        if not (is_alike and self.where is None and self.corpus.follow(manifest)):
            return False
        now = self.corpus.signals.utterances
        if not all(np.array_equal(utterances[name], now[name]) for name in ("id", "speaker")):
            return False
        if own.changes.get("lexicon") != manifest.changes.get("lexicon"):
            self.__dict__.pop("front_end", None)
        if own.changes.get("phones") != manifest.changes.get("phones"):
            self.models.loaded.clear()
            self.__dict__.pop("pauses", None)
        self.inventory = Inventory(self.corpus, self.speaker)
        self.takes = Takes(self.corpus, self.speaker, self.inventory.levels)
        self.__dict__.pop("frames", None)
        self.use(self.method)
        return True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self.corpus.close()

    def speak(self, text: str, *, rate: float = 1.0, pitch: float = 0.0) -> Speech:
        """Plain text or SSML. `rate` is a factor on speed, and `pitch` is in semitones."""
        return filled(list(self.speak_found(self.look_up(self.requests(text)), rate, pitch)))

    def stream(self, text: str, *, rate: float = 1.0, pitch: float = 0.0) -> Iterator[Speech]:
        """A sentence at a time, with times that count from the start of the text."""
        return self.speak_requests(self.requests(text), rate, pitch)

    def use(self, method: Method) -> None:
        """Switch methods, and keep what has been fetched."""
        self.method = method
        self.__dict__.pop("stages", None)

    @cached_property
    def stages(self) -> Stages:
        return build_stages(self)

    @cached_property
    def frames(self) -> CorpusFrames:
        return CorpusFrames(self.inventory)

    @cached_property
    def front_end(self) -> FrontEnd:
        return self.corpus.front_end()

    @cached_property
    def pauses(self) -> PauseModel:
        return PauseModel(self.models["pauses"])

    def requests(self, text: str) -> Iterator[Request]:
        sentences = chain(self.front_end.sentences(text), [None])
        for sentence, following in pairwise(sentences):
            if sentence is not None:
                yield sentence_request(sentence, self.lang, self.pauses, following is None)

    def speak_script(self, script: Script, rate: float = 1.0, pitch: float = 0.0) -> Speech:
        """Phones or labels. With times, each phone gets the length that they give it."""
        return next(self.speak_requests([script_request(script, self.lang)], rate, pitch))

    def speak_requests(
        self, requests: Iterable[Request], rate: float = 1.0, pitch: float = 0.0
    ) -> Iterator[Speech]:
        return (filled([part]) for part in self.speak_found(self.look_up(requests), rate, pitch))

    def speak_found(
        self, found: Iterable[LookedUp], rate: float = 1.0, pitch: float = 0.0
    ) -> Iterator[SparseSpeech]:
        check_prosody(rate, pitch)
        samples = 0
        for request, slots in found:
            part = self._speak(request, slots, rate, pitch)
            yield replace(part, speech=part.speech.delayed(samples / self.sample_rate))
            samples += part.length

    def look_up(self, requests: Iterable[Request]) -> Iterator[LookedUp]:
        remaining = iter(requests)
        while group := list(islice(remaining, SENTENCES_PER_LOOKUP)):
            yield from zip(group, self.candidates(group), strict=True)

    def candidates(self, requests: Sequence[Request]) -> list[list[Slot]]:
        find = self.stages.candidates
        return find(requests) if find else [[] for _ in requests]

    def choose(self, request: Request, slots: list[Slot]) -> tuple[Targets, Selection | None]:
        targets = request.recorded or self.stages.targets(request)
        if (durations := given_durations(request)) is not None:
            targets = replace(targets, duration_s=np.maximum(durations, 0.001))
        return targets, select(self.stages, targets, Lattice.of(slots)) if slots else None

    def _speak(
        self, request: Request, slots: list[Slot], rate: float, pitch: float
    ) -> SparseSpeech:
        request, cut_s = shorten_pauses(request)
        # BLAS rounds differently on several threads, and the same text must give the same bytes.
        with self._threads.limit(limits=1):
            targets, selection = self.choose(request, slots)
            rendering = self.stages.renderer(targets, selection)
        if prosody := asked_prosody(request, rate, pitch):
            rendering = apply_prosody(rendering, prosody, self.sample_rate)
        bounds, silences = restore_pauses(rendering.bounds, cut_s / rate * self.sample_rate)
        samples, bounds_s = rendering.samples, bounds / self.sample_rate
        if (peak := np.abs(samples).max(initial=0)) > PEAK:
            samples = samples * (PEAK / peak)
        units = explain(targets, selection, self.inventory, bounds_s) if selection else {}
        warnings = [f"cannot speak {piece!r}" for piece in request.unspoken]
        warnings += back_off_warnings(units) if units else []
        warnings += dropped_phone_warnings(targets, selection) if selection else []
        if selection and self.where and f"{PAUSE}_L" not in self.inventory.names:
            warnings.append("--where leaves no pause; silence stands in")
        speech = Speech(samples, self.sample_rate, *_tiers(request, bounds_s), (*warnings,), units)
        return SparseSpeech(speech, silences)

    def _tuned(self, method: Method) -> Method:
        stored = self.corpus.model(self.speaker, tuning_name(method.name))
        if stored is None or method.name not in built_in_methods():
            return method
        return method.with_settings({name: float(value) for name, value in stored.items()})


def _tiers(
    request: Request, bounds_s: np.ndarray
) -> tuple[tuple[Interval, ...], tuple[Interval, ...]]:
    """The words and the phones, timed."""
    starts: dict[int, float] = {}
    times, ends = bounds_s[::2].tolist(), {}
    for phone, word in enumerate(request.context["word_index"].tolist()):
        starts.setdefault(word, times[phone])
        ends[word] = times[phone + 1]
    script = request.script
    return (
        tuple(Interval(word.text, starts[n], ends[n]) for n, word in enumerate(script.words)),
        tuple(Interval(s.phone, *times[n : n + 2]) for n, s in enumerate(script.segments)),
    )
