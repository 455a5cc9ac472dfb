import ast
import pkgutil
import subprocess
import sys
from pathlib import Path

import pytest

import corpusdb
import synth


@pytest.fixture(params=[corpusdb, synth], ids=lambda package: package.__name__)
def package(request):
    return request.param


def test_dir_shows_the_public_names_and_each_loads(package):
    assert [name for name in dir(package) if name[0] != "_"] == sorted(package.__all__)
    assert [getattr(package, name).__name__ for name in package.__all__] == package.__all__


def test_no_module_hides_a_public_name(package):
    modules = {module.name for module in pkgutil.iter_modules(package.__path__)}
    assert not (modules | {"cli", "data", "migrations"}) & set(package.__all__)


def test_type_checkers_see_the_same_names(package):
    tree = ast.parse(Path(package.__file__).read_text(encoding="utf-8"))
    typed = {node.asname for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname}
    assert typed == set(package.__all__)


def test_a_name_imports_only_what_it_needs():
    code = "import sys, corpusdb; corpusdb.register_export_format; corpusdb.Corpus; "
    code += "print(*{'numpy', 'pyarrow', 'soundfile', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "\n"
