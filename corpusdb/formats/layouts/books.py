"""One text that is read in several audio files, or in one of another name."""

import re
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.layouts.companions import Companions
from corpusdb.formats.layouts.subtitled import is_subtitle_file, subtitled
from corpusdb.formats.layouts.tree import (
    TEXT_SUFFIXES,
    Tree,
    is_document,
    reading_order,
    stem_of,
    suffix_of,
)
from corpusdb.formats.records import Recording
from corpusdb.formats.running_text import is_running_text, read_running_text
from corpusdb.formats.textfile import read_text
from corpusdb.formats.turns import parse_turns

_PART_FOLDER = re.compile(r"(cd|dis[ck]|part|tape|side)[ _-]?\d+", re.I)


def find_books(
    audio: list[Path], companions: Companions, warnings: list[str]
) -> tuple[list[Recording], list[Path]]:
    """One for each folder whose audio has no transcripts, and that holds exactly one text. Also
    gives the rest of the audio."""
    tree = companions.tree
    folders = {
        home: files
        for home, files in _by_home(audio, tree).items()
        if not any(map(companions.has_any, files))
    }
    if not folders:
        return [], audio
    stems = {stem_of(path).casefold() for path in tree.audio}
    texts = [
        path
        for path in tree.files
        if suffix_of(path) in TEXT_SUFFIXES
        and not is_document(path)
        and stem_of(path).casefold() not in stems
    ]
    homes = _by_home(texts, tree)
    claimed = {path for own in tree.audio for path in companions.subtitles.of(own)}
    subtitles = _by_home(
        [at for at in tree.files if is_subtitle_file(at) and at not in claimed], tree
    )
    books: dict[tuple[str, ...], Recording] = {}
    for home, files in folders.items():
        prose = [path for path in homes.get(home, []) if is_prose(path, companions.lang)]
        if len(files) == 1 == len(cued := subtitles.get(home, [])):
            warnings.append(f"guessed that {cued[0]} holds the subtitles of {files[0].name}")
            books[home] = subtitled(stem_of(files[0]), files[0], cued[0], companions.lang)
        elif len(prose) == 1:
            books[home] = _book(prose[0], files, companions.lang, warnings)
        elif prose:
            warnings.append(
                f"{prose[0].parent} holds {len(prose)} texts, and none has the name of an audio "
                "file; rename them, or give the one that is read as the source"
            )
    if len({book.name for book in books.values()}) < len(books):
        books = {at: replace(own, name="/".join((*at, own.name))) for at, own in books.items()}
    return list(books.values()), [path for path in audio if _home(path, tree) not in books]


def read_book(text: Path, companions: Companions, warnings: list[str]) -> Recording:
    """The text that was given as the source, with the audio around it that has no other."""
    tree = companions.tree
    around = _by_home(tree.audio, tree).get(_home(text, tree), [])
    if not (audio := [path for path in around if not companions.has_any(path)]):
        cause = "no line starts with the name of an audio file, and no audio beside it lacks a text"
        raise InputError(text, cause)
    return _book(text, audio, companions.lang, warnings)


def is_prose(path: Path, lang: str) -> bool:
    try:
        return suffix_of(path) in TEXT_SUFFIXES and is_running_text(read_running_text(path, lang))
    except InputError:
        return False


def _book(text: Path, audio: list[Path], lang: str, warnings: list[str]) -> Recording:
    best_copies: dict[tuple[tuple[str, ...], str], Path] = {}
    for path in sorted(audio, key=lambda path: reading_order(path)[2]):
        parts = tuple(filter(_PART_FOLDER.fullmatch, path.parts))
        best_copies.setdefault((parts, stem_of(path)), path)
    ordered = sorted(best_copies, key=lambda key: _natural_order("/".join((*key[0], key[1]))))
    first, *later = (best_copies[key] for key in ordered)
    files = f"{len(ordered)} audio files, from {first.name} to {later[-1].name}" if later else None
    warnings.append(f"guessed that {text} is the text of {files or first.name}")
    if cues := tuple(parse_turns(text, read_text(text, lang))):
        if later:
            raise InputError(text, "its times are those of one audio file; name it like that file")
        return Recording(stem_of(text), first, " ".join(c.text for c in cues), str(text), cues=cues)
    words = " ".join(read_running_text(text, lang).split())
    return Recording(stem_of(text), first, words, str(text), text_file=text, later_audio=(*later,))


def _natural_order(name: str) -> list[str | int]:
    """2 comes before 10."""
    parts = re.split(r"(\d+)", name.casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


def _by_home(files: list[Path], tree: Tree) -> dict[tuple[str, ...], list[Path]]:
    homes = defaultdict(list)
    for path in files:
        homes[_home(path, tree)].append(path)
    return homes


def _home(path: Path, tree: Tree) -> tuple[str, ...]:
    """The same for book/text.txt, book/mp3/1.mp3 and book/CD2/1.mp3."""
    place = tree.place(path)
    return place[:-1] if place and _PART_FOLDER.fullmatch(place[-1]) else place
