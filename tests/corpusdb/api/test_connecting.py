import duckdb
import pandas as pd
import pytest
import sqlalchemy as sa
from corpora import contents, other_takes, rows
from speech import SENTENCES

import corpusdb
from corpusdb.progress import Progress, shown_by
from corpusdb.store.setup_script import setup_script

COUNT = "SELECT count(*) AS n FROM utterances"


def counts(db, version=None):
    """Of utterances, as a bare connection, ours and pandas see them."""
    with corpusdb.Corpus(db, version) as corpus, duckdb.connect() as bare:
        ((in_bare,),) = bare.execute(setup_script(corpus)).execute(COUNT).fetchall()
    with corpusdb.connect(db, version) as connection:
        ((in_ours,),) = connection.sql(COUNT).fetchall()
    return {in_bare, in_ours, pd.read_sql(COUNT, corpusdb.engine(db, version)).n[0]}


def test_a_corpus_opens_during_an_ingest_and_after_a_move(db, tmp_path):
    seen = []

    class Watching(Progress):
        def track(self, items, description, total):
            yield from items
            seen.append(counts(db))

    takes = other_takes(db, tmp_path / "takes", "name = 'u01'")
    with shown_by(Watching()):
        corpusdb.ingest(takes, db, speaker="other", jobs=1)
    before = len(SENTENCES)
    assert seen and all(own == {before} for own in seen)
    moved = db.rename(tmp_path / "100% it's moved")
    assert (counts(moved), counts(moved, 1)) == ({before + 1}, {before})


def test_every_connection_and_cursor_keeps_the_version(db):
    engine, connection = corpusdb.engine(db), corpusdb.connect(db)
    corpusdb.remove(db, ["u01"])
    engine.dispose()
    with engine.connect() as first, engine.connect() as second:
        seen = {own.scalar(sa.text(COUNT)) for own in (first, second)}
    assert seen == {connection.cursor().sql(COUNT).fetchone()[0]} == {len(SENTENCES)}


def test_reflection_gives_the_types_and_expressions_run(shared_db):
    engine, found = corpusdb.engine(shared_db), sa.MetaData()
    found.reflect(engine)
    assert set(found.tables) == {name for (name,) in rows(shared_db, "SHOW TABLES")}
    types = {type(column.type) for table in found.tables.values() for column in table.c}
    assert sa.types.NullType not in types
    phones, halves = found.tables["phones"].c, found.tables["halfphones"].c
    assert [phones[n].type.python_type for n in ("id", "phone", "f0", "is_vowel")] == [
        int,
        str,
        float,
        bool,
    ]
    assert (phones.state_ends_s.type.item_type.python_type, halves.mcep_mean.type.size) == (
        float,
        24,
    )
    chosen = (
        sa.select(phones.phone, phones.state_ends_s[1], halves.mcep_mean)
        .where(halves.phone_id == phones.id, halves.id % 2 == 0, phones.phone.like("a%"))
        .order_by(phones.id)
    )
    expected = rows(
        shared_db,
        "SELECT phone, state_ends_s[1], mcep_mean FROM phones p "
        "JOIN halfphones h ON h.id = 2 * p.id WHERE phone LIKE 'a%' ORDER BY p.id",
    )
    frame = pd.read_sql(chosen, engine)
    assert expected and [(a, b, tuple(c)) for a, b, c in frame.to_numpy()] == expected
    assert len(pd.read_sql("utterances", engine)) == len(SENTENCES)


def test_it_joins_a_data_frame_and_changes_nothing(db):
    before, mine = contents(db), pd.DataFrame({"name": ["u02"]})
    with corpusdb.connect(db) as connection:
        joined = connection.sql("SELECT name FROM utterances JOIN mine USING (name)").df()
        assert joined.equals(mine)
        with pytest.raises(duckdb.Error, match="read-only"):
            connection.execute("DELETE FROM catalog.phones")
    with corpusdb.engine(db).begin() as writing, pytest.raises(sa.exc.DBAPIError):
        writing.execute(sa.text("DELETE FROM phones"))
    assert contents(db) == before


@pytest.mark.parametrize("opening", [corpusdb.connect, corpusdb.engine])
def test_a_missing_version_is_refused_at_once(opening, shared_db):
    with pytest.raises(corpusdb.CorpusError, match="no version 99"):
        opening(shared_db, 99)
