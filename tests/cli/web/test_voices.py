from corpusdb.cli.web.voices import _prefetch
from corpusdb.store import versions
from corpusdb.store.draft import change
from synth import Voice


def test_getting_a_voice_ready_trains_nothing(db):
    with change(db, "test") as draft:
        own = draft.manifest.models["default"]
        draft.update(models={"default": {n: file for n, file in own.items() if n != "pauses"}})
        version = draft.commit("without a model")
    with Voice(db) as voice:
        _prefetch(voice)
        assert versions.current_version(db) == version
        assert voice.speak("A cup.").samples.any() and versions.current_version(db) > version
