from dataclasses import replace

import pytest

from synth.clients.training import train_methods
from synth.methods.files import load_method
from synth.voice import Voice

PUBLISHED = (
    *("clunits", "parametric", "trajectory", "harmonic"),
    *("diphone", "statistical", "syllable", "syllable-prominence"),
)


@pytest.fixture(scope="session")
def trained_db(changed_once):
    """The shared corpus with the models of every method. Do not change it."""
    return changed_once("trained", lambda db: train_methods(db, PUBLISHED))


@pytest.fixture
def open_voice(trained_db):
    """Opens a method with some stages or settings changed."""
    voices = []

    def opened(name, where=None, db=trained_db, stages=None, **settings):
        voices.append(Voice(db, where=where))
        voices[-1].use(replace(load_method(name).with_settings(settings), **stages or {}))
        return voices[-1]

    yield opened
    for voice in voices:
        voice.close()
