"""Fetch a public corpus into a folder that `corpus ingest` reads."""

import shutil
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from corpusdb.errors import CorpusError
from corpusdb.fetch.datasets import DATASETS, Dataset
from corpusdb.overwriting import check_outputs
from corpusdb.progress import SILENT, Progress

__all__ = ["DATASETS", "Dataset", "FetchedCorpus", "fetch"]

_MARKER, _LOCK, _WORK = ".fetched", ".fetch.lock", ".fetching"
_DOWNLOAD = "download"
"""In the working folder. What it holds outlives a failed fetch."""
_INDEXES = ("metadata.csv", "txt.done.data")


@dataclass(frozen=True, slots=True)
class FetchedCorpus:
    path: Path
    """Ready for `read_source`."""
    lang: str
    credit: str
    """Who made it, and its licence."""


def fetch(name: str, directory: Path | str, progress: Progress = SILENT) -> FetchedCorpus:
    """Fill `directory`, which must be new or empty, unless it already holds this corpus."""
    if name not in DATASETS:
        raise CorpusError(f"unknown corpus {name!r}; choose one of {', '.join(DATASETS)}")
    dataset, directory = DATASETS[name], Path(directory)
    check_outputs([directory])
    try:
        if _holds(directory) != name:
            _fetch_into(directory.absolute(), name, progress)
    except OSError as error:
        raise CorpusError(f"could not fetch into {directory}: {error.strerror or error}") from error
    return FetchedCorpus(directory, dataset.lang, dataset.credit)


def _holds(folder: Path) -> str | None:
    marker = folder / _MARKER
    return marker.read_text(errors="replace").strip() if marker.is_file() else None


def _fetch_into(directory: Path, name: str, progress: Progress) -> None:
    """Build in a hidden folder, then move up. The marker moves last, and a cut move resumes."""
    from filelock import FileLock, Timeout

    is_new = not directory.exists()
    work, ready = directory / _WORK, directory / _WORK / "ready"
    if not is_new and _holds(ready) != name:
        _require_empty(directory, name)
    directory.mkdir(parents=True, exist_ok=True)
    lock = FileLock(directory / _LOCK)
    try:
        lock.acquire(timeout=0)
    except Timeout:
        raise CorpusError(f"another fetch into {directory} is running") from None
    try:
        if _holds(ready) != name:
            _require_empty(directory, name)
            _clear(work)
            _build(name, work, ready, progress)
        for path in sorted(ready.iterdir(), key=lambda path: path.name == _MARKER):
            if (directory / path.name).exists():
                raise CorpusError(f"{directory / path.name} is in the way; move it elsewhere")
            path.rename(directory / path.name)
        shutil.rmtree(work, ignore_errors=True)
    finally:
        if _holds(ready) != name:
            _clear(work)
        lock.release()
        with suppress(OSError):
            (directory / _LOCK).unlink(missing_ok=True)
            if is_new:
                directory.rmdir()  # succeeds only if the fetch failed and kept nothing


def _clear(work: Path) -> None:
    """Of all but a download that can be resumed."""
    with suppress(OSError):
        for path in work.iterdir():
            if not path.is_dir():
                path.unlink()
            elif path.name != _DOWNLOAD or not any(path.iterdir()):
                shutil.rmtree(path, ignore_errors=True)
        work.rmdir()


def _require_empty(directory: Path, name: str) -> None:
    if any(path.name not in (_LOCK, _WORK, ".DS_Store") for path in directory.iterdir()):
        content = _holds(directory) or "other files"
        raise CorpusError(f"{directory} already holds {content}; name a new folder for {name}")


def _build(name: str, work: Path, ready: Path, progress: Progress) -> None:
    dataset, unpacked = DATASETS[name], work / "unpacked"
    unpacked.mkdir(parents=True)
    _obtain(dataset, work, unpacked, progress)
    shutil.rmtree(work / _DOWNLOAD, ignore_errors=True)
    if dataset.is_asterisk:
        from corpusdb.fetch.asterisk import convert

        convert(unpacked, ready, dataset.lang, progress)
    else:
        index = min((path for file in _INDEXES for path in unpacked.rglob(file)), default=None)
        if index is None:
            raise CorpusError(f"the download of {name} holds no list of utterances")
        (index.parent.parent if index.parent.name == "etc" else index.parent).rename(ready)
    # Debian keeps a package's licence apart from its files, and Asterisk beside the sounds.
    licences = sorted([*unpacked.rglob("copyright"), *unpacked.rglob("LICENSE*")])
    if licences and not (ready / "COPYING").exists():
        shutil.copyfile(licences[0], ready / "COPYING")
    (ready / "CREDITS").write_text(f"{dataset.credit}\n", encoding="utf-8")
    (ready / _MARKER).write_text(f"{name}\n")


def _obtain(dataset: Dataset, work: Path, unpacked: Path, progress: Progress) -> None:
    from corpusdb.fetch import archives, debian, downloads

    if dataset.packages and debian.has_apt():
        try:
            for packages in progress.track([dataset.packages], "Getting Debian's packages", 1):
                debian.unpack_packages(packages, work, unpacked)
            return
        except CorpusError as error:
            progress.warn(f"{error}; trying {dataset.url}")
            shutil.rmtree(unpacked)
    path = downloads.download(dataset.url, work / _DOWNLOAD, dataset.sha256, progress)
    try:
        with path.open("rb") as stream:
            for archive in progress.track([stream], "Unpacking", 1):
                archives.unpack(archive, unpacked, dataset.url)
    except CorpusError:  # The archive is at fault. After a full disk or Ctrl-C, it serves again.
        shutil.rmtree(work / _DOWNLOAD)
        raise
