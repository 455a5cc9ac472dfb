import shutil
from collections import Counter

import numpy as np
import pytest
from corpora import column, rows

import corpusdb
from corpusdb.store import versions
from corpusdb.units.scripts import stored_scripts
from synth.clients.training import train_methods
from synth.models.lessemes import WantedLessemes
from synth.pipeline.requests import script_request
from synth.voice import Voice

TEXT = "The black cat sat in the garden."
BY_SOUND = """
SELECT phone_id,
    CASE WHEN is_vowel THEN if(is_late, 'Vc', 'V') ELSE if(voicing < 0.5, 'Ch', 'C') END,
    CASE WHEN is_vowel THEN if(is_late, 'circumflex', 'clipped') END, utterance
FROM (
    SELECT *, end_s > max(end_s) OVER (PARTITION BY utterance_id) - 0.7 AS is_late
    FROM units WHERE NOT is_pause AND halfphone_id % 2 = 0
) ORDER BY phone_id
"""
"""Labels of another notation, from voicing and time. A consonant's has no field at all."""


def wanted(voice, text=TEXT):
    (request,) = voice.requests(text) if isinstance(text, str) else [script_request(text, "en")]
    return list(filter(None, WantedLessemes(voice.resources.models)(voice.stages.targets(request))))


def imported(db, text=TEXT, **options):
    with Voice(db, method="lesseme-units", **options) as voice:
        return [own.lesseme.label for own in wanted(voice, text) if own.is_imported]


@pytest.fixture(scope="module")
def labelled(shared_db, tmp_path_factory):
    """All but the last four utterances have labels."""
    folder = tmp_path_factory.mktemp("lessemes")
    db = shutil.copytree(shared_db, folder / "corpus.db")
    lines = [f"{id},{a},{b or ''}\n" for id, a, b, name in rows(db, BY_SOUND) if name < "u12"]
    (folder / "labels.csv").write_text("phone_id,label,inflection\n" + "".join(lines))
    corpusdb.annotate(db, folder / "labels.csv")
    return db


def test_predicted_labels_beat_the_commonest_on_utterances_without_any(labelled):
    labels = rows(labelled, BY_SOUND)
    phones = dict(rows(labelled, "SELECT id, base_phone FROM phones"))
    taught = [(phones[id], label) for id, label, _, name in labels if name < "u12"]
    commonest = Counter(label for _, label in taught).most_common(1)[0][0]
    of_phone = {phone: label for (phone, label), _ in reversed(Counter(taught).most_common())}
    right = []
    with Voice(labelled) as voice:
        for name, id in rows(labelled, "SELECT name, id FROM utterances WHERE name >= 'u12'"):
            held = [own for own in labels if own[3] == name]
            guesses = wanted(voice, stored_scripts(voice.corpus, [id])[id])
            right += [
                [label == own for own in (commonest, of_phone.get(phones[id]), guess.lesseme.label)]
                for (id, label, *_), guess in zip(held, guesses, strict=True)
            ]
        inflections = {own.lesseme.inflection for own in guesses if own.is_imported}
    overall, by_phone, predicted = np.mean(right, axis=0)
    assert predicted > by_phone > overall
    assert inflections == {"circumflex", "clipped", None}


def test_train_says_how_well_and_the_default_voice_needs_no_model(run_here, labelled, shared_db):
    records = run_here.json("train", "--method", "lesseme-features", "--db", labelled)
    (scores,) = (record["accuracy"] for record in records if record["accuracy"])
    assert scores.startswith("label ") and "inflection " in scores and "dot_level" not in scores
    assert "lessemes" not in {record["model"] for record in train_methods(labelled, ["hybrid"])}
    with Voice(labelled) as own, Voice(shared_db) as plain:
        assert np.array_equal(own.speak(TEXT).samples, plain.speak(TEXT).samples)


def test_the_model_follows_imports_changes_removals_and_rollbacks(db):
    assert imported(db, "Cat.") == []
    corpusdb.annotate(db, value="ae/rising", where="base_phone = 'ae'")
    assert imported(db, "Cat.") == ["ae/rising"]
    first = versions.read_manifest(db)
    with Voice(db, method="lesseme-units") as voice:
        wanted(voice)
        assert voice.corpus.version == first.version
        corpusdb.annotate(db, value="ae/falling", where="base_phone = 'ae'")
        assert voice.follow(versions.read_manifest(db))
        assert wanted(voice, "Cat.")[1].lesseme.inflection == "falling"
        asked = wanted(voice, '<lesseme labels="k ae/high t">Cat</lesseme>.')[1].lesseme
        assert (asked.inflection, asked.dot_level) == ("falling", 3)
        assert not voice.warnings
        wanted(voice, '<lesseme labels="k iy/high t">Cat</lesseme>.')
        assert "is one of iy, but the word has ae" in voice.warnings[0]
    corpusdb.annotate(db, name="lesseme", remove=True)
    assert imported(db, "Cat.") == []
    corpusdb.rollback(db, first.version)
    assert imported(db, "Cat.") == ["ae/rising"]


def test_a_label_on_one_phone_or_one_word_does_not_spread_to_others(db):
    (id,) = column(db, "SELECT min(id) FROM phones WHERE base_phone = 'ae'")
    corpusdb.annotate(db, value="ae/rising", ids=[id])
    assert imported(db, "The other cat.") == []
    corpusdb.annotate(db, value="dh/prepared", where="word = 'the' AND base_phone = 'dh'")
    assert imported(db, "The other cat.") == ["dh/prepared"]


@pytest.mark.parametrize("method", ["lesseme-units", "lesseme-features"])
def test_imported_labels_change_the_units_of_plain_text(db, tmp_path, method):
    def spoken():
        with Voice(db, method=tmp_path / "m.toml") as voice:
            units = voice.speak("The.").units.to_pylist()
        return {own["last_halfphone_id"] // 2 for own in units if own["unit"] in ("pau-dh", "dh_L")}

    settings = "enough_lessemes = 1" if method == "lesseme-units" else "lesseme_label_weight = 9"
    (tmp_path / "m.toml").write_text(f'base = "{method}"\n[settings]\n{settings}\n')
    (before,) = spoken()
    corpusdb.annotate(db, value="D/linked", where="base_phone = 'dh'")
    corpusdb.annotate(db, value="Z/linked", ids=[before])
    assert spoken() - {before}
