"""From words or labels to what is to be spoken: its phones, pauses and asked-for prosody."""

from dataclasses import replace

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.text.records import PAUSE, Script, Segment, Sentence, Style
from corpusdb.units.context import phone_contexts
from synth.models.pauses import PauseModel
from synth.records import Prosody, Request

EDGE_PAUSE_S = 0.1
"""Before and after a text."""
UNTIMED_PAUSE_S = 0.25
RATES, PITCHES = (0.5, 2.0), (-6.0, 6.0)
EMPHASIS_STEP = Style(rate=0.88, pitch_semitones=1.5, volume_db=1.5)


def sentence_request(sentence: Sentence, lang: str, pauses: PauseModel, is_last: bool) -> Request:
    words = sentence.words
    closing_s = EDGE_PAUSE_S if is_last else pauses.sentence_s - EDGE_PAUSE_S
    segments, lengths = [Segment(PAUSE)], [max(words[0].break_before_s or 0, EDGE_PAUSE_S)]
    for index, (word, pause_s) in enumerate(zip(words, [*pauses(words), closing_s], strict=True)):
        segments += map(Segment, word.phones)
        lengths += [0.0] * len(word.phones)
        ends = index == len(words) - 1
        if word.break_s is not None:
            pause_s = max(0.0, word.break_s - EDGE_PAUSE_S * (ends and not is_last))
        if pause_s > 0 or ends:
            segments.append(Segment(PAUSE))
            lengths.append(pause_s)
    script = Script(words, tuple(segments))
    return Request(script, phone_contexts(script, lang), np.array(lengths), sentence.unspoken)


def script_request(script: Script, lang: str) -> Request:
    """For phones or labels, whose pauses are given. Untimed ones get a pause at each end."""
    if not script.words:
        raise CorpusError("there is nothing to speak but pauses")
    segments = list(script.segments)
    if segments[0].start_s is None:
        segments = [Segment(PAUSE)] * (segments[0].phone != PAUSE) + segments
        segments += [Segment(PAUSE)] * (segments[-1].phone != PAUSE)
        lengths = np.array([EDGE_PAUSE_S, *[UNTIMED_PAUSE_S] * (len(segments) - 2), EDGE_PAUSE_S])
    else:
        lengths = _given_lengths(script)
    script = replace(script, segments=tuple(segments))
    context = phone_contexts(script, lang)
    return Request(script, context, lengths * context["is_pause"])


def given_durations(request: Request) -> np.ndarray | None:
    """[H] seconds, if the labels had times."""
    if request.script.segments[0].start_s is None:
        return None
    return _given_lengths(request.script).repeat(2) / 2


def check_prosody(rate: float, pitch: float) -> None:
    for name, value, (low, high) in (("rate", rate, RATES), ("pitch", pitch, PITCHES)):
        if not low <= value <= high:
            raise CorpusError(f"{name} must be from {low:g} to {high:g}, not {value:g}")


def asked_prosody(request: Request, rate: float, pitch: float) -> Prosody | None:
    """None if nothing is to change."""
    styles = [word.style for word in request.script.words]
    durations = given_durations(request)
    if (rate, pitch) == (1, 0) and durations is None and set(styles) == {Style()}:
        return None
    # The last row serves the pauses, whose word index is -1.
    table = np.array(
        [(s.rate, s.pitch_semitones, s.volume_db, s.emphasis) for s in (*styles, Style())]
    )
    speed, semitones, volume_db, emphasis = table[request.context["word_index"].repeat(2)].T
    return Prosody(
        1 / np.clip(rate * speed * EMPHASIS_STEP.rate**emphasis, 0.25, 4),
        2 ** (np.clip(pitch + semitones + EMPHASIS_STEP.pitch_semitones * emphasis, -12, 12) / 12),
        10 ** ((volume_db + EMPHASIS_STEP.volume_db * emphasis) / 20),
        durations,
    )


def _given_lengths(script: Script) -> np.ndarray:
    times = np.array([(segment.start_s, segment.end_s) for segment in script.segments], float)
    return np.asarray(times[:, 1] - times[:, 0])
