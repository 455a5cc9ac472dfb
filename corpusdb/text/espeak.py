"""IPA from the eSpeak NG library, which keeps one voice for the whole process."""

import ctypes
import os
import re
import threading
from functools import cache
from pathlib import Path

from corpusdb.errors import CorpusError, import_extra

_SYNCHRONOUS, _DONT_EXIT, _UTF8, _IPA = 2, 0x8000, 1, 2
_SEPARATOR = "_"
_MAX_PATH_BYTES = 159
"""eSpeak cuts the path of its data off there, and those of the files in it a little later."""
_lock = threading.RLock()
_selected = b""


class _Voice(ctypes.Structure):
    """The start of espeak_VOICE."""

    _fields_ = (
        ("name", ctypes.c_char_p),
        ("languages", ctypes.c_void_p),
        ("identifier", ctypes.c_char_p),
    )


@cache
def _library() -> ctypes.CDLL:
    loader = import_extra("espeakng_loader", "espeak")
    try:
        library = ctypes.CDLL(loader.get_library_path())
    except OSError as error:
        raise CorpusError(f"eSpeak NG cannot be loaded: {error}") from error
    folder = _short_path(loader.get_data_path())
    if library.espeak_Initialize(_SYNCHRONOUS, 0, folder, _DONT_EXIT) <= 0:
        raise CorpusError(f"eSpeak NG cannot read its data in {loader.get_data_path()}")
    library.espeak_ListVoices.restype = ctypes.POINTER(ctypes.POINTER(_Voice))
    library.espeak_TextToPhonemes.restype = ctypes.c_char_p
    return library


def _short_path(folder: str) -> bytes:
    path = os.fsencode(folder)
    if len(path) > _MAX_PATH_BYTES - 40 and Path("/proc/self/fd").is_dir():
        # It stays open, as eSpeak reads each language's files when they are first needed.
        return b"/proc/self/fd/%d" % os.open(folder, os.O_RDONLY)
    if len(path) > _MAX_PATH_BYTES:
        raise CorpusError(
            f"eSpeak NG cannot use a path of over {_MAX_PATH_BYTES} bytes, and its data is in "
            f"{folder}; install into a folder with a shorter path"
        )
    return path


@cache
def voices() -> dict[str, bytes]:
    """The best voice for each language code."""
    ranked = []
    with _lock:
        for voice in _library().espeak_ListVoices(None):
            if not voice:
                break
            # Each language is a byte of rank and then its code.
            at = voice.contents.languages
            while entry := ctypes.string_at(at):
                ranked.append((entry[0], entry[1:].decode().lower(), voice.contents.identifier))
                at += len(entry) + 1
    return {code: identifier for _, code, identifier in sorted(ranked, reverse=True)}


def phonemize(text: str, voice: bytes) -> list[str]:
    """Phones, each with its stress mark and tone digit."""
    global _selected
    clauses = []
    buffer = ctypes.create_string_buffer(text.encode(errors="ignore"))
    cursor = ctypes.c_void_p(ctypes.addressof(buffer))
    with _lock:
        library = _library()
        if voice != _selected:
            if library.espeak_SetVoiceByName(voice):
                raise CorpusError(f"eSpeak NG cannot load its voice {voice.decode()}")
            _selected = voice
        while cursor.value:
            mode = _IPA | ord(_SEPARATOR) << 8
            clauses.append(library.espeak_TextToPhonemes(ctypes.byref(cursor), _UTF8, mode) or b"")
    # A switch of language is shown in brackets.
    ipa = re.sub(r'\([-\w]+\)|[-"^]', "", b" ".join(clauses).decode(errors="ignore"))
    return [phone for phone in re.split(rf"[{_SEPARATOR}\s]+", ipa) if phone.strip("ˈˌʲː")]
