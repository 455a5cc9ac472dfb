import shutil

import numpy as np
import pytest
import soundfile
import soxr
from corpora import (
    PHONES,
    add,
    column,
    contents,
    export,
    files,
    flip_byte,
    long_recording,
    rerecord,
    rows,
)
from praatio import textgrid as praatio
from speech import RATE, SENTENCES

from corpusdb import Corpus, CorpusError
from corpusdb.ingestion import analysing, labelling, storing
from corpusdb.store.check import check
from corpusdb.store.history import log, remove

COUNT = len(SENTENCES)


@pytest.fixture
def labelled(shared_db, tmp_path):
    """Three recordings beside their TextGrids."""
    folder = export(shared_db, "textgrid", tmp_path / "labelled", "name < 'u03'")
    (folder / "corpusdb-export.toml").unlink()
    return folder


def calls(monkeypatch, module, name, fail_at=None):
    made, function = [], getattr(module, name)

    def counted(*arguments):
        if len(made) == fail_at:
            raise KeyboardInterrupt
        made.append(arguments)
        return function(*arguments)

    monkeypatch.setattr(module, name, counted)
    return made


def test_unchanged_files_are_skipped_wherever_they_lie(db, source, monkeypatch):
    before, analysed = files(db), calls(monkeypatch, analysing, "_analyse")
    assert add(source, db) == (0, 0, COUNT, 0)
    assert (files(db), analysed) == (before, [])


def test_changed_files_are_replaced_and_nothing_else_is_touched(db, source, monkeypatch):
    untouched = "FROM phones WHERE utterance_id NOT IN (1, 2) AND utterance_id <= 16 ORDER BY id"
    before, (last_id,) = rows(db, untouched), column(db, "SELECT max(id) FROM phones")
    rerecord(source / "wavs/u00.wav")
    rerecord(shutil.copy(source / "wavs/u05.wav", source / "wavs/new.wav"))
    listing = (source / "metadata.csv").read_text().replace("fish, and", "fish and")
    (source / "metadata.csv").write_text(f"{listing}new|{SENTENCES[5]}\n")
    analysed = calls(monkeypatch, analysing, "_analyse")
    assert add(source, db) == (1, 2, COUNT - 2, 0)
    assert [job.recording.name for _, job, _ in analysed] == ["u00", "new"]
    assert rows(db, untouched) == before
    renewed = "SELECT DISTINCT utterance FROM units WHERE phone_id > ? ORDER BY 1"
    assert column(db, renewed, last_id) == ["new", "u00"]
    assert column(db, "SELECT count(DISTINCT utterance_id) FROM frames") == [COUNT + 1]
    assert check(db) == []


def test_an_interrupted_run_resumes_from_its_finished_work(labelled, tmp_path, monkeypatch):
    monkeypatch.setattr(analysing, "SHARD_S", (1, 1))
    add(labelled, tmp_path / "whole")
    db = tmp_path / "db"
    for module, step, fail_at, made in [
        (analysing, "_analyse", 2, 2),
        (labelling, "_make_rows", 1, 1),
        (storing, "rewrite_catalog", 0, 0),
    ]:
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            analysed = calls(patch, analysing, "analyze")
            done = calls(patch, module, step, fail_at)
            add(labelled, db)
        assert (len(done), len(analysed), check(db)) == (made, made, [])
    again = calls(monkeypatch, analysing, "analyze"), calls(monkeypatch, labelling, "_make_rows")
    assert add(labelled, db) == (3, 0, 0, 0)
    assert again == ([], [])
    assert contents(db) == contents(tmp_path / "whole")
    assert not any((db / "work").iterdir())


def test_damaged_audio_is_mended_by_removing_and_ingesting_again(labelled, tmp_path):
    add(labelled, db := tmp_path / "db")
    flip_byte(next(db.glob("shards/*/audio.pcm")))
    remove(db, where="true")
    assert add(labelled, db) == (3, 0, 0, 0)
    assert [fault.versions for fault in check(db)] == [[1]]


def test_each_bad_recording_is_rejected_with_its_own_reason(db, source):
    wavs, text = source / "wavs", SENTENCES[0]
    speech = soundfile.read(wavs / "u00.wav")[0]
    (wavs / "empty.wav").touch()
    (wavs / "cut.wav").write_bytes((wavs / "u00.wav").read_bytes()[:30001])
    (wavs / "junk.wav").write_text("not audio")
    soundfile.write(wavs / "silent.wav", 0 * speech, RATE)
    soundfile.write(wavs / "click.wav", [0.5, -0.5, 0.2], RATE)
    for name in ("wrong", "overlap", "outrun", "pauses", "untold", "wordless"):
        rerecord(shutil.copy(wavs / "u00.wav", wavs / f"{name}.wav"))
    (wavs / "overlap.lab").write_text("0 5000000 a\n4000000 9000000 b\n")
    (wavs / "outrun.lab").write_text("0 5000000 a\n5000000 90000000 b\n")
    (wavs / "pauses.lab").write_text("0 5000000 sil\n5000000 9000000 sil\n")
    expected = {
        "missing": "is missing",
        "empty": "is empty",
        "cut": "cut off",
        "junk": "not readable",
        "silent": "is silent",
        "click": "too long for the audio",
        "u03": "duplicate id",
        "overlap": "overlaps",
        "outrun": "outrun the audio",
        "pauses": "nothing but pauses",
        "wrong": "does not match the transcript",
        "untold": "transcript is missing",
        "wordless": "no words",
    }
    texts = {"wrong": SENTENCES[7], "untold": "", "wordless": "..."}
    good = (source / "metadata.csv").read_text()
    bad = "".join(f"{name}|{texts.get(name, text)}\n" for name in expected)
    (source / "metadata.csv").write_text(good + bad)
    assert add(source, db) == (0, 0, COUNT, len(expected))
    reasons = dict(rows(db, "FROM rejects"))
    assert {name: reasons[name] for name in expected if expected[name] not in reasons[name]} == {}
    assert all(str(source) in reason for reason in reasons.values())
    rerecord(shutil.copy(wavs / "u00.wav", wavs / "missing.wav"))
    assert add(source, db) == (1, 0, COUNT, len(expected) - 1)
    assert "missing" not in dict(rows(db, "FROM rejects"))


def test_audio_of_a_few_samples_with_labels_harms_no_other(labelled, tmp_path):
    for size in (3, 40, 200):
        soundfile.write(labelled / f"n{size}.wav", np.resize([0.5, -0.4, 0.1], size), RATE)
        (labelled / f"n{size}.lab").write_text(f"#\n{size / RATE:.7f} 1 a\n")
    added, _, _, rejected = add(labelled, tmp_path / "db")
    assert added >= 3 and added + rejected == 6
    assert check(tmp_path / "db") == []
    export(tmp_path / "db", "festvox", tmp_path / "out")


@pytest.mark.parametrize("fault", ["missing", "silent", "outrun"])
def test_strict_commits_nothing_at_any_stage(fault, db, labelled, tmp_path):
    rerecord(labelled / "u00.wav")
    (labelled / "x.lab").write_text(f"#\n0.1 1 a\n{9 if fault == 'outrun' else 1}.0 1 b\n")
    if fault != "missing":
        rerecord(shutil.copy(labelled / "u01.wav", labelled / "x.wav"), fault != "silent")
    for target in (db, tmp_path / "new"):
        with pytest.raises(CorpusError, match=f"(?s)--strict.*x: .*{fault}"):
            add(labelled, target, strict=True)
    assert len(log(db)) == 1
    with pytest.raises(CorpusError, match="no corpus"):
        Corpus(tmp_path / "new")


def test_the_command_fails_if_nothing_is_ingested(run, tmp_path):
    (tmp_path / "metadata.csv").write_text("a1|No audio here.\n")
    failed = run("ingest", tmp_path / "metadata.csv", "--db", tmp_path / "db", status=1)
    assert "a1: " in failed.stderr and not failed.stdout
    assert column(tmp_path / "db", "SELECT name FROM rejects") == ["a1"]


def test_a_first_recording_that_fits_no_aligner_does_not_spoil_the_next(shared_source, tmp_path):
    (folder := tmp_path / "takes").mkdir()
    db = tmp_path / "new.db"
    speech, rate = soundfile.read(shared_source / "wavs/u00.wav")
    (folder / "a.txt").write_text(SENTENCES[0])
    soundfile.write(
        folder / "a.wav", np.random.default_rng(0).normal(0, 0.1, 2 * len(speech)), rate
    )
    with pytest.raises(CorpusError, match="nothing in"):
        add(folder, db)
    soundfile.write(folder / "a.wav", speech, rate)
    assert add(folder, db) == (1, 0, 0, 0)


def test_mistaken_options_change_nothing(db, labelled, tmp_path):
    (tmp_path / "mine/notes").mkdir(parents=True)
    (tmp_path / "mine/notes/thesis.txt").write_text("mine")
    before = files(tmp_path)
    for target, options, message in [
        (labelled, {}, "is not a corpus"),
        (tmp_path / "mine", {}, "is not a corpus"),
        (labelled / "u00.wav", {}, "is not a corpus"),
        (db, {"lang": "es"}, "is in language 'en'"),
        (db, {"speaker": " "}, "needs a name"),
        (tmp_path / "new", {"lexicon": tmp_path / "none.txt"}, "none.txt"),
    ]:
        with pytest.raises(CorpusError, match=message):
            add(labelled, target, **options)
    assert files(tmp_path) == before


def test_several_speakers_share_a_corpus(source, labelled, tmp_path):
    db = tmp_path / "db"
    for grid in labelled.glob("*.TextGrid"):
        shutil.copy(grid, source / "wavs")
    lines = [f"u0{n}|{who}|{SENTENCES[n]}\n" for n, who in enumerate(["ann", "ann", "bob"])]
    (source / "metadata.csv").write_text("".join(lines))
    with pytest.raises(CorpusError, match="no speaker 'cy'; it has ann, bob"):
        add(source, db, speaker="cy")
    assert add(source, db, speaker="bob") == (3, 0, 0, 0)
    with Corpus(db) as corpus:
        assert corpus.choose_speaker() == "bob"
    for path in labelled.glob("*.wav"):
        rerecord(path)
    assert add(labelled, db, speaker="cy") == (3, 0, 0, 0)
    assert add(labelled, db) == (0, 0, 3, 0)
    counts = "SELECT speaker, count(*) FROM utterances GROUP BY 1 ORDER BY 1"
    assert rows(db, counts) == [("ann", 2), ("bob", 1), ("cy", 3)]


@pytest.mark.usefixtures("brief_training")
def test_rates_and_depths_are_kept_and_the_voice_speaks_at_them(run_here, labelled, tmp_path):
    db, given = tmp_path / "db", {}
    for name, rate, subtype in [
        ("u00", 48000, "PCM_24"),
        ("u01", 48000, "PCM_24"),
        ("u02", 22050, "PCM_16"),
    ]:
        samples = soxr.resample(soundfile.read(labelled / f"{name}.wav")[0], RATE, rate)
        (labelled / f"{name}.wav").unlink()
        odd = samples[: len(samples) - 1 | 1]
        soundfile.write(labelled / f"{name}.flac", np.column_stack([odd, odd]), rate, subtype)
        given[name] = soundfile.read(labelled / f"{name}.flac")[0][:, 0], rate, subtype
    assert add(labelled, db) == (3, 0, 0, 0)
    out = export(db, "textgrid", tmp_path / "out")
    for name, (samples, rate, subtype) in given.items():
        assert np.array_equal(soundfile.read(out / f"{name}.wav")[0], samples)
        info = soundfile.info(out / f"{name}.wav")
        assert (info.samplerate, info.subtype) == (rate, subtype)
    run_here("synth", "The fox would like hot fish.", "--out", tmp_path / "a.wav", "--db", db)
    assert soundfile.info(tmp_path / "a.wav").samplerate == 48000


def test_a_long_recording_is_cut_by_its_tier_and_keeps_its_times(shared_db, tmp_path):
    starts = long_recording(shared_db, tmp_path / "long")
    add(tmp_path / "long", db := tmp_path / "db")
    assert rows(db, "SELECT name, text, start_s FROM utterances ORDER BY 1") == [
        (f"long_000{n + 1}", SENTENCES[n], starts[n]) for n in range(3)
    ]
    for table, time in (("phones", "start_s"), ("frames", "time_s")):
        assert (
            column(db, f"SELECT min({time}) FROM {table} GROUP BY utterance_id ORDER BY 1")
            == starts
        )
    assert [row[1:] for row in rows(db, PHONES)] == [
        row[1:] for row in rows(shared_db, PHONES) if row[0] < "u03"
    ]


def test_realign_sets_supplied_labels_aside(db, source):
    (source / "wavs/u00.lab").write_text("#\n0.5 1 sil\n1.0 1 a\n1.5 1 b\n")
    aligned = rows(db, PHONES)
    assert add(source, db) == (0, 1, COUNT - 1, 0)
    assert [row[1] for row in rows(db, PHONES) if row[0] == "u00"] == ["sil", "a", "b"]
    assert add(source, db, realign=True) == (0, 1, COUNT - 1, 0)
    assert rows(db, PHONES) == aligned
    assert add(source, db, realign=True) == (0, 0, COUNT, 0)


def test_a_lexicon_is_kept_and_realigns_only_what_holds_its_words(db, source, tmp_path):
    (tmp_path / "words.txt").write_text("treasure T R EH1 SH ER0\n")
    assert add(source, db, lexicon=tmp_path / "words.txt") == (0, 1, COUNT - 1, 0)
    assert add(source, db) == (0, 0, COUNT, 0)
    said = column(
        db,
        "SELECT base_phone FROM units WHERE word = 'treasure' AND halfphone_id % 2 = 0 ORDER BY id",
    )
    assert [phone.upper() for phone in said[:4]] == ["T", "R", "EH", "SH"]


@pytest.mark.parametrize("odd", ['it\'s "a" [b]* c=d 100% {é} #;', "caf\udce9"])
def test_odd_paths_work_and_a_moved_corpus_needs_no_source(odd, labelled, tmp_path):
    try:
        (home := tmp_path / odd).mkdir()
    except OSError:
        pytest.skip("this file system refuses the name")
    source = labelled.rename(home / odd)
    text = "'); DROP TABLE phones; -- <b>{0} %s é"
    (source / "u00.txt").write_text(text, encoding="utf-8")
    (source / "bad.wav").touch()
    (source / "bad.txt").write_text("Empty.")
    db = (home if odd.isprintable() else tmp_path) / "db"
    assert add(source, db) == (3, 0, 0, 1)
    before = contents(db)
    shutil.rmtree(source)
    moved = db.rename(tmp_path / "moved [1]")
    assert contents(moved) == before
    assert column(moved, "SELECT text FROM utterances WHERE name = 'u00'") == [text]
    assert (check(moved), len(log(moved))) == ([], 1)


def test_a_path_that_duckdb_cannot_take_is_refused_before_anything_is_made(labelled, tmp_path):
    for name in ("what?", "caf\udce9"):
        with pytest.raises(CorpusError, match="DuckDB cannot"):
            add(labelled, tmp_path / name)
    assert list(tmp_path.iterdir()) == [labelled]


def test_published_label_files_give_their_phones_and_times(test_data, tmp_path):
    paths = [*test_data.glob("formats/*/*.TextGrid"), *test_data.glob("formats/*/*.lab")]
    assert len(paths) == 10
    for path in paths:
        (folder := tmp_path / path.name).mkdir()
        shutil.copy(path, folder / f"a{path.suffix}")
        own = [p for p in path.parent.iterdir() if p.suffix in (".wav", ".flac")]
        audio = next((p for p in own if path.stem.startswith(p.stem)), None)
        if audio:
            shutil.copy(audio, folder / f"a{audio.suffix}")
        else:
            soundfile.write(folder / "a.wav", np.random.default_rng(0).normal(0, 0.1, 48000), RATE)
        held = published_phones(path)
        add(folder, db := tmp_path / f"{path.name}.db")
        stored = rows(db, "SELECT phone, start_s, end_s FROM phones WHERE NOT is_pause ORDER BY id")
        if held:
            assert [row[0] for row in stored] == [row[0] for row in held], path
            assert np.allclose([r[1:] for r in stored], [r[1:] for r in held], 0, 1e-8), path
        else:
            assert column(db, "SELECT DISTINCT label_source FROM utterances") == ["aligner"]


def published_phones(path):
    """Read without our own parsers. Empty for a file of words."""
    if path.suffix == ".TextGrid":
        grid = praatio.openTextgrid(str(path), False, duplicateNamesMode="rename")
        held = [
            (e.label, e.start, e.end) for t in grid.tiers if "phone" in t.name for e in t.entries
        ]
    elif path.parent.name == "mfa":
        return []
    else:
        held = []
        for start, end, name in map(str.split, path.read_text().splitlines()):
            if name[-3:] in ("[3]", "[4]", "[5]", "[6]"):
                held[-1] = (*held[-1][:2], int(end) / 1e7)
            else:
                held.append((name.split("+")[0].split("-")[-1], int(start) / 1e7, int(end) / 1e7))
    return [row for row in held if row[0] not in ("sil", "pau", "sp")]
