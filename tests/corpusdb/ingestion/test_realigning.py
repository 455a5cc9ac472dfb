from corpora import CORRECTED, Warnings, column, correct, rows

import corpusdb
from corpusdb.curation.lexicon import store_lexicon
from corpusdb.ingestion.realigning import realign
from corpusdb.store.draft import change
from corpusdb.text.lexicon import parse_pronunciation
from corpusdb.workers import Workers

PHONES = "SELECT id, phone, start_s, end_s FROM phones WHERE utterance_id = ? ORDER BY id"


def test_stored_audio_is_aligned_again_and_what_cannot_be_is_left(db):
    def move(phones):
        phones[1][3] = phones[2][2] = phones[2][2] + 0.005

    correct(db, move)
    ((first, treasure),) = rows(
        db, "SELECT min(id), utterance_id FROM phones WHERE utterance_id = 4 GROUP BY ALL"
    )
    corpusdb.flag(db, first + 1, kind="noise")
    before = {id: rows(db, PHONES, id) for id in (1, CORRECTED)}
    entries = {"treasure": "t r eh1 sh er0", "fox": "f aa1 k s " * 60}
    with change(db, "test") as draft:
        store_lexicon(draft, {w: (parse_pronunciation(p, "en"),) for w, p in entries.items()})
        done = realign(draft, [1, treasure, CORRECTED], Workers(1), warnings := Warnings())
        draft.commit("aligned again")
    assert (done.aligned, done.supplied) == ((treasure,), ("u05",))
    assert [own.name for own in done.failed] == ["u00"]
    assert "u00: not aligned again, so the old labels stay" in warnings.text
    assert {id: rows(db, PHONES, id) for id in before} == before
    said = column(db, "SELECT pronunciation FROM words WHERE word = 'treasure'")
    assert said == ["(t r eh)1 (sh er)0"]
    flagged = "SELECT utterance_id, position FROM phones JOIN flags ON id = phone_id "
    assert rows(db, flagged + "WHERE source = 'user'") == [(treasure, 1)]
