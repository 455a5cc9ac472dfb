import csv

import numpy as np
import pytest
import soundfile
from corpora import add, files, long_recording, rows

import corpusdb
from corpusdb import Corpus, CorpusError

VOWELS = (
    "SELECT utterance_id, start_s, end_s, phone AS label FROM phones WHERE is_vowel ORDER BY id"
)
SPAN = "SELECT {} AS utterance_id, {} AS start_s, {} AS end_s"


def cut(db, folder, query, **options):
    report = corpusdb.export(db, "clips", folder, query=query, **options)
    with (folder / "clips.csv").open(encoding="utf-8", newline="") as stream:
        table = list(csv.DictReader(stream))
    assert report.count == len(table)
    assert [row["file"] for row in table] == sorted(path.name for path in folder.glob("*.wav"))
    return table


def test_clips_hold_the_recordings_own_samples_and_say_where(shared_db, tmp_path):
    long_recording(shared_db, tmp_path / "long")
    recording = tmp_path / "long/long.wav"
    samples, rate = soundfile.read(recording)
    soundfile.write(recording, samples * 0.77, rate, "PCM_24")
    samples, _ = soundfile.read(recording, dtype="int32")
    add(tmp_path / "long", db := tmp_path / "long.db")
    table = cut(db, tmp_path / "out", VOWELS, context=0.02)
    assert len(table) == len(rows(db, VOWELS))
    for row in table:
        path = tmp_path / "out" / row["file"]
        assert (soundfile.info(path).samplerate, soundfile.info(path).subtype) == (rate, "PCM_24")
        at = {name: round(float(row[name]) * rate) for name in row if name.endswith("_s")}
        wanted = samples[at["clip_offset_s"] :][: at["clip_duration_s"]]
        assert np.array_equal(soundfile.read(path, dtype="int32")[0], wanted)
        assert at["clip_offset_s"] + at["unit_start_s"] == at["start_s"]
        assert at["clip_offset_s"] + at["unit_end_s"] == at["end_s"]
        assert at["unit_start_s"] == at["clip_duration_s"] - at["unit_end_s"] == 0.02 * rate


@pytest.mark.parametrize("unit", ["phone", "halfphone"])
def test_an_id_is_enough_and_context_ends_with_the_utterance(shared_db, tmp_path, unit):
    ((id, start_s, end_s),) = rows(
        shared_db, f"SELECT utterance_id, start_s, end_s FROM {unit}s WHERE id = 9"
    )
    (row,) = cut(shared_db, tmp_path, f"SELECT 9 AS {unit}_id", context=100)
    assert (float(row["unit_start_s"]), float(row["unit_end_s"])) == (start_s, end_s)
    with Corpus(shared_db) as corpus:
        assert np.array_equal(soundfile.read(tmp_path / row["file"])[0], corpus.audio(id)[0])


def test_times_beside_an_id_replace_the_units_own(shared_db, tmp_path):
    query = "SELECT phone_id, start_s - 0.05 AS start_s FROM segments WHERE phone_id = 5"
    corpusdb.export(shared_db, "clips", tmp_path / "out", query=query)
    ((duration_s,),) = rows(shared_db, "SELECT duration_s FROM phones WHERE id = 5")
    (clip,) = (tmp_path / "out").glob("*.wav")
    assert soundfile.info(clip).duration == pytest.approx(duration_s + 0.05, abs=1e-4)


def test_text_stays_text(shared_db, tmp_path):
    query = "SELECT 5 AS phone_id, '../a:b' AS label, '=1+1' AS file"
    (row,) = cut(shared_db, tmp_path / "out", query)
    assert (row["file"], row["label"], row["file_1"]) == ("1-u00-___a_b.wav", "../a:b", "'=1+1")


def test_a_range_past_the_end_is_cut_with_a_warning(shared_db, tmp_path):
    report = corpusdb.export(shared_db, "clips", tmp_path, query=SPAN.format(1, 0.5, 99))
    assert "cut to it; the first is row 1" in report.warnings[0]


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("SELECT start_s FROM phones", "lacks utterance_id and end_s"),
        ("SELECT 1 AS phone_id WHERE false", "no rows"),
        ("FROM (VALUES (5), (NULL)) t(phone_id)", "row 2 of the query: phone_id is NULL"),
        ("SELECT 99999 AS phone_id", "phones has no id 99999"),
        (SPAN.format(99, 0, 1), "no utterance has the id 99"),
        (SPAN.format(1, 0.5, 0.4), "no sample lies from start_s 0.5 to end_s 0.4"),
        (SPAN.format(1, 50, 51), "has no audio from 50 to 51"),
        (SPAN.format(1, "'x'", 1), "start_s is 'x'"),
        (SPAN.format(1, 0, "'nan'::DOUBLE"), "end_s is nan"),
        (SPAN.format(1, 0, 1) + ", 0.5 AS end_s", "2 columns are named end_s"),
    ],
)
def test_bad_rows_are_named_and_nothing_is_written(shared_db, tmp_path, query, cause):
    with pytest.raises(CorpusError, match=cause):
        cut(shared_db, tmp_path / "out", query)
    assert not list(tmp_path.iterdir())


def test_a_second_run_replaces_the_clips_and_nothing_of_the_users(shared_db, tmp_path):
    cut(shared_db, tmp_path, f"{VOWELS} LIMIT 12")
    assert len(cut(shared_db, tmp_path, f"{VOWELS} LIMIT 2")) == 2
    for name, cause in {"mine.TextGrid": "is no clip", "clips.csv": "has changed"}.items():
        (tmp_path / name).write_text("my work")
        before = files(tmp_path)
        with pytest.raises(CorpusError, match=f"{name} {cause}"):
            cut(shared_db, tmp_path, VOWELS)
        assert files(tmp_path) == before
        (tmp_path / name).unlink()
    assert len(cut(shared_db, tmp_path, f"{VOWELS} LIMIT 1")) == 1


def test_the_command_and_its_options(run, shared_db, tmp_path):
    options = ("--db", shared_db, "--query", f"{VOWELS} LIMIT 2", "--context", 0.1)
    assert run("export", "clips", tmp_path, *options).stdout == f"{tmp_path}: 2 clips\n"
    wrong = [
        ("htk", {"query": VOWELS}),
        ("clips", {}),
        ("clips", {"query": VOWELS, "where": "true"}),
    ]
    for format, arguments in [*wrong, ("clips", {"query": VOWELS, "context": -1})]:
        with pytest.raises(CorpusError, match=r"--query|context"):
            corpusdb.export(shared_db, format, tmp_path / "other", **arguments)
