"""A folder of another synthesizer's files, one for each sentence."""

import os
import unicodedata
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from corpusdb.errors import InputError
from corpusdb.formats.audio import read_audio
from corpusdb.formats.filenames import safe_relative_path, without_audio_suffix
from corpusdb.paths import PathName, user_path

MOST_LISTED = 10


def file_id(name: str) -> str:
    """An utterance's name as the id of a sentence, which must make one plain file name."""
    return "-".join(safe_relative_path(name).parts)


class SpeechFolder:
    """Files are named `ID.wav`, or with the suffix of any other audio format."""

    def __init__(self, path: PathName) -> None:
        self.path = user_path(path)
        self.name = Path(os.path.normpath(self.path.absolute())).name
        self._listings: dict[Path, dict[str, list[Path]]] = {}
        if not self.path.is_dir():
            cause = "this is not a folder" if self.path.exists() else "there is no such folder"
            raise InputError(self.path, cause)

    def require(self, ids: Iterable[str]) -> None:
        """Raise unless each id has one file, and one only."""
        found = {id: self._files(id) for id in ids}
        faults = []
        if missing := [file_id(id) for id, files in found.items() if not files]:
            faults.append(
                f"there is no audio file, such as {missing[0]}.wav, for {len(missing)} of "
                f"{len(found)} sentences: {_listed(missing)}"
            )
        if several := [files for files in found.values() if len(files) > 1]:
            names = [" and ".join(file.name for file in files) for files in several]
            faults.append(f"keep only one file for each sentence: there are {_listed(names)}")
        if faults:
            raise InputError(self.path, "; ".join(faults))

    def file(self, id: str) -> Path:
        self.require([id])
        return self._files(id)[0]

    def read(self, id: str) -> tuple[NDArray[np.float32], int]:
        """Mono samples, and their rate."""
        audio = read_audio(self.file(id))
        return audio.samples, audio.rate

    def _files(self, id: str) -> list[Path]:
        """An utterance named `a/b` may be `a-b.wav`, or `b.wav` in the folder `a`."""
        for relative in (Path(file_id(id)), safe_relative_path(id)):
            if files := self._listing(self.path / relative.parent).get(_key(relative.name)):
                exact = [file for file in files if without_audio_suffix(file.name) == relative.name]
                return exact or files
        return []

    def _listing(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self._listings:
            try:
                files = sorted(folder.iterdir()) if folder.is_dir() else []
            except OSError as error:
                raise InputError(folder, f"the folder cannot be read: {error.strerror}") from error
            listing = self._listings[folder] = {}
            for file in files:
                if (stem := without_audio_suffix(file.name)) != file.name:
                    listing.setdefault(_key(stem), []).append(file)
        return self._listings[folder]


def _key(stem: str) -> str:
    """Some file systems change the case of a name, or how its accents are stored."""
    return unicodedata.normalize("NFC", stem).casefold()


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - MOST_LISTED} more" if len(names) > MOST_LISTED else ""
    return ", ".join(names[:MOST_LISTED]) + more
