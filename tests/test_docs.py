"""The manual's Python runs, and is the code that the other tests try."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from plugins import EXAMPLES

import corpusdb
import synth
from synth import stages

ROOT = Path(__file__).parents[1]
PAGES = {
    path.relative_to(ROOT).as_posix(): path.read_text(encoding="utf-8")
    for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def script_of(page):
    """Each line keeps its number, for the traceback."""
    script = ""
    for block in BLOCK.finditer(page):
        if block[1] == "python":
            script += "\n" * (page.count("\n", 0, block.start(2)) - script.count("\n")) + block[2]
    return script


@pytest.mark.parametrize("name", [name for name, page in PAGES.items() if "```python" in page])
@pytest.mark.usefixtures("brief_training")
def test_a_pages_python_runs(name, db, shared_source, tmp_path):
    assert PAGES[name].count("```python") == [b[0] for b in BLOCK.findall(PAGES[name])].count(
        "python"
    ), "start each block at the margin"
    for folder in ("recordings", "LJSpeech-1.1"):
        shutil.copytree(shared_source, tmp_path / folder)
    script = tmp_path / f"{Path(name).name}.py"
    script.write_text(script_of(PAGES[name]), encoding="utf-8")
    ran = subprocess.run([sys.executable, script], cwd=db.parent, capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")


@pytest.mark.parametrize("name", sorted(path.name for path in EXAMPLES.iterdir() if path.is_file()))
def test_an_example_is_shown_as_it_is(name):
    pages = [page for page in PAGES.values() if f"examples/{name}" in page]
    shown = [code for page in pages for _, code in BLOCK.findall(page)]
    assert (EXAMPLES / name).read_text(encoding="utf-8") in shown


@pytest.mark.parametrize("package", [corpusdb, synth], ids=lambda package: package.__name__)
def test_public_names_are_documented(package):
    manual = PAGES["docs/python.md"] + PAGES["docs/extending.md"]
    documented = re.findall(rf"`{package.__name__}\.(\w+)", manual)
    assert set(package.__all__) - set(documented) == set()


def test_the_names_for_stages_are_documented():
    documented = re.findall(r"`(\w+)[`(]", PAGES["docs/extending.md"])
    assert set(stages.__all__) - set(documented) == set()
