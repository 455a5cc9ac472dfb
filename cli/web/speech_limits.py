"""How much speech a client may ask for at once, by any protocol."""

from collections.abc import Iterable

from corpusdb.errors import CorpusError
from synth.records import Request

MAX_TEXT_CHARS = 5000
MAX_SPEECH_S = 600
PHONE_S = 0.08
"""For guessing the length before any work is done."""


class TooMuchError(CorpusError):
    """More was asked for than a limit allows."""


def checked_length_s(requests: Iterable[Request], earlier_s: float = 0.0) -> float:
    """A short text can ask for much: by SSML breaks, or by long numbers."""
    length_s = earlier_s + sum(r.pause_s.sum() + len(r.pause_s) * PHONE_S for r in requests)
    if length_s > MAX_SPEECH_S:
        raise TooMuchError(f"that is over {MAX_SPEECH_S} s of speech: use `corpus synth`")
    return float(length_s)
