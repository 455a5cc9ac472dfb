"""A sentence's ToBI tones by rule, as times and pitches in semitones above the usual F0."""

from collections.abc import Iterator

from corpusdb.store.arrow import Arrays
from synth.intonation.melody import Melody

LOW = -2.0
"""L* and L-, and the line from which the height of an accent counts."""
SAG = 0.4
"""The share of its height at which an accented syllable starts."""
ENDINGS = {
    "statement": (LOW, -4.0),
    "wh-question": (LOW, -4.0),
    "continuation": (LOW, 1.0),
    "question": (2.0, 6.0),
}
"""The phrase accent and the boundary tone of each type of phrase: L-L%, L-L%, L-H% and H-H%."""


def tobi_tones(
    melody: Melody, context: Arrays, height: float, downstep: float
) -> Iterator[tuple[float, float]]:
    """Each content word has an accent: H* for the first of a phrase and !H* for the others, but
    L* for the last of a yes/no question. A phrase with no content word accents its last."""
    types = dict(zip(context["word_index"].tolist(), context["phrase_type"], strict=True))
    start = 0
    while start < len(melody.words):
        words = range(start, melody.phrase_end(start))
        accented = [word for word in words if melody.words[word].is_content] or [words[-1]]
        yield melody.span_s(words)[0], 0.0
        for number, word in enumerate(accented):
            stressed, *tail = melody.beats_from_stress(word, words.stop)
            is_low = word == accented[-1] and types[start] == "question"
            rise = 0.0 if is_low else height * downstep**number
            yield stressed.start_s, LOW + SAG * rise
            # The last syllable of a phrase has to hold two more tones, so its accent comes early.
            yield stressed.at(0.6 if tail else 0.2), LOW + rise
        phrase_accent, boundary = ENDINGS[types[start]]
        last = tail[-1] if tail else stressed
        yield tail[0].at(0.4) if tail else stressed.at(0.6), phrase_accent
        if len(tail) > 1:
            yield last.vowel_s, phrase_accent
        yield last.at(0.9), boundary
        yield melody.span_s(words)[1], boundary
        start = words.stop
