"""Taking one system, a voice or a folder, through the sentences of a comparison."""

import io
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

import numpy as np
import soundfile

from corpusdb.analysis.world import WIDEST_F0_RANGE, analyze, estimate_f0_range
from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.batch import BatchLine
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from synth.audio_files import wav_bytes
from synth.evaluation import measures
from synth.evaluation.holdout import Reference
from synth.evaluation.measures import Tally
from synth.evaluation.misheard import HeardWords
from synth.evaluation.outside import SpeechFolder
from synth.evaluation.recognizers import Recognizer
from synth.evaluation.sentence_sets import Item, SentenceSet
from synth.evaluation.word_errors import Scorer
from synth.pipeline.requests import script_request
from synth.signal_processing.telephone import telephone
from synth.speech import Speech
from synth.voice import Voice

RANGE_SENTENCES = 10
OTHER_VOICE_SEMITONES = 4
"""A folder whose pitch is further from the speaker's has its F0 tracked in a range of its own."""


@dataclass
class Results:
    tallies: list[Tally] = field(default_factory=list)
    words: HeardWords = field(default_factory=HeardWords)


class Examiner:
    def __init__(
        self,
        corpus: Corpus,
        hear: Recognizer | None,
        by_telephone: bool,
        as_files: bool,
        progress: Progress,
    ) -> None:
        """With `as_files`, a voice is measured as a folder of its speech would be."""
        self._hear, self._by_telephone, self._as_files = hear, by_telephone, as_files
        self._progress = progress
        if hear:
            self._front_end = corpus.front_end()
            self._scorer = Scorer(corpus.lang, self._front_end.lexicon, forgive_spelling=False)
            for warning in self._scorer.warnings:
                progress.warn(warning)

    def of_voice(self, voice: Voice, test: SentenceSet) -> Results:
        def imitate(item: Reference) -> Speech:
            return next(voice.speak_requests([script_request(item.untimed(), voice.lang)]))

        def speak(item: Item) -> Speech:
            if isinstance(item, Reference) and not self._as_files:
                return imitate(item)
            with _placed(item, test):
                return voice.speak(item.text)

        speak(test.items[0])  # Training and loading are not part of the speed.
        results = Results()
        for item in self._track(test, voice.name or voice.method.name):
            started = time.process_time()
            speech = speak(item)
            tally = {"times_real_time": (speech.duration_s, time.process_time() - started)}
            tally |= measures.of_units(speech.unit_columns, speech.duration_s)
            if isinstance(item, Reference):
                tally |= measures.of_durations(imitate(item) if self._as_files else speech, item)
            samples = _as_saved(speech) if self._as_files else speech.samples
            sound = Speech(samples, speech.sample_rate)
            tally |= _of_sound(sound, item, test.f0_range, None if self._as_files else speech)
            words = [word.label for word in speech.words]
            results.tallies.append(tally | self._listen(sound, words, item, speech, results))
        return results

    def of_folder(self, folder: SpeechFolder, test: SentenceSet) -> Results:
        f0_range = estimate_f0_range(folder.read(i.name) for i in test.items[:RANGE_SENTENCES])
        semitones = 12 * np.log2(np.divide(f0_range, test.f0_range)).mean()
        if abs(semitones) < OTHER_VOICE_SEMITONES or f0_range == WIDEST_F0_RANGE:
            f0_range = test.f0_range
        results = Results()
        for item in self._track(test, folder.name):
            sound = Speech(*folder.read(item.name))
            tally = _of_sound(sound, item, f0_range, None)
            if self._hear:
                with _placed(item, test):
                    words = [w.text for s in self._front_end.sentences(item.text) for w in s.words]
                tally |= self._listen(sound, words, item, sound, results)
            results.tallies.append(tally)
        return results

    def _track(self, test: SentenceSet, name: str) -> Iterator[Item]:
        return self._progress.track(test.items, f"Measuring {name}", len(test.items))

    def _listen(
        self, sound: Speech, words: Sequence[str], item: Item, source: Speech, results: Results
    ) -> Tally:
        if self._hear is None:
            return {}
        audio = sound.samples, sound.sample_rate
        answer = self._hear(*(telephone(*audio) if self._by_telephone else audio))
        score = self._scorer.score(words, answer)
        results.words.add(item.name, item.text, answer, score, source)
        return measures.of_words(score)


def _of_sound(
    sound: Speech, item: Item, f0_range: tuple[float, float], timed: Speech | None
) -> Tally:
    made = analyze(sound.samples, sound.sample_rate, f0_range)
    tally = measures.of_f0(made.f0)
    if isinstance(item, Reference):
        tally |= measures.against_recording(made, item, timed)
    return tally


def _as_saved(speech: Speech) -> np.ndarray:
    """Even rounding to 16 bits is a difference that a paired test can find."""
    file = io.BytesIO(wav_bytes(speech.samples, speech.sample_rate))
    return np.asarray(soundfile.read(file, dtype="float32")[0])


@contextmanager
def _placed(item: Item, test: SentenceSet) -> Iterator[None]:
    try:
        yield
    except CorpusError as error:
        line = item.line if isinstance(item, BatchLine) else None
        raise InputError(test.file or item.name, str(error), line) from error
