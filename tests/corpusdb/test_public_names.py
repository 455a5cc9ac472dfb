import ast
import pkgutil
import subprocess
import sys
from pathlib import Path

import corpusdb


def test_dir_shows_the_public_names_and_each_loads():
    assert [name for name in dir(corpusdb) if name[0] != "_"] == sorted(corpusdb.__all__)
    assert [getattr(corpusdb, name).__name__ for name in corpusdb.__all__] == corpusdb.__all__


def test_no_module_hides_a_public_name():
    modules = {module.name for module in pkgutil.iter_modules(corpusdb.__path__)}
    assert not (modules | {"cli", "data", "migrations"}) & set(corpusdb.__all__)


def test_type_checkers_see_the_same_names():
    tree = ast.parse(Path(corpusdb.__file__).read_text(encoding="utf-8"))
    typed = {node.asname for node in ast.walk(tree) if isinstance(node, ast.alias) and node.asname}
    assert typed == set(corpusdb.__all__)


def test_a_name_imports_only_what_it_needs():
    code = "import sys, corpusdb; corpusdb.register_export_format; corpusdb.Corpus; "
    code += "print(*{'numpy', 'pyarrow', 'soundfile', 'numba'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "\n"
