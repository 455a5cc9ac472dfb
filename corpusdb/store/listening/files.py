"""Reading and writing the folder of a listening test: its sounds, and one file with all else."""

import hashlib
import json
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from corpusdb.errors import CorpusError
from corpusdb.progress import Progress, some
from corpusdb.store import versions
from corpusdb.store.links import refuse_links
from corpusdb.store.listening.records import LISTS, Design, ListeningTest
from corpusdb.store.listening.views import FILE, FOLDER, stored_files
from corpusdb.whole_files import scratch_folder

FORMAT = 1
LOCK = "lock"
ABANDONED_S = 24 * 3600
REPLACING_ATTEMPTS = 50


class DamagedTestError(CorpusError):
    def __init__(self, path: Path, fault: str) -> None:
        super().__init__(f"{path} {fault}; restore it from a copy")
        self.fault = fault


def folder_of(root: Path, name: str) -> Path:
    """A name is the user's text, so its hash names the folder."""
    return root / FOLDER / hashlib.sha256(name.encode()).hexdigest()[:12]


def find_test(root: Path, name: str) -> Path:
    """The folder of a test that exists."""
    versions.current_version(root)
    if (folder := folder_of(root, name)) / FILE not in stored_files(root):
        names = [test.name for test in read_tests(root, Progress())]
        known = f"it has {some(names)}" if names else "`corpus listen create` makes one"
        raise CorpusError(f"{root} has no listening test {name!r}; {known}")
    return folder


def read_tests(root: Path, progress: Progress) -> list[ListeningTest]:
    """Oldest first. A damaged one is left out, with a warning."""
    versions.current_version(root)
    tests = []
    for file in stored_files(root):
        try:
            tests.append(read_test(file.parent))
        except DamagedTestError as error:
            progress.warn(str(error))
    return sorted(tests, key=lambda test: (test.design.created, test.name))


def read_test(folder: Path) -> ListeningTest:
    refuse_links([folder.parent, folder, path := folder / FILE])
    try:
        *lines, last = path.read_bytes().splitlines(keepends=True)
        seal = json.loads(last)
        if seal["format"] > FORMAT:
            raise versions.NewerFormatError(f"{path} is from a newer release: upgrade corpusdb")
        if seal["sha256"] != hashlib.sha256(b"".join(lines)).hexdigest():
            raise DamagedTestError(path, "does not match its checksum")
        first, *rows = map(json.loads, lines)
        name, _ = first.pop("test"), first.pop("part")
        test = ListeningTest(name, Design(**first), [], [])
        for row in rows:
            part, _ = row.pop("part"), row.pop("test")
            getattr(test, part).append(LISTS[part](**row))
    except OSError as error:
        raise DamagedTestError(path, f"cannot be read: {error.strerror}") from error
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise DamagedTestError(path, "is damaged") from error
    if folder_of(Path(), name).name != folder.name:
        raise DamagedTestError(path, f"belongs in {folder_of(Path(), name)}")
    return test


def read_sound(folder: Path, test: ListeningTest, file: str) -> bytes:
    """No listener rates a damaged sound."""
    if fault := versions.file_fault(folder / file, test.design.sounds.get(file)):
        raise DamagedTestError(folder / file, fault)
    return (folder / file).read_bytes()


@contextmanager
def changing(folder: Path) -> Iterator[ListeningTest]:
    """What the block does to the test is on the disk when it ends, or else nothing is."""
    with _locked(folder.parent):
        yield (test := read_test(folder))
        _write(folder, test)


def add_test(root: Path, make: Callable[[Path], ListeningTest]) -> ListeningTest:
    """`make` writes the sounds into the folder that it is given."""
    refuse_links([tests := root / FOLDER])
    for scratch in tests.glob(".*.partial"):  # What a killed command left.
        with suppress(OSError):
            if time.time() - scratch.lstat().st_mtime > ABANDONED_S:
                shutil.rmtree(scratch)
    with _reported(tests), scratch_folder(tests) as scratch:
        (draft := scratch / "test").mkdir()
        test = make(draft)
        for file in test.design.sounds:
            versions.flush(draft / file)
        _write(draft, test)
        with _locked(tests):
            require_new(root, test.name)
            draft.rename(folder_of(root, test.name))
            versions.flush(tests)
    return test


def require_new(root: Path, name: str) -> None:
    if folder_of(root, name).exists():
        raise CorpusError(
            f"{root} has a listening test {name!r} already; choose another name, "
            "or delete it with `corpus listen remove`"
        )


def delete_test(folder: Path, check: Callable[[], None]) -> None:
    """`check` may still refuse, once no answer can come in."""
    with _locked(folder.parent), scratch_folder(folder.parent) as scratch:
        check()
        folder.rename(scratch / folder.name)


def listening_faults(root: Path) -> Iterator[tuple[str, str]]:
    """Each bad file, relative to the corpus, and what is wrong with it."""
    for file in stored_files(root):
        place = file.parent.relative_to(root).as_posix()
        try:
            test = read_test(file.parent)
        except DamagedTestError as error:
            yield f"{place}/{FILE}", error.fault
            continue
        for sound, checksum in test.design.sounds.items():
            if Path(sound).name != sound:  # People share corpora.
                yield f"{place}/{FILE}", "names a file outside its folder"
            elif fault := versions.file_fault(file.parent / sound, checksum):
                yield f"{place}/{sound}", f"{fault} (listening test {test.name!r})"


def _write(folder: Path, test: ListeningTest) -> None:
    records = [("design", test.design), *((p, own) for p in LISTS for own in getattr(test, p))]
    rows = ({"part": part, "test": test.name, **vars(record)} for part, record in records)
    lines = "".join(json.dumps(row, allow_nan=False) + "\n" for row in rows).encode()
    seal = {"part": "seal", "format": FORMAT, "sha256": hashlib.sha256(lines).hexdigest()}
    (partial := folder / f"{FILE}.partial").unlink(missing_ok=True)
    with partial.open("xb") as file:
        file.write(lines + json.dumps(seal).encode() + b"\n")
    versions.flush(partial)
    for _ in range(REPLACING_ATTEMPTS - 1):
        with suppress(PermissionError):  # On Windows, while a query reads the file.
            partial.replace(folder / FILE)
            break
        time.sleep(0.02)
    else:
        partial.replace(folder / FILE)
    versions.flush(folder)


@contextmanager
def _locked(tests: Path) -> Iterator[None]:
    refuse_links([tests, tests / LOCK])
    with _reported(tests), FileLock(tests / LOCK):
        yield


@contextmanager
def _reported(tests: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CorpusError(f"cannot write in {tests}: {error.strerror or error}") from error
