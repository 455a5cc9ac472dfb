from pathlib import Path

import pytest

from corpusdb import CorpusError
from corpusdb.paths import user_path


def test_only_a_leading_tilde_means_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    assert user_path("~/a") == user_path(Path("~/a")) == tmp_path / "a"
    assert user_path("a/~") == Path("a/~")
    assert user_path("~no such user.wav") == Path.cwd() / "~no such user.wav"
    assert user_path(user_path("./~/a")) == Path.cwd() / "~" / "a"


@pytest.mark.parametrize("wrong", [None, 3, b"a", ["a"], "a\0b"])
def test_what_is_no_path_is_refused(wrong):
    with pytest.raises(CorpusError, match="expected the path"):
        user_path(wrong)
