"""Weights that were tuned for a method's earlier stages."""

import pytest

from corpusdb.errors import CorpusError
from corpusdb.progress import SILENT
from corpusdb.store.draft import change
from synth import Voice
from synth.evaluation.tuning import forget_tuning
from synth.methods.tuned import tuning_name

SETTING = "difference_weight"


def store(db, name, weight):
    with change(db, "tune") as draft:
        draft.put_model(draft.choose_speaker(), name, {SETTING: weight})
        draft.commit("weights")


def opened(db):
    with Voice(db, method="statistical") as voice:
        return voice.method.all_settings()[SETTING], voice.warnings


def test_they_draw_a_warning_until_it_is_tuned_again_or_reset(db):
    built_in, _ = opened(db)
    store(db, "settings-statistical", 2 * built_in)
    weight, (warning,) = opened(db)
    assert weight == built_in and "corpus tune --method statistical" in warning
    store(db, tuning_name("statistical"), built_in / 2)
    assert opened(db) == (built_in / 2, ())
    forget_tuning(db, "statistical", None, SILENT)
    assert opened(db) == (built_in, ())
    with pytest.raises(CorpusError, match="has not been tuned"):
        forget_tuning(db, "statistical", None, SILENT)
