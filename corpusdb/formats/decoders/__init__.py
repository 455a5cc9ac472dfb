"""Any stretch of an audio or video file as samples, at a cost in proportion to the stretch."""

from functools import lru_cache
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.decoders.containers import ContainerDecoder, is_container
from corpusdb.formats.decoders.decoder import Decoder
from corpusdb.formats.decoders.sound_files import open_sound_file

_FILES_REMEMBERED = 16


def open_decoder(path: Path) -> Decoder:
    """The content decides which, and not the extension."""
    if not path.is_file():
        raise InputError(path, "the audio file is missing")
    stat = path.stat()
    if stat.st_size == 0:
        raise InputError(path, "the audio file is empty")
    return _open(path, (stat.st_dev, stat.st_ino, stat.st_size, stat.st_mtime_ns, stat.st_ctime_ns))


@lru_cache(maxsize=_FILES_REMEMBERED)
def _open(path: Path, state: tuple[int, ...]) -> Decoder:
    """Opening may take a pass over the file, which its next segment should not repeat."""
    return ContainerDecoder(path) if is_container(path) else open_sound_file(path)
