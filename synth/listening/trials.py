"""A listener's way through a test. They know only their key, and learn no system and no text."""

import hmac
import random
import re
from dataclasses import dataclass
from pathlib import Path

from corpusdb.errors import CorpusError, UsageError
from corpusdb.store.listening import files
from corpusdb.store.listening.records import Answer, Kind, Listener, ListeningTest, now
from corpusdb.store.listening.views import FOLDER, TEST_ID
from synth.listening import square
from synth.listening.sounds import REFERENCE_PREFIX, reference_file, stimulus_file
from synth.listening.statistics import sum_up
from synth.listening.typed_answers import TypedAnswers

SCORES: dict[Kind, tuple[int, ...]] = {
    "naturalness": (1, 2, 3, 4, 5),
    "similarity": (1, 2, 3, 4, 5),
    "ab": (1, 0, -1),
}


class UnknownKeyError(CorpusError):
    def __init__(self) -> None:
        super().__init__("This link opens no test. Check that it is whole, or ask for another.")


class NotDueError(CorpusError):
    """The listener is at another trial, perhaps in another window."""


@dataclass(frozen=True)
class Standing:
    listener: str
    kind: Kind
    lang: str
    instructions: str | None
    has_begun: bool
    answered: int
    trials: int
    references: int
    plays: int


class Trials:
    """Of all the tests in a corpus. Any thread may use it, and so may other processes."""

    def __init__(self, root: Path) -> None:
        self._root, self._typed = root, TypedAnswers(root)

    def standing(self, key: str) -> Standing:
        test = files.read_test(self._folder(key))
        return _standing(test, _listener(test, key))

    def begin(self, key: str) -> Standing:
        with files.changing(self._folder(key)) as test:
            if (listener := _listener(test, key)).group_number is None:
                square.seat(test, listener, random.Random())
        return _standing(test, listener)

    def sound(self, key: str, trial: int, number: int) -> bytes:
        """Only of the trial that is due."""
        test = files.read_test(folder := self._folder(key))
        sentence, systems = _due(test, _listener(test, key), trial)
        if not 0 <= number < len(systems):
            raise UsageError(f"a trial has no sound {number}")
        return files.read_sound(folder, test, stimulus_file(systems[number], sentence))

    def reference(self, key: str, number: int) -> bytes:
        test = files.read_test(folder := self._folder(key))
        if not 0 <= number < _standing(test, _listener(test, key)).references:
            raise UsageError(f"the test has no recording {number} of the speaker")
        return files.read_sound(folder, test, reference_file(number))

    def played(self, key: str, trial: int) -> Standing:
        """Note that the trial's last sound has been heard to its end."""
        with files.changing(self._folder(key)) as test:
            _due(test, listener := _listener(test, key), trial)
            listener.plays += 1
        return _standing(test, listener)

    def answer(self, key: str, trial: int, given: int | str) -> Standing:
        """It is on the disk when this returns. A second one to the same trial is refused."""
        with files.changing(self._folder(key)) as test:
            listener = _listener(test, key)
            test.answers.append(self._answer(test, listener, trial, given))
            listener.answered, listener.plays = trial + 1, 0
            sum_up(test)
        return _standing(test, listener)

    def _answer(
        self, test: ListeningTest, listener: Listener, trial: int, given: int | str
    ) -> Answer:
        column, systems = _due(test, listener, trial)
        sentence, kind = test.sentences[column], test.design.kind
        typed = errors = words = None
        if kind == "intelligibility":
            if not isinstance(given, str):
                raise UsageError("the answer is what was heard, as text")
            typed = " ".join(re.sub("[\0-\x1f\x7f\ud800-\udfff]", " ", given).split())
            errors, words = self._typed.score(test, sentence, typed)
            score = 100 * errors / words
        elif isinstance(given, str) or given not in SCORES[kind]:
            raise UsageError(f"the answer is one of {SCORES[kind]}")
        else:
            score = given
        first, *second = (test.systems[own].system for own in systems)
        return Answer(
            listener=listener.listener,
            trial=trial,
            sentence=sentence.sentence,
            text=sentence.text,
            system=first,
            other_system=second[0] if second else None,
            score=score,
            typed=typed,
            errors=errors,
            words=words,
            plays=listener.plays,
            time=now(),
        )

    def _folder(self, key: str) -> Path:
        """A key starts with the name of its test's folder."""
        if not (id := TEST_ID.match(key)) or not (folder := self._root / FOLDER / id[0]).is_dir():
            raise UnknownKeyError
        return folder


def _listener(test: ListeningTest, key: str) -> Listener:
    for listener in test.listeners:
        if key.isascii() and hmac.compare_digest(listener.key, key) and not listener.is_excluded:
            return listener
    raise UnknownKeyError


def _due(test: ListeningTest, listener: Listener, trial: int) -> tuple[int, square.Condition]:
    if trial != listener.answered or (due := square.next_trial(test, listener)) is None:
        raise NotDueError(f"trial {trial} is not the one that is due")
    return due


def _standing(test: ListeningTest, listener: Listener) -> Standing:
    design = test.design
    return Standing(
        listener=listener.listener,
        kind=design.kind,
        lang=design.lang,
        instructions=design.instructions,
        has_begun=listener.group_number is not None,
        answered=listener.answered,
        trials=len(test.sentences),
        references=sum(file.startswith(REFERENCE_PREFIX) for file in design.sounds),
        plays=listener.plays,
    )
