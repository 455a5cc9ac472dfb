import shutil

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from corpusdb import Corpus, CorpusError, ingest
from corpusdb.curation import dtw, prominence
from corpusdb.curation.automatic_flags import curate_ingested, detect_again
from corpusdb.curation.outliers import Outliers
from corpusdb.curation.phone_arrays import read_phones, take
from corpusdb.exporters.textgrid import write_textgrid
from corpusdb.formats.records import Interval
from corpusdb.progress import SILENT
from corpusdb.store.draft import change
from corpusdb.workers import Workers

FLAGS = "FROM flags ORDER BY ALL"


def plain_distance(a, b, a_s, b_s, deviations):
    paths = {}
    for i, j in np.ndindex(len(a), len(b)):
        before = [paths[at] for at in ((i - 1, j), (i, j - 1), (i - 1, j - 1)) if at in paths]
        total, steps = min(before, default=(0, 0))
        paths[i, j] = total + np.linalg.norm((a[i] - b[j]) / deviations[:-1]), steps + 1
    total, steps = paths[len(a) - 1, len(b) - 1]
    return total / steps + dtw.DURATION_WEIGHT * abs(a_s - b_s) / deviations[-1]


@given(st.lists(st.integers(1, 9), min_size=2, max_size=4), st.integers(0, 99))
def test_the_kernel_is_equation_one(lengths, seed):
    random = np.random.default_rng(seed)
    units = [random.normal(3, 2, (n, dtw.FEATURE_SIZE)).astype(np.float32) for n in lengths]
    seconds = np.array(lengths) / 100
    tracks = dtw.Tracks(np.concatenate(units), np.cumsum([0, *lengths]), seconds)
    deviations = random.uniform(0.5, 2, dtw.FEATURE_SIZE + 1)
    timed = list(zip(units, seconds, strict=True))
    expected = [[plain_distance(a, b, s, t, deviations) for b, t in timed] for a, s in timed]
    assert dtw.distances(tracks, tracks, deviations) == pytest.approx(np.array(expected), abs=1e-3)


def test_a_unit_with_no_voicing_or_of_any_length_has_a_distance():
    frames = {"f0": np.zeros(4000), "energy": np.zeros(4000), "mcep": np.ones((4000, 25))}
    tracks = dtw.Tracks.cut(frames, np.array([0, 0.001]), np.array([0.001, 20.0]))
    assert np.diff(tracks.offsets).tolist() == [1, dtw.MOST_STEPS]
    assert np.isfinite(dtw.distances(tracks, tracks, tracks.deviations())).all()


def test_prominence_follows_the_sound_where_the_lexicon_is_wrong():
    random = np.random.default_rng(0)
    truth, types = random.integers(3, size=3000), random.integers(2, size=3000)
    position = random.uniform(size=3000)
    vowels = {
        "base_phone": np.array(["a", "i"], object)[types],
        "lexical": np.where(random.uniform(size=3000) < 0.3, random.integers(3, size=3000), truth),
        "sound": (2 * truth + 5 * types - 4 * position)[:, None] + random.normal(size=(3000, 6)),
        "place": np.column_stack([np.ones(3000), position]),
    }
    assert (vowels["lexical"] == truth).mean() < 0.85
    assert (prominence.classify(prominence.fit(vowels), vowels) == truth).mean() > 0.95
    vowels["lexical"][:] = 0
    assert not prominence.classify(prominence.fit(vowels), vowels).any()


def test_prominence_agrees_across_the_tables(db, monkeypatch):
    monkeypatch.setattr(prominence, "FEWEST_VOWELS", 10)
    with change(db, "test") as draft:
        draft.edit("catalog")
        draft.edit("notes")
        draft.update(models={})
        before = draft.rows("SELECT prominence FROM phones ORDER BY id")
        ids = [id for (id,) in draft.rows("SELECT id FROM utterances")]
        curate_ingested(draft, ids, {}, Workers(1))
        assert draft.rows("SELECT prominence FROM phones ORDER BY id") != before
        assert set(
            draft.rows(
                "SELECT p.prominence, h.prominence, s.prominence FROM phones p "
                "JOIN halfphones h ON h.phone_id = p.id JOIN syllables s ON s.id = syllable_id "
                "WHERE is_vowel"
            )
        ) == {(name,) * 3 for name in prominence.CLASSES}


def test_stored_references_give_the_scores_of_the_fit(shared_db):
    with Corpus(shared_db) as corpus:
        every = Outliers.of_speaker(corpus, "default", Workers(1), SILENT)
        model, scores = every.fit(references=8)
        exact = every.fit(references=None)[1]["outlier"]
        ((last,),) = corpus.rows("SELECT max(id) FROM utterances")
        (phones,) = read_phones(corpus, [last])
        spoken = take(phones, ~phones["is_pause"])
        few = Outliers.of_phones(corpus, spoken, Workers(1), SILENT)
        expected = scores["outlier"][np.isin(every.ids, few.ids)]
        assert few.scores(model)["outlier"] == pytest.approx(expected, abs=1e-4, nan_ok=True)
    judged = np.isfinite(exact)
    assert 0.8 < np.corrcoef(exact[judged], scores["outlier"][judged])[0, 1] < 1


def test_detection_repeats_on_any_workers_and_keeps_its_alpha(db):
    with change(db, "test") as draft, Workers(2) as two:
        at_ingest = draft.rows(FLAGS)
        # Two tasks start the pool, which then takes lone tasks too.
        list(two.map(abs, [1, 2]))
        detect_again(draft, two)
        assert draft.rows(FLAGS) == at_ingest
        detect_again(draft, Workers(1), alpha=1.5)
        wider = draft.rows(FLAGS)
        assert set(wider) > set(at_ingest)
        detect_again(draft, Workers(1), exact=True)
        assert draft.rows(FLAGS) == wider
        with pytest.raises(CorpusError, match="alpha"):
            detect_again(draft, Workers(1), alpha=float("nan"))


def test_ingest_flags_planted_faults_and_leaves_the_older_flags(db, tmp_path):
    (tmp_path / "new").mkdir()
    with Corpus(db) as corpus:
        before, model = corpus.rows(FLAGS), corpus.manifest.models["default"]["flags"]
        ((id,),) = corpus.rows("SELECT id FROM utterances WHERE name = 'u09'")
        samples, rate = corpus.audio(id)
        phones = corpus.rows(
            "SELECT base_phone, start_s, end_s FROM phones WHERE utterance_id = ? ORDER BY id", [id]
        )
    names = [name for name, *_ in phones]
    parts = [samples[round(start * rate) : round(end * rate)] for _, start, end in phones]
    noisy, clipped, swapped = names.index("n"), names.index("ae"), names.index("ax")
    parts[noisy] += np.random.default_rng(0).normal(0, 0.1, len(parts[noisy]))
    parts[clipped] *= 3 / np.abs(parts[clipped]).max()
    parts[swapped][:] = np.resize(parts[names.index("s")], len(parts[swapped]))
    soundfile.write(tmp_path / "new" / "bad.wav", samples.clip(-1, 1), rate, "PCM_16")
    tiers = {"phones": [Interval(*phone) for phone in phones]}
    write_textgrid(tmp_path / "new" / "bad.TextGrid", tiers, len(samples) / rate)
    ingest(tmp_path / "new", db, jobs=1)
    with Corpus(db) as corpus:
        found = corpus.rows(
            "SELECT position, kind FROM flags JOIN units USING (phone_id) WHERE utterance = 'bad'"
        )
        assert {(noisy, "noise"), (clipped, "clipping"), (swapped, "outlier")} <= set(found)
        assert corpus.rows(FLAGS)[: len(before)] == before
        assert corpus.manifest.models["default"]["flags"] == model
    shutil.rmtree(db)
    ingest(tmp_path / "new", db, jobs=1)
    with Corpus(db) as corpus:
        assert ("clipping",) in corpus.rows("SELECT kind FROM flags")
        assert not corpus.rows("FROM flags WHERE kind = 'outlier'")


@pytest.mark.parametrize(
    ("kind", "damage"),
    [
        ("alignment", "score = -500"),
        ("duration", "duration_s = 5"),
        ("pitch", "f0_jump = 12"),
        ("pitch", "f0 = 2 * f0"),
    ],
)
def test_a_fault_in_the_columns_is_flagged(db, kind, damage):
    with change(db, "test") as draft:
        draft.edit("catalog")
        ((id,),) = draft.rows(
            "SELECT min(id) FROM units WHERE base_phone = 'ax' AND NOT flagged AND f0 > 0 "
            "AND syllable_in_phrase BETWEEN 2 AND phrase_syllables - 3"
        )
        draft.execute(f"UPDATE catalog.phones SET {damage} WHERE id = {id}")
        detect_again(draft, Workers(1))
        assert (kind,) in draft.rows("SELECT kind FROM flags WHERE phone_id = ?", [id])
