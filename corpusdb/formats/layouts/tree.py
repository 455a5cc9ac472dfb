"""The files of a source, and how audio, transcripts and labels find each other among them."""

import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from pathlib import Path, PurePosixPath

from corpusdb.formats.filenames import AUDIO_SUFFIXES, VIDEO_SUFFIXES, without_audio_suffix
from corpusdb.formats.labels.format_table import label_suffixes
from corpusdb.formats.layouts.well_known import vctk_texts, without_microphone

TEXT_SUFFIXES = (".normalized.txt", ".txt", ".original.txt", ".md")

_AUDIO_FOLDERS = ("wavs", "wav", "clips", "audio", "flac")
_USUAL_FOLDER = re.compile(
    r"(wav|flac|mp3|ogg|m4a|video|audio|clip|sound|recording)s?([\d_-].*)?"
    r"|(lab|label|textgrid|alignment|txt|text|transcript|transcription)s?([_-].*)?"
    r"|(subtitle|sub|caption|srt|vtt)s?([_-][a-z]{2,3})?"
    r"|aligned|align|mono|full|hts|htk|phn",
    re.IGNORECASE,
)
_DOCUMENT = re.compile(
    r"read.?me|licen[cs]e|copying|copyright|credits|citation|lexicon|change(s$|log)|contributing"
    r"|(notes?|notice|authors|info|about|todo|description|requirements)$",
    re.IGNORECASE,
)
_ANCESTORS_TRIED = 3


def suffix_of(path: Path) -> str:
    """In lower case, and both parts of ".normalized.txt"."""
    name = path.name.lower()
    return max(filter(name.endswith, TEXT_SUFFIXES), key=len, default=path.suffix.lower())


def stem_of(path: Path) -> str:
    """ "a" for a.wav, a.txt and a.wav.txt."""
    suffix = suffix_of(path)
    stem = unicodedata.normalize("NFC", path.name[: len(path.name) - len(suffix)])
    return stem if suffix in AUDIO_SUFFIXES else without_audio_suffix(stem)


def is_audio(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES


def reading_order(audio: Path) -> tuple[Path, str, int]:
    """By folder and name, with the best copy of a recording first."""
    return audio.parent, stem_of(audio), AUDIO_SUFFIXES.index(audio.suffix.lower())


def is_document(path: Path) -> bool:
    """A README or the like, which is no transcript."""
    return bool(_DOCUMENT.match(stem_of(path)))


def is_usual_folder(folder: Path) -> bool:
    return bool(_USUAL_FOLDER.fullmatch(folder.name))


def is_corpus(folder: Path) -> bool:
    return "CURRENT" in (path.name for path in list_folder(folder)[0])


def list_folder(folder: Path) -> tuple[list[Path], list[Path]]:
    """The visible files and sub-folders, sorted. Nothing if it cannot be listed."""
    files: list[Path] = []
    folders: list[Path] = []
    try:
        with os.scandir(folder) as entries:
            for entry in sorted(entries, key=lambda entry: entry.name):
                if not entry.name.startswith((".", "~$", "__MACOSX")):
                    if entry.is_dir():
                        folders.append(folder / entry.name)
                    elif entry.is_file() or entry.is_symlink():
                        files.append(folder / entry.name)
    except (OSError, ValueError):
        return [], []
    return files, folders


def walk(root: Path, warnings: list[str]) -> Iterator[Path]:
    """Every file below `root`, following each linked folder once and skipping stored corpora."""
    seen, pending = set(), [root]
    while pending:
        folder = pending.pop()
        if (real := folder.resolve()) in seen:
            continue
        seen.add(real)
        if not os.access(folder, os.R_OK | os.X_OK):
            warnings.append(f"{folder}: skipped, as there is no permission to read it")
        files, folders = list_folder(folder)
        if all(path.name != "CURRENT" for path in files):
            yield from files
            pending += sorted(folders, key=lambda sub: (sub.is_symlink(), sub), reverse=True)


class Tree:
    def __init__(self, root: Path, files: Iterable[Path]) -> None:
        self.root = root
        self.files = _without_spare_videos(list(files))
        self.audio = [path for path in self.files if is_audio(path)]
        self._listings: dict[Path, dict[str, list[Path]]] = {}
        self._audio_by_stem = _index(self.audio)
        taken = {(path.parent, stem_of(path).casefold()) for path in self.audio}
        # Transcripts and labels with no audio beside them, by stem and then by place.
        self._apart: dict[str, dict[tuple[str, ...], list[Path]]] = defaultdict(dict)
        for key, paths in _index(path for path in self.files if not is_audio(path)).items():
            for path in paths:
                if (path.parent, key) not in taken:
                    self._apart[key].setdefault(self.place(path), []).append(path)

    def beside(self, folder: Path, stem: str) -> list[Path]:
        """The files of that stem in any folder, best kind first."""
        return _exact_first(self._listing(folder).get(stem.casefold(), []), stem)

    def exists(self, audio: Path) -> bool:
        return audio in self._listing(audio.parent).get(stem_of(audio).casefold(), [])

    def companions(self, audio: Path, stem: str) -> list[Path]:
        """The transcripts and labels named `stem` that belong with `audio`, nearest first."""
        found, take = self._companions(audio, stem), without_microphone(stem)
        if not found and take != stem:
            found = self._companions(audio, take)
        if not found and (texts := vctk_texts(audio)):
            found = self.beside(texts, take)
        return found

    def _companions(self, audio: Path, stem: str) -> list[Path]:
        found = [path for path in self.beside(audio.parent, stem) if not is_audio(path)]
        places = self._apart.get(stem.casefold(), {})
        apart = places.get(self.place(audio), []) if places else []
        if not apart and len(self._audio_by_stem.get(stem.casefold(), [])) <= 1:
            # With only one recording of that name, any folder of labels will do.
            elsewhere = (path for paths in places.values() for path in paths)
            apart = [path for path in elsewhere if self.place(path) != self._folders(path)]
        exact = [path for path in apart if stem_of(path) == stem]
        return found + [path for path in exact or apart if path.parent != audio.parent]

    def locate(
        self, references: Iterable[str], base: Path, warn: Callable[[str], None] | None = None
    ) -> dict[str, Path]:
        """The audio that a manifest in `base` means by each id or path, where there is any."""
        parsed = {ref: PurePosixPath(ref.replace("\\", "/")) for ref in references if ref}
        found = {ref: at for ref, path in parsed.items() if (at := self._direct(path, base))}
        # What is left may lie in deeper folders, or the corpus has moved since it was listed.
        scopes = {path.parent for path in found.values()} or {base}
        guesses = {
            ref: at
            for ref, path in parsed.items()
            if ref not in found and (at := self._by_name(path, base, scopes))
        }
        strays = {ref for ref, at in guesses.items() if self._is_stray(parsed[ref], at)}
        # Where the rows' folders are still there, another one holds other recordings.
        if strays and any(_telling_folder(own) in self._audio_places for own in parsed.values()):
            guesses = {ref: at for ref, at in guesses.items() if ref not in strays}
        claims = Counter([*found.values(), *guesses.values()])
        guesses = {ref: at for ref, at in guesses.items() if claims[at] == 1}
        moved = [
            ref
            for ref, at in guesses.items()
            if ref in strays or parsed[ref].parent.name not in ("", at.parent.name)
        ]
        if moved and warn:
            warn(
                f"guessed that {len(moved)} of the audio files have moved to a folder of another "
                f"name, so {moved[0]} is taken as {guesses[moved[0]]}"
            )
        return found | guesses

    def _is_stray(self, reference: PurePosixPath, audio: Path) -> bool:
        """As ann/1.wav is for bob/1.wav, and wavs/1.wav is not."""
        named, place = _telling_folder(reference), self.place(audio)
        return bool(named and place) and named not in map(str.casefold, place)

    @cached_property
    def _audio_places(self) -> set[str]:
        return {name.casefold() for audio in self.audio for name in self.place(audio)}

    def with_zeros(self, references: list[str], base: Path) -> dict[str, Path]:
        """A spreadsheet makes 7 of the id 007."""
        padded = defaultdict(list)
        for stem in self._audio_by_stem if any(map(str.isdigit, references)) else ():
            if stem.isdigit():
                padded[stem.lstrip("0") or "0"].append(stem)
        stems = {own: padded[own][0] for own in references if len(padded.get(own, ())) == 1}
        located = self.locate(stems.values(), base)
        return {own: located[stem] for own, stem in stems.items() if stem in located}

    def expected(self, reference: str, base: Path) -> Path:
        """Where audio that was not found would lie, for messages."""
        name = reference.replace("\\", "/")
        usual = (base / folder for folder in _AUDIO_FOLDERS if self._listing(base / folder))
        folder = base if "/" in name else next(usual, base)
        return folder / (name if name.lower().endswith(AUDIO_SUFFIXES) else f"{name}.wav")

    def _listing(self, folder: Path) -> dict[str, list[Path]]:
        if folder not in self._listings:
            self._listings[folder] = _index(list_folder(folder)[0])
        return self._listings[folder]

    def _direct(self, reference: PurePosixPath, base: Path) -> Path | None:
        stem = without_audio_suffix(reference.name)
        for folder in self._search_path(reference, base):
            if audio := [path for path in self.beside(folder, stem) if is_audio(path)]:
                return next((path for path in audio if path.name == reference.name), audio[0])
        return None

    def _search_path(self, reference: PurePosixPath, base: Path) -> Iterator[Path]:
        for folder in _AUDIO_FOLDERS:
            yield base / folder / reference.parent
        yield base / reference.parent
        # If the folder is here, one of that name further up is another corpus's.
        own = self._listing(base / reference.parent).values()
        if reference.parent.name and not any(is_audio(paths[0]) for paths in own):
            for ancestor in (*base.parents[:_ANCESTORS_TRIED], Path.cwd()):
                yield ancestor / reference.parent

    def _by_name(self, reference: PurePosixPath, base: Path, scopes: set[Path]) -> Path | None:
        if reference.parent.name and self._listing(base / reference.parent):
            return None
        stem = without_audio_suffix(reference.name)
        audio = self._audio_by_stem.get(stem.casefold(), [])
        near = [path for path in audio if not scopes.isdisjoint(path.parents)]
        audio = _exact_first(near or (audio if scopes == {base} else []), stem)
        audio = [path for path in audio if path.parent.name == reference.parent.name] or audio
        return audio[0] if len({path.parent for path in audio}) == 1 else None

    def _folders(self, path: Path) -> tuple[str, ...]:
        return path.parts[len(self.root.parts) : -1]

    def place(self, path: Path) -> tuple[str, ...]:
        """The same for wav/ann/a.wav, lab/ann/a.lab and ann/TextGrid/a.TextGrid."""
        return tuple(name for name in self._folders(path) if not _USUAL_FOLDER.fullmatch(name))


def _without_spare_videos(files: list[Path]) -> list[Path]:
    """People keep a video beside the sound that they took from it."""
    videos = {path for path in files if path.suffix.lower() in VIDEO_SUFFIXES}
    if videos:
        taken = {path.with_suffix("") for path in files if is_audio(path) and path not in videos}
        return [path for path in files if path not in videos or path.with_suffix("") not in taken]
    return files


def _telling_folder(reference: PurePosixPath) -> str:
    """The nearest whose name is not merely `wavs` or the like."""
    names = (folder.name for folder in reference.parents)
    return next((name.casefold() for name in names if not _USUAL_FOLDER.fullmatch(name)), "")


def _index(files: Iterable[Path]) -> dict[str, list[Path]]:
    index = defaultdict(list)
    ranks = {
        suffix: n for n, suffix in enumerate(AUDIO_SUFFIXES + label_suffixes() + TEXT_SUFFIXES)
    }
    ranked = [(ranks[suffix], path) for path in files if (suffix := suffix_of(path)) in ranks]
    for _, path in sorted(ranked, key=lambda pair: pair[0]):
        index[stem_of(path).casefold()].append(path)
    return index


def _exact_first(paths: list[Path], stem: str) -> list[Path]:
    """Ignore case, unless audio files differ by nothing else."""
    if len(paths) > 1 and len({stem_of(path) for path in paths if is_audio(path)}) > 1:
        return [path for path in paths if stem_of(path) == stem]
    return paths
