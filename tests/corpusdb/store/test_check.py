import json

import pytest
from corpora import files, flip_byte, write

from corpusdb import Corpus, CorpusError
from corpusdb.store import versions
from corpusdb.store.check import check


def test_every_damaged_file_is_listed_and_nothing_changes(db):
    write(db, "notes", "INSERT INTO notes.lexicon VALUES ('a', 0, 'ah')")
    manifest = versions.read_manifest(db)
    first, second, *_ = (f"shards/{shard}" for shard in manifest.shards)
    model, old_notes = manifest.models["default"]["aligner"], versions.read_manifest(db, 1).notes
    flipped = [manifest.catalog, model, f"{first}/audio.pcm", f"{second}/index.json", old_notes]
    for file in flipped:
        flip_byte(db / file)
    (db / first / "frames.parquet").unlink()
    before = files(db)
    faults = {fault.place: (fault.versions, fault.fault) for fault in check(db)}
    assert faults == {
        **dict.fromkeys(flipped, ([1, 2], "does not match its checksum")),
        old_notes: ([1], "does not match its checksum"),
        f"{first}/frames.parquet": ([1, 2], "is missing"),
    }
    assert files(db) == before


def test_every_inconsistency_is_listed(db):
    write(db, "notes", "INSERT INTO notes.annotations VALUES ('word', -5, 'n', 'v')")
    write(
        db,
        "catalog",
        "DELETE FROM catalog.speakers",
        "DELETE FROM catalog.utterances WHERE id = 1",
        "UPDATE catalog.utterances SET name = 'u02' WHERE id = 2",
        "UPDATE catalog.utterances SET audio_offset = audio_offset + 2 WHERE id = 4",
        "UPDATE catalog.phones SET end_s = -1 WHERE utterance_id = 5 AND position = 3",
        "DELETE FROM catalog.words WHERE utterance_id = 6 AND position = 0",
        "DELETE FROM catalog.halfphones WHERE utterance_id = 7",
        "UPDATE catalog.syllables SET id = 99999 WHERE utterance_id = 8 AND position < 2",
    )
    flip_byte(sorted(db.glob("shards/*/frames.parquet"))[-1], 0.9999)
    said = "\n".join(f"{fault.place}: {fault.fault}" for fault in check(db))
    for expected in [
        "frames.parquet: does not match",
        "annotations: there is no word -5",
        "speakers: lacks default",
        "ingested: utterance 1: 1 rows belong to no utterance",
        "default has 2 utterances named u02",
        "the audio of utterance 4 is not where it says",
        "phones: utterance 5: 1 rows run backward",
        "phones: utterance 5: 1 rows do not start where",
        "rows have a word_id that is not in words",
        "phones, 0 half-phones and",
        "syllables: 2 rows have the id 99999",
        "syllables: ids up to 99999 would be given out again",
    ]:
        assert expected in said


@pytest.mark.parametrize(
    "change",
    [{"shards": 3}, {"models": []}, {"catalog": None}, {"version": 7}, {"notes": "../other"}],
)
def test_a_manifest_that_makes_no_sense_is_a_fault(change, db):
    path = versions.manifest_path(db, 1)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    assert [fault.place for fault in check(db)] == ["versions/000001.json"]
    with pytest.raises(CorpusError, match="damaged"):
        Corpus(db)


def test_check_says_when_only_history_is_damaged(run, db):
    flip_byte(db / versions.read_manifest(db).models["default"]["network"])
    assert "`corpus repair` makes" in run("check", "--db", db, status=1).stderr
    run("repair", "--db", db)
    assert "Version 2, the newest, is whole" in run("check", "--db", db, status=1).stderr
