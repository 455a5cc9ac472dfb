import gc
import os
import shutil
from pathlib import Path

import pytest
from commands import Command, CommandHere
from filelock import FileLock
from hypothesis import settings
from speech import write_source

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.pop("CORPUS_DB", None)
# As in the command: each collection walks the very many lasting objects of Numba and pytest.
gc.set_threshold(100_000)

LONGEST_FILES = (
    "test_crashes.py",
    "test_docs.py",
    "test_export.py",
    "test_ingest.py",
    "test_named_voices.py",
    "test_pages.py",
    "test_real_speech.py",
    "test_record.py",
    "test_record_page.py",
    "test_signals.py",
    "test_tutorial.py",
)


def pytest_configure(config):
    # Else xdist hands out the files with most tests first.
    config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    """A long file that started last would leave the other cores idle."""
    items.sort(key=lambda item: item.path.name not in LONGEST_FILES)


@pytest.fixture(scope="session")
def run():
    """For whatever concerns the process, and for at least one test of each command."""
    return Command()


@pytest.fixture(scope="session")
def run_here():
    """Like `run`, without the second or so of imports: for a command's options and messages."""
    return CommandHere()


@pytest.fixture(scope="session")
def test_data():
    """The folder of real speech and label files."""
    if "CORPUS_TEST_DATA" not in os.environ:
        pytest.skip("CORPUS_TEST_DATA is not set")
    return Path(os.environ["CORPUS_TEST_DATA"])


@pytest.fixture(scope="session")
def once(tmp_path_factory):
    """`once(name, fill)` is a folder that `fill(folder)` has filled, once for all processes."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def filled(name, fill):
        folder, done = shared / name, shared / f"{name}.done"
        with FileLock(shared / f"{name}.lock"):
            if not done.exists():
                shutil.rmtree(folder, ignore_errors=True)
                folder.mkdir()
                fill(folder)
                done.touch()
        return folder

    return filled


@pytest.fixture(scope="session")
def real_db(once, run, test_data):
    """Ten minutes of a real speaker, trained. Do not change it. Its tests belong in
    test_real_speech.py, since a process that waits for it does nothing else."""

    def ingest(folder):
        train, source = test_data / "corpora/kathleen/train", folder / "source"
        source.mkdir()
        (source / "wavs").symlink_to(train / "wavs")
        lines = (train / "metadata.csv").read_text().splitlines()[:200]
        (source / "metadata.csv").write_text("\n".join(lines))
        run("ingest", source, "--db", folder / "corpus.db", "--jobs", 1)

    return once("real", ingest) / "corpus.db"


@pytest.fixture(scope="session")
def built(once, run):
    def ingest(folder):
        run("ingest", write_source(folder / "source"), "--db", folder / "corpus.db", "--jobs", 1)

    return once("built", ingest)


@pytest.fixture(scope="session")
def shared_source(built):
    """The recordings of speech.SENTENCES. Do not change them."""
    return built / "source"


@pytest.fixture(scope="session")
def shared_db(built):
    """Their corpus, trained. Do not change it."""
    return built / "corpus.db"


@pytest.fixture
def source(shared_source, tmp_path):
    return shutil.copytree(shared_source, tmp_path / "source")


@pytest.fixture
def db(shared_db, tmp_path):
    return shutil.copytree(shared_db, tmp_path / "corpus.db")


@pytest.fixture(scope="session")
def measured_db(shared_db, tmp_path_factory):
    """The corpus after `corpus measure`. Do not change it."""
    import corpusdb

    db = shutil.copytree(shared_db, tmp_path_factory.mktemp("measured") / "corpus.db")
    corpusdb.measure(db, jobs=1)
    return db


@pytest.fixture
def brief_training(monkeypatch):
    """Saves seconds for each voice that this process trains, where its sound does not matter."""
    monkeypatch.setattr("synth.models.network.FEWEST_STEPS", 5)
    monkeypatch.setattr("synth.models.network.MOST_STEPS", 5)
