from types import SimpleNamespace

import numpy as np
import pytest

from corpusdb.text.records import Word
from synth.models import pauses


@pytest.mark.parametrize("comma_s", [0.0, 0.1, 0.6])
def test_pauses_follow_the_speaker(comma_s):
    rows = [
        (n, "", True, *word) for n in range(100) for word in ((",", comma_s), ("", 0), (".", 1))
    ]
    training = SimpleNamespace(corpus=SimpleNamespace(rows=lambda _: rows), utterances=lambda _: "")
    words = [Word("a", (), punctuation=mark) for mark in (",", "", ".")]
    assert np.allclose(pauses.PauseModel(pauses.train(training))(words), [comma_s, 0])
