import gc
import os
import shutil
import signal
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
# A background job starts with Ctrl-C ignored, and the commands under test would inherit that.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

TESTS = Path(__file__).parent
BRIEF_STEPS = 5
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
# These compile no kernels, which would be compiled twice.
FILLERS = (TESTS / "corpusdb/text", TESTS / "corpusdb/formats")


def pytest_configure(config):
    # Else xdist hands out the files with most tests first.
    config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    """One process builds the shared corpus, and the others meanwhile take files that need none.
    The long files come next, since one that started last would leave the other cores idle."""
    need_corpus = dict.fromkeys(item.path for item in items if "built" in item.fixturenames)
    builder = next(iter(need_corpus), None)

    def turn(item):
        is_filler = item.path not in need_corpus and any(map(item.path.is_relative_to, FILLERS))
        return item.path != builder, not is_filler, item.path.name not in LONGEST_FILES

    items.sort(key=turn)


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
def real_db(once, run, test_data, built):
    """Ten minutes of a real speaker, trained. Do not change it. Its tests belong in
    test_real_speech.py, since a process that waits for it does nothing else. `built` has
    compiled its kernels."""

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
        db = folder / "corpus.db"
        run("ingest", write_source(folder / "source"), "--db", db, "--jobs", 1)
        # Else the processes that have waited would all compile the voice's kernels at once.
        run("synth", "A cup of tea?", "--out", folder / "first.wav", "--db", db)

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
def changed_once(once, shared_db):
    """`changed_once(name, change)` is a copy of the corpus after `change(db)`, made only once."""

    def changed(name, change):
        folder = once(name, lambda own: change(shutil.copytree(shared_db, own / "corpus.db")))
        return folder / "corpus.db"

    return changed


@pytest.fixture(scope="session")
def measured_db(changed_once):
    """The corpus after `corpus measure`. Do not change it."""
    import corpusdb

    return changed_once("measured", lambda db: corpusdb.measure(db, jobs=1))


@pytest.fixture
def brief_training(monkeypatch):
    """Saves seconds for each voice that a test trains, where its sound does not matter."""
    monkeypatch.setattr("synth.models.network.FEWEST_STEPS", BRIEF_STEPS)
    monkeypatch.setattr("synth.models.network.MOST_STEPS", BRIEF_STEPS)
    monkeypatch.setenv("CORPUS_TEST_TRAINING_STEPS", str(BRIEF_STEPS))
    monkeypatch.setenv("PYTHONPATH", str(TESTS / "support/brief_training"), prepend=os.pathsep)
