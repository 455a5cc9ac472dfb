import numpy as np
import psutil
import pyarrow as pa
import pytest
import soundfile
from corpora import add, long_recording

from corpusdb import Corpus, CorpusError


@pytest.fixture(scope="module")
def corpus(shared_db):
    with Corpus(shared_db, np.int32(1)) as corpus:
        yield corpus


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (np.int64(3), 3),
        (np.uint8(3), 3),
        (np.float32(0.5), 0.5),
        (np.True_, True),
        (np.str_("a"), "a"),
        (pa.scalar(3), 3),
        ([np.int32(1), 2], [1, 2]),
    ],
)
def test_numpy_and_arrow_values_are_parameters(corpus, given, expected):
    for query, parameters in (("SELECT ? AS x", [given]), ("SELECT $x AS x", {"x": given})):
        (found,) = corpus.sql(query, parameters)["x"].to_pylist()
        assert (found, type(found)) == (expected, type(expected))


def test_a_numpy_time_stays_a_time(corpus):
    found = corpus.sql("SELECT year(?) AS x", [np.datetime64("2020-02-03", "ns")])
    assert found.to_pylist() == [{"x": 2020}]


@pytest.mark.parametrize(
    "ids", [np.array([2, 3]), pa.chunked_array([[2], [3]]), range(2, 4), {2, 3}, np.arange(0)]
)
def test_a_collection_suits_in(corpus, ids):
    found = corpus.sql("SELECT id FROM phones WHERE id IN ? ORDER BY id", [ids])
    assert found["id"].to_pylist() == [2, 3][: len(ids)]


def test_wrong_arguments_are_named(corpus, shared_db):
    for call, message in [
        (lambda: Corpus(shared_db, "1"), "version must be an integer, not '1'"),
        (lambda: corpus.sql(None), "query must be a string"),
        (lambda: corpus.sql("SELECT ?", [object()]), "the query failed"),
        (lambda: corpus.audio("u00"), "no utterance has the id"),
        (lambda: corpus.audio(1, "0"), "start_s must be a number"),
        (lambda: corpus.audio(1, 0, np.nan), "must be finite"),
        (lambda: corpus.audio(1, 0.5, 0.4), "no audio from 0.5 to 0.4 s"),
        (lambda: corpus.audio(1, 99, 100), "it runs from 0 to"),
    ]:
        with pytest.raises(CorpusError, match=message):
            call()


@pytest.mark.parametrize("depth", [16, 24])
def test_a_range_of_audio_is_in_the_times_of_the_recording(shared_db, tmp_path, depth):
    starts = long_recording(shared_db, tmp_path / "in")
    path = tmp_path / "in/long.wav"
    samples, rate = soundfile.read(path)
    soundfile.write(path, samples * 0.9, rate, f"PCM_{depth}")
    recording = soundfile.read(path, dtype="float32")[0]
    add(tmp_path / "in", tmp_path / "db")
    with Corpus(tmp_path / "db") as corpus:
        for id, start_s, end_s in corpus.rows("SELECT utterance_id, start_s, end_s FROM words"):
            expected = recording[round(start_s * rate) : round(end_s * rate)]
            assert np.array_equal(corpus.audio(id, start_s, end_s)[0], expected)
        last = corpus.sql("SELECT max(id) AS id FROM utterances")["id"][0]
        whole, middle_s = corpus.audio(last)[0], np.float64(starts[-1] + 1)
        assert np.array_equal(corpus.audio(last, end_s=middle_s)[0], whole[:rate])
        assert np.array_equal(corpus.audio(last, middle_s)[0], whole[rate:])
        assert np.array_equal(corpus.audio(last, 0, 1000)[0], whole)
        assert len(corpus.audio(last, middle_s, middle_s)[0]) == 0
        with pytest.raises(CorpusError, match="no audio from 0 to 1 s"):
            corpus.audio(last, 0, 1)


def test_mapped_audio_holds_no_file_open(shared_db):
    """A corpus that was recorded take by take has more shards than a process may open files."""
    with Corpus(shared_db) as corpus:
        ids = corpus.signals.utterances["id"].tolist()
        held = [corpus.signals.pcm(id) for id in ids]
        assert not [own for own in psutil.Process().open_files() if own.path.endswith(".pcm")]
        assert (held[-1] / 32768).tolist() == corpus.signals.clip(ids[-1]).read()[0].tolist()
