"""From words or labels to what is to be spoken: its phones and pauses."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise

import numpy as np

from corpusdb.errors import CorpusError
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.records import PAUSE, Script, Segment, Sentence
from corpusdb.units.context import phone_contexts
from synth.models.pauses import PauseModel
from synth.models.phrasing import PhraseModel
from synth.records import Request, Targets

EDGE_PAUSE_S = 0.1
"""Before and after a text."""
UNTIMED_PAUSE_S = 0.25


def text_requests(
    front_end: FrontEnd,
    text: str,
    pauses: PauseModel,
    phrasing: PhraseModel | None = None,
    name_characters: bool = False,
) -> Iterator[Request]:
    for sentence, following in pairwise(chain(front_end.sentences(text, name_characters), [None])):
        if sentence is not None:
            pauses_s = pauses(sentence.words)
            if phrasing:
                pauses_s = phrasing(sentence.words, pauses_s)
            is_last = following is None
            pauses_s.append(EDGE_PAUSE_S if is_last else pauses.sentence_s - EDGE_PAUSE_S)
            yield _sentence_request(sentence, front_end.lang, pauses_s, is_last)


def _sentence_request(
    sentence: Sentence, lang: str, pauses_s: list[float], is_last: bool
) -> Request:
    words = sentence.words
    segments, lengths = [Segment(PAUSE)], [max(words[0].break_before_s or 0, EDGE_PAUSE_S)]
    for index, (word, pause_s) in enumerate(zip(words, pauses_s, strict=True)):
        segments += map(Segment, word.phones)
        lengths += [0.0] * len(word.phones)
        ends = index == len(words) - 1
        if word.break_s is not None:
            pause_s = max(0.0, word.break_s - EDGE_PAUSE_S * (ends and not is_last))
        if pause_s > 0 or ends:
            segments.append(Segment(PAUSE))
            lengths.append(pause_s)
    script = Script(words, tuple(segments))
    request = Request(script, phone_contexts(script, lang), np.array(lengths), sentence.unspoken)
    return replace(request, warnings=sentence.warnings)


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
        lengths = np.array([(own.end_s or 0.0) - (own.start_s or 0.0) for own in segments])
    script = replace(script, segments=tuple(segments))
    context = phone_contexts(script, lang)
    return Request(script, context, lengths * context["is_pause"])


def as_requested(predicted: Targets) -> Targets:
    """A recording that the request holds, and its labels' times, overrule the prediction."""
    targets = predicted.request.recorded or predicted
    if (durations := predicted.request.given_durations_s) is None:
        return targets
    return replace(targets, duration_s=np.maximum(durations, 0.001))
