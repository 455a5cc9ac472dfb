import shutil

import numpy as np
import pytest
from corpora import column, files, flip_byte, other_takes, write

import corpusdb
from corpusdb import Corpus, CorpusError
from corpusdb.progress import SILENT
from corpusdb.queries.overview import survey
from corpusdb.queries.plot import plot_corpus
from corpusdb.store.check import check
from corpusdb.store.compaction import compact
from corpusdb.store.signals import Signals
from corpusdb.store.subset import choose_speech
from corpusdb.timing import FRAMES_PER_S
from synth import Voice, add_voice, evaluate, list_voices, remove_voice, speak_batch
from synth.clients import batch_files
from synth.clients.training import train_methods
from synth.evaluation import tuning
from synth.methods.files import built_in_methods
from synth.models.trainers import DEFAULT_MODELS, TRAINERS, fitting_model, train
from synth.models.training import Training

TEXT = "The boy found a cup, and some cheese."
FIRST_SIX = "utterance < 'u06'"

pytestmark = pytest.mark.usefixtures("brief_training")


def speak(db, **options):
    with Voice(db, **options) as voice:
        return voice.speak(TEXT)


def training_of(corpus, voice):
    speaker, subset = choose_speech(corpus, None, voice)
    return Training(corpus, speaker, subset=subset)


def all_models(db, voice=None):
    with Corpus(db) as corpus:
        training = training_of(corpus, voice)
        return {
            (name, key): array.tobytes()
            for name in TRAINERS
            for key, array in train(training, name).items()
            if key != "trained_on"
        }


def stored_models(db):
    with Corpus(db) as corpus:
        models = corpus.manifest.models
    return {(who, name) for who, own in models.items() for name in own if "@" in name}


def fits(db, voice, model="pauses"):
    with Corpus(db) as corpus:
        return fitting_model(training_of(corpus, voice), model) is not None


def test_it_is_the_voice_of_a_corpus_that_holds_nothing_else(db, tmp_path):
    add_voice(db, "six", where=FIRST_SIX)
    alone = shutil.copytree(db, tmp_path / "alone.db")
    corpusdb.remove(alone, where="name >= 'u06'")
    assert all_models(db, "six") == all_models(alone)
    named = speak(db, voice="six").samples
    assert np.array_equal(named, speak(alone).samples)
    assert not np.array_equal(named, speak(db, where=FIRST_SIX).samples)


def test_no_model_hears_the_rest_of_an_utterance(db, monkeypatch):
    # The DC offset is rightly found from the whole recording.
    monkeypatch.setattr("synth.speaker.recordings.centred", lambda samples, rate: samples)
    add_voice(db, "starts", where=f"position < 14 AND {FIRST_SIX}")
    before = all_models(db, "starts"), speak(db, voice="starts", method="parametric").samples
    with Corpus(db) as corpus:
        ends_s = dict(corpus.rows("SELECT utterance_id, start_s FROM phones WHERE position = 14"))
    rest = "phone_id IN (SELECT id FROM phones WHERE position >= 14)"
    write(
        db,
        "catalog",
        f"UPDATE catalog.halfphones SET energy = -3, f0 = 400, duration_s = 1 WHERE {rest}",
        "UPDATE catalog.words SET pause_after_s = 2 "
        "WHERE first_phone_id IN (SELECT id FROM phones WHERE position >= 14)",
    )
    each_frames, pcm = Signals.each_frames, Signals.pcm

    def spoilt(values, first):
        return np.concatenate([values[:first], values[first:][::-1]])

    def spoilt_frames(signals, ids):
        for id, frames in each_frames(signals, ids):
            first = int(ends_s[id] * FRAMES_PER_S) + 1
            yield id, {name: spoilt(values, first) for name, values in frames.items()}

    monkeypatch.setattr(Signals, "each_frames", spoilt_frames)
    monkeypatch.setattr(Signals, "pcm", lambda s, id: spoilt(pcm(s, id), round(ends_s[id] * 16000)))
    assert all_models(db, "starts") == before[0]
    train_methods(db, ["parametric"], force=True, voice="starts")
    assert np.array_equal(speak(db, voice="starts", method="parametric").samples, before[1])


@pytest.mark.parametrize("where", ["word = 'fox'", "utterance = 'u00' AND position = 2"])
def test_a_tiny_voice_without_pauses_speaks_by_every_method(db, where):
    assert "lacks" in add_voice(db, "tiny", where=where).warnings[0]
    own = set(column(db, f"SELECT phone_id FROM units WHERE {where}"))
    with Voice(db, voice="tiny") as voice:
        for method in built_in_methods().values():
            voice.use(method)
            speech = voice.speak("A box, too.")
            assert np.isfinite(speech.samples).all() and speech.duration_s > 0.2, method.name
            assert {unit["phone_id"] for unit in speech.units.to_pylist()} <= own


def test_it_follows_flags_labels_and_ingests(db, tmp_path):
    def label(where):
        corpusdb.annotate(db, name="style", level="utterance", value="calm", where=where)

    label("utterance < 'u10'")
    add_voice(db, "calm", where="annotation('style', halfphone_id) = 'calm' OR text LIKE 'Keep%'")
    banned = speak(db, voice="calm").units["phone_id"][3].as_py()
    corpusdb.flag(db, banned)
    label("utterance = 'u10'")
    assert fits(db, "calm") and banned not in speak(db, voice="calm").units["phone_id"].to_pylist()
    label("true")
    assert not fits(db, "calm") and list_voices(db)["utterances"].to_pylist() == [16]
    train_methods(db, [], voice="calm")
    assert fits(db, "calm")
    corpusdb.flag(db, where=FIRST_SIX)
    assert not fits(db, "calm")
    for path in other_takes(db, tmp_path / "more", "name = 'u15'").glob("u15.*"):
        path.rename(path.with_stem("v15"))
    corpusdb.ingest(tmp_path / "more", db, jobs=1)
    assert list_voices(db)["utterances"].to_pylist() == [17]


def test_models_go_with_the_definition_and_rollback_brings_both_back(db):
    add_voice(db, "a", where=FIRST_SIX)
    first, models = speak(db, voice="a").samples, stored_models(db)
    assert {name for _, name in models} == {f"{name}@a" for name in DEFAULT_MODELS}
    assert add_voice(db, "a", where=FIRST_SIX).count == 0
    for change in (lambda: add_voice(db, "a", skip_lts=True), lambda: remove_voice(db, "a")):
        change()
        assert not stored_models(db)
        corpusdb.rollback(db)
        assert stored_models(db) == models
    compact(db)
    assert not check(db) and stored_models(db) == models
    with Corpus(db) as corpus:
        flip_byte(db / corpus.manifest.models["default"]["network@a"])
    assert np.array_equal(speak(db, voice="a").samples, first)


def test_a_voice_that_was_open_stores_nothing_for_a_new_definition(db):
    add_voice(db, "a", where=FIRST_SIX)
    with Voice(db, voice="a") as voice:
        add_voice(db, "a", where="utterance < 'u07'")
        voice.speak(TEXT)
    assert not stored_models(db)


def test_where_narrows_it_and_method_overrides_its_stored_file(db, tmp_path):
    (tmp_path / "mine.toml").write_text("[settings]\njoin_f0_weight = 7\n")
    add_voice(db, "a", where=FIRST_SIX, method=tmp_path / "mine.toml")
    (tmp_path / "mine.toml").unlink()
    with Voice(db, voice="a", where="utterance > 'u03'") as voice:
        assert voice.method.settings["join_f0_weight"] == 7
        assert set(voice.speak(TEXT).units["utterance"].to_pylist()) == {"u04", "u05"}
    with Voice(db, voice="a", method="hybrid") as voice:
        assert voice.method == built_in_methods()["hybrid"]
    for where, words in (("true) OR (true", "not a condition"), ("utterance = 'u09'", "no speech")):
        with pytest.raises(CorpusError, match=words):
            Voice(db, voice="a", where=where)


def test_it_follows_a_renamed_speaker_and_outlasts_a_removed_one(db, shared_source):
    add_voice(db, "a", where=FIRST_SIX)
    first = speak(db, voice="a").samples
    add_voice(db, "b", where="speaker = 'default'")
    warning = " ".join(corpusdb.ingest(shared_source, db, speaker="ann", jobs=1).warnings)
    assert "'b' is now of ann, but its condition still says 'default'" in warning
    remove_voice(db, "b")
    assert list_voices(db)["speaker"].to_pylist() == ["ann"] and fits(db, "a")
    assert np.array_equal(speak(db, voice="a").samples, first)
    for where, cause in (("name < 'u06'", "picks no whole phone"), ("true", "no utterances")):
        corpusdb.remove(db, where=where)
        (listed,) = list_voices(db).to_pylist()
        assert listed["minutes"] == 0 and cause in listed["problem"]
        with pytest.raises(CorpusError, match=cause):
            Voice(db, voice="a")
    assert not check(db) and not stored_models(db)


def test_it_is_of_the_speaker_that_its_condition_finds(db, tmp_path):
    corpusdb.ingest(other_takes(db, tmp_path / "bob", "name < 'u03'"), db, speaker="bob", jobs=1)
    assert "is of bob alone" in add_voice(db, "both", where=FIRST_SIX).warnings[0]
    add_voice(db, "found", where="utterance = 'u09'")
    add_voice(db, "named", where=FIRST_SIX, speaker="default")
    listed = [(row["speaker"], row["utterances"]) for row in list_voices(db).to_pylist()]
    assert listed == [("bob", 3), ("default", 1), ("default", 6)]
    with pytest.raises(CorpusError, match="is of default, not of bob"):
        Voice(db, voice="named", speaker="bob")


def test_what_someone_else_stored_is_not_run(db, tmp_path):
    (tmp_path / "names.csv").write_text("name\nu00\n")
    (tmp_path / "mine.toml").write_text("")
    reads = f"utterance IN (FROM ''{tmp_path}/names.csv'')"
    write(
        db,
        "notes",
        f"INSERT INTO notes.voices VALUES ('reads', 'default', '{reads}', NULL, NULL), "
        f"('opens', 'default', 'true', '{tmp_path}/mine.toml', NULL), "
        "('imports', 'default', 'true', 'a.toml', 'renderer = \"os:getcwd\"')",
    )
    before = files(db)
    for name, words in (("reads", "refused"), ("opens", "unknown method"), ("imports", "has no")):
        with pytest.raises(CorpusError, match=words):
            Voice(db, voice=name)
    assert "refused" in list_voices(db)["problem"][2].as_py()
    assert [fault.place for fault in check(db)] == ["voices"] and files(db) == before


def test_bad_definitions_change_nothing(db):
    before = files(db)
    for name, options, words in (
        ("a b", {}, "name a voice"),
        ("a", {"where": "nope = 1"}, "Its columns"),
        ("a", {"where": "is_pause"}, "no speech"),
        ("a", {"where": "word::INT = 1"}, "failed"),
        ("a", {"where": "true) OR (true", "skip_lts": True}, "not a condition"),
        ("a", {"utterances": []}, "empty"),
        ("a", {"method": "nope"}, "no method"),
        ("a", {"speaker": "nope"}, "no speaker"),
    ):
        with pytest.raises(CorpusError, match=words):
            add_voice(db, name, **options)
    with pytest.raises(CorpusError, match="say --speaker"):
        remove_voice(db, "default")
    assert files(db).keys() - before.keys() <= {"writer.lock", "writer.txt"}


def test_workers_speak_the_same_voice(db, tmp_path, monkeypatch):
    add_voice(db, "a", where=FIRST_SIX)
    monkeypatch.setattr(batch_files, "LINES_PER_TASK", 1)
    for jobs in (1, 2):
        speak_batch(db, [TEXT, "No."], tmp_path / str(jobs), voice="a", jobs=jobs)
    assert files(tmp_path / "1") == files(tmp_path / "2")


def test_evaluation_holds_out_from_each_voice(db, monkeypatch):
    add_voice(db, "all")
    add_voice(db, "late", where="utterance > 'u03'", method="diphone")
    train_methods(db, [], voice="all")
    taught = []
    monkeypatch.setattr(
        "synth.models.library.train",
        lambda own, name: (
            taught.append((own.voice, len(own.subset.utterance_ids))) or train(own, name)
        ),
    )
    rows = evaluate(db, voice=["all", "late"]).table.to_pylist()
    assert [(r["voice"], r["method"]) for r in rows] == [("all", "hybrid"), ("late", "diphone")]
    assert set(taught) == {("all", 15), ("late", 11)}


def test_tuned_weights_are_the_voices_own(db, monkeypatch):
    add_voice(db, "a", where="utterance > 'u03'")
    monkeypatch.setattr(tuning.holdout, "EVERY", 6)
    monkeypatch.setattr(
        tuning,
        "_errors",
        lambda voice, _: np.ones(3) * voice.method.all_settings()["join_f0_weight"],
    )
    assert tuning.tune(db, None, None, SILENT, "a").version

    def weight(**options):
        with Voice(db, **options) as voice:
            return voice.method.all_settings()["join_f0_weight"]

    assert weight(voice="a") == weight() / 2
    tuning.forget_tuning(db, None, None, SILENT, "a")
    assert weight(voice="a") == weight()


def test_coverage_counts_units_that_lie_wholly_in_it(db):
    add_voice(db, "a", where="word IN ('fox', 'quick') AND base_phone != 'f'")
    gaps = corpusdb.coverage(db, level="word", voice="a").gaps.to_pylist()
    assert {gap["unit"] for gap in gaps if gap["count"] + gap["flagged"]} == {"quick"}
    assert "fox" in {gap["unit"] for gap in gaps}


def test_export_and_plots_keep_to_it(db, tmp_path):
    add_voice(db, "a", where="word IN ('fox', 'cheese')")
    corpusdb.export(db, "textgrid", tmp_path / "out", voice="a")
    assert sorted(path.stem for path in (tmp_path / "out").glob("*.wav")) == ["u00", "u01"]
    with Corpus(db) as corpus:
        found = survey(corpus, voice="a")
        assert [sum(row["count"] for row in found[key]) for key in ("phones", "diphones")] == [7, 5]
        pytest.importorskip("matplotlib")
        speaker, subset = choose_speech(corpus, None, "a")
        plot_corpus(corpus, speaker, tmp_path / "a.svg", subset)
    assert "Diphones: 5 types" in (tmp_path / "a.svg").read_text(encoding="utf-8")


def test_from_select_to_a_voice_by_commands(run_here, db, tmp_path):
    chosen = tmp_path / "chosen.csv"
    chosen.write_text(run_here("select", "--count", 4, "--format", "csv", "--db", db).stdout)
    run_here("voice", "add", "best", "--utterances", chosen, "--db", db)
    assert [row["utterances"] for row in run_here.json("voice", "list", "--db", db)] == [4]
    names = {row["name"] for row in run_here.json("select", "--voice", "best", "--db", db)}
    assert names == {line.partition(",")[0] for line in chosen.read_text().splitlines()[1:]}
    train_methods(db, [], voice="best")
    units = run_here.json("explain", TEXT, "--voice", "best", "--db", db)
    assert {unit["utterance"] for unit in units} <= names
    run_here("voice", "remove", "best", "--db", db)
    assert "no voice 'best'" in run_here("train", "--voice", "best", "--db", db, status=1).stderr


def test_a_newcomers_mistakes_are_named(run, db, tmp_path):
    misspelt = add_voice(db, "a", where="annotation('stlye', halfphone_id) != 'x'")
    assert "no annotation named 'stlye'" in misspelt.warnings[0]
    (tmp_path / "printed.txt").write_text("name  text\n----  ----\nu00   A cup\n")
    with pytest.raises(CorpusError, match="line 2: this is a printed table"):
        add_voice(db, "b", utterances=tmp_path / "printed.txt")
    with pytest.raises(CorpusError, match="those of a phone"):
        add_voice(db, "b", where="duration_s > 4")
    for name in ("-", "/dev/stdin"):
        run("voice", "add", "b", "--utterances", name, "--db", db, input="u00\nu01\n")
        assert list_voices(db)["utterances"].to_pylist()[1] == 2
    assert "the voice lacks" in speak(db, voice="b").warnings[0]
