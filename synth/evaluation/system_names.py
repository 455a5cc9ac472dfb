"""What the systems of a comparison or of a listening test are called."""

from collections import Counter
from collections.abc import Iterable, Sequence

from corpusdb.store.voices import qualified
from synth.evaluation.outside import SpeechFolder


def of_voices(voices: Sequence[tuple[str, str | None, int | None]]) -> list[str]:
    """Each is a method, a voice and a version. Where the versions differ: `hybrid@calm v3`."""
    has_versions = len({version for _, _, version in voices}) > 1
    return [qualified(method, voice) + f" v{at}" * has_versions for method, voice, at in voices]


def of_folders(folders: Sequence[SpeechFolder], others: Iterable[str]) -> list[str]:
    """Their own names, with the folder above where another system has that name too."""
    taken = Counter([*(own.name for own in folders), *others])
    return [
        own.name if taken[own.name] == 1 else f"{own.path.resolve().parent.name}/{own.name}"
        for own in folders
    ]
