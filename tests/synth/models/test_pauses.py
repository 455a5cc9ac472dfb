from types import SimpleNamespace

import numpy as np
import pytest

from corpusdb.text.records import Word
from synth.models import pauses
from synth.models.training import Training


@pytest.mark.parametrize("comma_s", [0.0, 0.1, 0.6])
def test_pauses_follow_the_speaker(comma_s, monkeypatch):
    rows = [
        (n, "", True, *word, 0, 0)
        for n in range(100)
        for word in ((",", comma_s), ("", 0), (".", 1))
    ]
    monkeypatch.setattr(Training, "utterances", lambda *_: "")
    training = Training(SimpleNamespace(rows=lambda _: rows), "default")
    words = [Word("a", (), punctuation=mark) for mark in (",", "", ".")]
    assert np.allclose(pauses.PauseModel(pauses.train(training))(words), [comma_s, 0])
