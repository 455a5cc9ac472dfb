import sys
from collections import Counter, OrderedDict

import pytest
from plugins import install

from corpusdb import CorpusError
from corpusdb.registry import Registry

GROUP = "corpusdb.test_parts"


@pytest.fixture
def registry(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    return Registry("part", GROUP, dict, {"ours": {"a": 1}, "lazy": "collections:Counter"})


def test_parts_come_from_us_from_calls_and_from_packages(registry, tmp_path):
    theirs = dict.fromkeys(("Theirs", "mine"), "collections:OrderedDict")
    install(tmp_path, "one", GROUP, theirs)
    registry.register("mine", {"b": 1})
    registry.register("mine", {"b": 2})
    assert {name: registry[name] for name in registry} == {
        "ours": {"a": 1},
        "lazy": Counter,
        "mine": {"b": 2},
        "theirs": OrderedDict,
    }
    assert "theirs" in registry and "other" not in registry


def test_a_name_is_never_imported(registry):
    with pytest.raises(CorpusError, match="no part 'this:d'; choose ours, lazy"):
        registry["this:d"]
    assert "this" not in sys.modules


def test_a_built_in_name_stays_ours(registry, tmp_path):
    install(tmp_path, "one", GROUP, {"ours": "collections:OrderedDict"})
    with pytest.raises(CorpusError, match="'ours' is built in"):
        registry.register("ours", {})
    assert (registry["ours"], list(registry)) == ({"a": 1}, ["ours", "lazy"])


@pytest.mark.parametrize(
    ("name", "part", "message"),
    [("A b", {}, "small letters"), (None, {}, "small letters"), ("a", 3, "must be a dict, not 3")],
)
def test_a_call_is_checked(registry, name, part, message):
    with pytest.raises(CorpusError, match=message):
        registry.register(name, part)
    assert not registry.added


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("no_such_module:part", "cannot load the part 'bad' from no_such_module:part: ModuleNot"),
        ("collections:nothing", "AttributeError"),
        ("failing_part:part", "ZeroDivisionError"),
        ("math:pi", "must be a dict"),
    ],
)
def test_a_broken_entry_point_spoils_only_itself(registry, tmp_path, target, message):
    (tmp_path / "failing_part.py").write_text("1 / 0")
    install(tmp_path, "one", GROUP, {"bad": target, "good": "collections:Counter"})
    with pytest.raises(CorpusError, match=message):
        registry["bad"]
    assert (registry["good"], list(registry)) == (Counter, ["ours", "lazy", "bad", "good"])


def test_a_name_installed_twice_must_mean_one_part(registry, tmp_path):
    install(tmp_path, "one", GROUP, dict.fromkeys(("same", "both"), "collections:Counter"))
    install(tmp_path, "two", GROUP, {"same": "collections:Counter", "both": "builtins:dict"})
    assert registry["same"] is Counter
    with pytest.raises(CorpusError, match="installed twice: builtins:dict, collections:Counter"):
        registry["both"]
