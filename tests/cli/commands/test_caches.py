"""A user who can write neither to the installation nor to a home folder."""

import os
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

PACKAGES = ("corpusdb", "corpusdb.cli", "corpusdb.data", "corpusdb.migrations", "synth")
DOUBLING = """
from corpusdb.kernels import kernel

@kernel()
def double(x):
    return 2 * x
"""
NO_HOME = "import os; os.path.expanduser = lambda path: path\n"


@pytest.fixture
def python(tmp_path):
    """Runs code beside `site`. A file stands where the home should be, which stops root too."""
    for folder in ("site", "cwd", "tmp"):
        (tmp_path / folder).mkdir()
    (tmp_path / "home").touch()
    (tmp_path / "site/doubling.py").write_text(DOUBLING)
    env = {name: value for name, value in os.environ.items() if "CACHE" not in name}
    env |= {"HOME": tmp_path / "home", "TMPDIR": tmp_path / "tmp", "PYTHONPATH": tmp_path / "site"}

    def run(code):
        result = subprocess.run(
            [sys.executable, "-c", code],
            env=env,
            cwd=tmp_path / "cwd",
            capture_output=True,
            text=True,
        )
        assert (result.returncode, result.stderr) == (0, "")
        assert not [*(tmp_path / "cwd").iterdir(), *(tmp_path / "tmp").iterdir()]
        return result.stdout.split()

    return run


def test_every_module_loads_and_a_voice_speaks(python, shared_db, tmp_path):
    site = tmp_path / "site"
    for package in PACKAGES:
        shutil.copytree(
            Path(import_module(package).__file__).parent,
            site.joinpath(*package.split(".")),
            ignore=shutil.ignore_patterns("__pycache__"),
        )
    for folder in [path for path in site.rglob("*") if path.is_dir()]:
        (folder / "__pycache__").touch()
    compiling = [
        ".".join(path.relative_to(site).with_suffix("").parts)
        for path in site.glob("*/**/*.py")
        if "numba" in path.read_text("utf-8") or "@kernel" in path.read_text("utf-8")
    ]
    place, *words = python(
        f"import synth, {', '.join(compiling)}\n"
        f"speech = synth.Voice({str(shared_db)!r}).speak('Good night.')\n"
        "print(synth.__file__, *(word.label for word in speech.words))"
    )
    assert (Path(place), words) == (site / "synth/__init__.py", ["good", "night"])


def test_workers_compile_for_themselves(python, tmp_path):
    (tmp_path / "site/__pycache__").touch()
    assert python(
        "from corpusdb.workers import Workers\n"
        "with Workers(2) as workers:\n"
        "    print(*workers.map(lambda x: __import__('doubling').double(x), [1, 2, 3]))"
    ) == ["2", "4", "6"]


def test_the_owners_cache_is_read_by_those_who_cannot_write_it(python):
    hits = "from doubling import double; print(double(2), len(double.stats.cache_hits))"
    read_only = "import os\ndef refuse(*_, **__): raise PermissionError\nos.makedirs = refuse\n"
    assert [python(code) for code in (hits, hits, read_only + hits)] == [
        ["4", "0"],
        ["4", "1"],
        ["4", "1"],
    ]


def test_a_full_disk_does_not_stop_compiling(python):
    full = "import resource as r, sys; sys.dont_write_bytecode = True\n"
    full += "from doubling import double; r.setrlimit(r.RLIMIT_FSIZE, (0, 0))\n"
    assert python(full + "print(double(2))") == ["4"]


def test_the_working_folder_does_not_stand_in_for_a_home(python, tmp_path):
    (tmp_path / "site/__pycache__").touch()
    assert python(
        NO_HOME + "from doubling import double\n"
        "from corpusdb.text.letter_to_sound.cache import lexicon_model\n"
        "from corpusdb.text.records import Syllable\n"
        "lexicon_model({'ma': [(Syllable(('m', 'a')),)]}, 'es')\n"
        "print(double(2))"
    ) == ["4"]
