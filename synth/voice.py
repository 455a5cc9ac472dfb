"""A speaker of a corpus, or a named part of their speech, ready to speak by one method."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice
from typing import Self

import numpy as np
from threadpoolctl import ThreadpoolController

from corpusdb import arguments
from corpusdb.paths import PathName
from corpusdb.progress import Progress, Recorder
from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import choose_speech
from corpusdb.store.versions import Manifest
from corpusdb.text.frontend import FrontEnd
from synth.methods.files import load_method, voice_method
from synth.methods.method import Method
from synth.methods.stages import Stages
from synth.methods.tuned import with_tuning
from synth.models.library import Models
from synth.models.pauses import PauseModel
from synth.models.training import Training
from synth.pipeline.description import described
from synth.pipeline.long_pauses import SparseSpeech, filled, shorten_pauses
from synth.pipeline.prosody import apply_prosody, asked_prosody, check_prosody
from synth.pipeline.requests import as_requested, text_requests
from synth.pipeline.selection import select
from synth.pipeline.tones import with_tones
from synth.records import Plan, Request
from synth.speech import Speech
from synth.stages.resources import Resources

SENTENCES_PER_LOOKUP = 64


class Voice:
    """Speaks from one version of a corpus. Use it from one thread at a time.

    >>> with Voice("corpus.db") as voice:
    ...     voice.speak("Hello there.").save("hello.wav")

    Public: the arguments but `progress`, and `sample_rate`, `speak`, `stream`, `warnings` and
    `close`.
    """

    def __init__(
        self,
        db: PathName,
        *,
        method: PathName | Method | None = None,
        speaker: str | None = None,
        voice: str | None = None,
        where: str | None = None,
        version: int | None = None,
        progress: Progress | None = None,
    ) -> None:
        self.progress = progress = Recorder(progress)
        if not isinstance(method, Method | None):
            method = load_method(method, progress)
        self.corpus = corpus = Corpus(db, version)
        self.speaker, self.subset = choose_speech(corpus, speaker, voice)
        self.lang, self.name = corpus.lang, voice
        method = method or voice_method(self.subset.voice if self.subset else None, progress)
        self.where = where = arguments.optional_text(where, "where")
        models = Models(Training(corpus, self.speaker, progress, self.subset))
        self.resources = Resources.of(corpus, self.speaker, models, where)
        self.method = with_tuning(method, corpus, self.speaker, self.name, progress)
        # BLAS rounds differently on several threads, and the same text must give the same bytes.
        self._threads = ThreadpoolController()

    def speak(
        self, text: str, *, rate: float = 1.0, pitch: float = 0.0, name_characters: bool = False
    ) -> Speech:
        """Plain text or SSML. `rate` is a factor on speed, and `pitch` is in semitones.
        `name_characters` says a single letter or lone punctuation by name."""
        _check_arguments(text, rate, pitch)
        return filled(
            list(self.speak_plans(self.plans(self.requests(text, name_characters)), rate, pitch))
        )

    def stream(
        self, text: str, *, rate: float = 1.0, pitch: float = 0.0, name_characters: bool = False
    ) -> Iterator[Speech]:
        """A sentence at a time, with times that count from the start of the text."""
        _check_arguments(text, rate, pitch)
        return self.speak_requests(self.requests(text, name_characters), rate, pitch)

    def requests(self, text: str, name_characters: bool = False) -> Iterator[Request]:
        """The first steps: each sentence's phones, and its pauses."""
        phrasing = self.stages.targets.phrasing
        yield from text_requests(self.front_end, text, self.pauses, phrasing, name_characters)

    def plan_together(self, requests: Sequence[Request]) -> list[Plan]:
        """The next: targets, and then the candidates of all the sentences at once."""
        stages, shortened = self.stages, [shorten_pauses(request) for request in requests]
        with self._threads.limit(limits=1):
            predicted = [stages.targets(request) for request, _ in shortened]
        if stages.contour:
            predicted = [stages.contour(targets) for targets in predicted]
        found = stages.candidates(predicted) if stages.candidates else [[] for _ in requests]
        return [
            Plan(as_requested(targets), slots, silence_s)
            for targets, slots, (_, silence_s) in zip(predicted, found, shortened, strict=True)
        ]

    def _speak(self, plan: Plan, rate: float, pitch: float) -> SparseSpeech:
        """The last: costs and search, the waveform, and the prosody that was asked for."""
        with self._threads.limit(limits=1):
            selection = select(self.stages, plan)
            rendering = self.stages.renderer(plan.targets, selection)
        is_accented = plan.targets.firmness is not None and self.stages.renderer.imposes_f0
        warnings: tuple[str, ...] = ()
        if selection:
            rendering, warnings = with_tones(
                rendering, plan.targets, selection, self.resources, is_accented
            )
        if prosody := asked_prosody(plan.targets.request, rate, pitch, self.resources, is_accented):
            rendering = apply_prosody(rendering, prosody, self.sample_rate)
            warnings += prosody.warnings
        return described(plan, selection, rendering, self.resources, rate, warnings)

    def plans(self, requests: Iterable[Request], is_awaited: bool = False) -> Iterator[Plan]:
        """`is_awaited` if someone listens, for whom the first sentence must not wait for others."""
        remaining, count = iter(requests), 1 if is_awaited else SENTENCES_PER_LOOKUP
        while group := list(islice(remaining, count)):
            yield from self.plan_together(group)
            count = min(2 * count, SENTENCES_PER_LOOKUP)

    def speak_plans(
        self, plans: Iterable[Plan], rate: float = 1.0, pitch: float = 0.0
    ) -> Iterator[SparseSpeech]:
        check_prosody(rate, pitch)
        samples = 0
        for plan in plans:
            part = self._speak(plan, rate, pitch)
            yield replace(part, speech=part.speech.delayed(samples / self.sample_rate))
            samples += part.length

    def speak_requests(
        self, requests: Iterable[Request], rate: float = 1.0, pitch: float = 0.0
    ) -> Iterator[Speech]:
        return (filled([part]) for part in self.speak_plans(self.plans(requests), rate, pitch))

    @property
    def sample_rate(self) -> int:
        return self.resources.sample_rate

    @property
    def warnings(self) -> tuple[str, ...]:
        """About the method file and the models. Those about a text are in its `Speech`."""
        return tuple(self.progress.warnings)

    @cached_property
    def front_end(self) -> FrontEnd:
        return self.corpus.front_end()

    @cached_property
    def pauses(self) -> PauseModel:
        return PauseModel(self.resources.models["pauses"])

    @cached_property
    def stages(self) -> Stages:
        return Stages.of(self.method, self.resources)

    def use(self, method: Method) -> None:
        """Switch methods, and keep what has been fetched."""
        self.method = method
        self.__dict__.pop("stages", None)

    def follow(self, manifest: Manifest) -> bool:
        """Speak from that version from now on, if only corrections and notes set it apart. That
        is far quicker than opening it. If not, the voice is of no more use."""
        corpus, models = self.corpus, self.resources.models
        own, utterances = corpus.manifest, corpus.signals.utterances
        is_alike = (own.models, own.speaker) == (manifest.models, manifest.speaker)
        is_whole = self.where is None and self.subset is None
        if not (is_alike and is_whole and corpus.follow(manifest)):
            return False
        now = corpus.signals.utterances
        if not all(np.array_equal(utterances[name], now[name]) for name in ("id", "speaker")):
            return False
        if own.changes.get("lexicon") != manifest.changes.get("lexicon"):
            self.__dict__.pop("front_end", None)
        if any(
            own.changes.get(t) != manifest.changes.get(t) for t in ("phones", "lesseme_records")
        ):
            models = Models(Training(corpus, self.speaker, self.progress))
            self.__dict__.pop("pauses", None)
        finder = self.resources.inventory.finder
        self.resources = Resources.of(corpus, self.speaker, models, earlier=finder)
        self.use(self.method)
        return True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        self.corpus.close()


def _check_arguments(text: str, rate: float, pitch: float) -> None:
    arguments.text(text, "text")
    check_prosody(arguments.number(rate, "rate"), arguments.number(pitch, "pitch"))
