"""Training a model once, and keeping it in the user's cache folder."""

import os
import shutil
import zlib
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

import numpy as np

from corpusdb.text.language import Lexicon
from corpusdb.text.letter_to_sound.model import Entry, LetterToSound
from corpusdb.text.phonetics import phone_set

_CACHE_FORMAT = 1


def lexicon_model(lexicon: Lexicon, lang: str) -> LetterToSound:
    is_syllabic = cache(lambda phone: phone_set(lang).features(phone).is_syllabic)
    entries = [
        (word, [(p, s.stress * is_syllabic(p)) for s in form for p in s.phones])
        for word, forms in sorted(lexicon.items())
        for form in forms
    ]
    return cached_model(repr(entries).encode(), lambda: entries)


def cached_model(source: bytes, entries: Callable[[], Iterable[Entry]]) -> LetterToSound:
    """`source` is what the entries are made from, and names the model."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    if not Path(home).is_absolute():  # A user with no home.
        return _trained(entries())
    name = f"letter-to-sound-{_CACHE_FORMAT}-{len(source):x}-{zlib.crc32(source):08x}"
    folder = Path(home, "corpusdb", name)
    if model := _load(folder):
        return model
    from filelock import FileLock

    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        # Workers that meet their first new word together train once between them.
        with FileLock(folder.with_suffix(".lock")):
            if not (model := _load(folder)):
                model = _trained(entries())
                _save(model, folder)
    except OSError:
        model = model or _trained(entries())
    return model


def _trained(entries: Iterable[Entry]) -> LetterToSound:
    from corpusdb.text.letter_to_sound.training import train

    return train(entries)


def _load(folder: Path) -> LetterToSound | None:
    try:
        files = [folder / f"{field}.npy" for field in LetterToSound._fields]
        return LetterToSound(*(np.asarray(np.load(file, mmap_mode="r")) for file in files))
    except (OSError, ValueError, EOFError):
        return None


def _save(model: LetterToSound, folder: Path) -> None:
    draft = folder.with_suffix(".draft")
    draft.mkdir(exist_ok=True)
    for field, array in model._asdict().items():
        np.save(draft / f"{field}.npy", array)
    shutil.rmtree(folder, ignore_errors=True)
    draft.rename(folder)
