import soundfile
from speech import SENTENCES


def test_ingest_query_and_speak(run, shared_db, tmp_path):
    rows = run.json("sql", "SELECT text FROM utterances ORDER BY name", "--db", shared_db)
    assert [row["text"] for row in rows] == list(SENTENCES)
    run("synth", "The boy sells bread.", "--out", tmp_path / "a.wav", "--db", shared_db)
    assert 1 < soundfile.info(tmp_path / "a.wav").duration < 3
