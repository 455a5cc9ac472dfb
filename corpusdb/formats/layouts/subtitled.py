"""Audio with subtitles, and which file of them belongs to it."""

import re
from collections import Counter, defaultdict
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.layouts.tree import Tree, is_usual_folder, stem_of
from corpusdb.formats.records import Recording
from corpusdb.formats.subtitles import SUBTITLE_SUFFIXES, read_cues

_LANGUAGE_TAG = re.compile(
    r"(.+?)\.([a-z]{2,3})(?:[-_][a-z0-9]{2,8})*(?:\.(?:forced|sdh|cc|auto|default))?", re.I
)
_LONG_CODES = {
    "chi": "zh", "cmn": "zh", "ger": "de", "spa": "es", "por": "pt", "pol": "pl", "jpn": "ja",
    "dut": "nl", "swe": "sv", "tur": "tr", "cze": "cs", "ces": "cs", "gre": "el",
}  # fmt: skip


def is_subtitle_file(path: Path) -> bool:
    return path.suffix.lower() in SUBTITLE_SUFFIXES


def subtitled(name: str, audio: Path, subtitles: Path, lang: str) -> Recording:
    cues = tuple(read_cues(subtitles, lang))
    return Recording(name, audio, " ".join(cue.text for cue in cues), str(subtitles), cues=cues)


class SubtitleFiles:
    def __init__(self, tree: Tree, lang: str) -> None:
        self._tree, self._lang = tree, lang
        self._namesakes = Counter(
            stem for _, stem in {(at.parent, stem_of(at).casefold()) for at in tree.audio}
        )
        self._by_stem: dict[str, dict[Path, str]] = defaultdict(dict)
        """Each file with the language that its name gives."""
        for path in filter(is_subtitle_file, tree.files):
            stem = stem_of(path).casefold()
            self._by_stem[stem][path] = ""
            if stem not in self._namesakes and (tagged := _LANGUAGE_TAG.fullmatch(stem)):
                self._by_stem[stem_of(Path(f"{tagged[1]}.srt"))][path] = tagged[2]

    def of(self, audio: Path) -> dict[Path, str]:
        """Those beside it, or else in a folder of subtitles, each with its language."""
        stem, place = stem_of(audio).casefold(), self._tree.place
        named = self._by_stem.get(stem, {})
        paths = (
            [path for path in named if path.parent == audio.parent]
            or [path for path in named if place(path) == place(audio)]
            or [
                path
                for path in named
                if self._namesakes[stem] == 1 and is_usual_folder(path.parent)
            ]
        )
        return {path: named[path] for path in paths}

    def best(self, audio: Path, warnings: list[str]) -> Path | None:
        """In the language of the corpus, if there is a choice."""
        found, lang = self.of(audio), self._lang
        own = [path for path, tag in found.items() if _language(tag) == _language(lang)]
        if paths := own or [path for path, tag in found.items() if not tag]:
            return min(paths, key=lambda path: len(path.name))
        if len(set(found.values())) > 1:
            names = ", ".join(path.name for path in found)
            cause = f"none of {names} is in {lang!r}; give --lang, or the right one as the source"
            raise InputError(audio, cause)
        for path, tag in found.items():
            warnings.append(f"{path} is read as {lang!r}; if it is in {tag!r}, give --lang")
            return path
        return None


def _language(code: str) -> str:
    code = re.split("[-_]", code.lower())[0]
    return _LONG_CODES.get(code, code[:2])
