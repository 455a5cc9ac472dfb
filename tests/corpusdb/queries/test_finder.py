"""The index gives what each level's SQL defines, and reads only the types that are asked for."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from corpora import add, correct, other_takes, write

import corpusdb
from corpusdb import Corpus, CorpusError
from corpusdb.queries import finder as finding
from corpusdb.queries import lookup
from corpusdb.queries.finder import Finder
from corpusdb.store import versions
from corpusdb.store.arrow import to_arrays
from corpusdb.store.compaction import compact
from corpusdb.store.index import pages, reading
from corpusdb.store.index.records import (
    PLAIN_COLUMNS,
    RECORD_COLUMNS,
    SYMBOLS,
    point_values,
    unpack_points,
)

LEVELS = [
    *(level for level in vars(lookup).values() if isinstance(level, lookup.Level)),
    lookup.frequent_word(3),
]
PAGED = [level for level in LEVELS if level.kind != lookup.CLUSTER.kind]
WHERE = "utterance_id % 3 != 1 AND halfphone_id % 23 != 0"


@pytest.fixture(scope="module", autouse=True)
def small_pages():
    """So that the types of a small corpus fill several."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pages, "FIRST_PAGE", 1)
        patch.setattr(pages, "GROWTH", 2)
        yield


@pytest.fixture(scope="module")
def indexed(shared_db, tmp_path_factory, small_pages):
    """With tones, flags and two speakers."""
    db = shutil.copytree(shared_db, tmp_path_factory.mktemp("finder") / "corpus.db")
    flags = "SELECT id, 'bad', 1, 'user' FROM phones WHERE id % 5 = 0"
    write(db, "notes", f"INSERT INTO notes.flag_records {flags}")
    write(
        db,
        "catalog",
        *(
            f"UPDATE catalog.{t} SET tone = 1 + utterance_id % 2"
            for t in ("syllables", "halfphones")
        ),
        "INSERT INTO catalog.speakers VALUES ('o''neil', 60, 400)",
        "UPDATE catalog.utterances SET speaker = 'o''neil' WHERE id = 2",
        "UPDATE catalog.halfphones SET speaker = 'o''neil' WHERE utterance_id = 2",
    )
    return db


@pytest.fixture
def db(indexed, tmp_path):
    return shutil.copytree(indexed, tmp_path / "corpus.db")


def keys_of(corpus, level):
    keys = ", ".join(level.kind.keys)
    return corpus.rows(f"SELECT DISTINCT {keys} FROM {level.kind.view} WHERE ({keys}) IS NOT NULL")


def assert_as_defined(db, where=None, levels=PAGED, speaker="default"):
    """Types that only the first version has are asked for too."""
    with Corpus(db) as corpus, Corpus(db, versions.stored_versions(db)[0]) as first:
        finder = Finder(corpus, speaker, where)
        for level in (replace(level, depth=2) for level in levels):
            keys = [k for k in {*keys_of(corpus, level), *keys_of(first, level)} if None not in k]
            found = {key: ids.tolist() for key, ids in finder.find(level, keys).items()}
            defined = {key: [] for key in keys}
            columns = ", ".join((*level.kind.keys, level.kind.first))
            for *key, id in corpus.rows(f"SELECT {columns} FROM ({finder.sql(level, keys)})"):
                defined[tuple(key)].append(id)
            assert found == {key: sorted(ids) for key, ids in defined.items()}, level
            assert speaker != "default" or any(found.values()), level
        table = corpus.table(f"SELECT {RECORD_COLUMNS} FROM halfphones ORDER BY id DESC")
        stored = to_arrays(table)
        ((_, records),) = finder.halfphones(stored["id"])
        for name in PLAIN_COLUMNS:
            if name in SYMBOLS:
                texts = [finder.vocabulary.symbols[code] for code in records[name]]
                assert texts == [text or "" for text in stored[name]], name
            else:
                np.testing.assert_array_equal(records[name], stored[name], name)
        unpack_points(records, points := np.empty((len(records), 3, 26), np.float32))
        np.testing.assert_array_equal(points.reshape(len(records), -1), point_values(stored))
        own = f"FROM units WHERE speaker = ? AND ({where or 'true'})"
        names = corpus.rows(f"SELECT DISTINCT halfphone {own}", [speaker])
        assert finder.halfphone_names == {name for (name,) in names}


@pytest.mark.parametrize(
    "speaker, where", [("default", None), ("default", WHERE), ("o'neil", None)]
)
def test_each_level_gives_what_its_sql_defines(indexed, speaker, where):
    assert_as_defined(indexed, where, speaker=speaker)


def test_so_it_does_for_a_filter_that_keeps_to_few_utterances(indexed, monkeypatch):
    monkeypatch.setattr(finding, "SMALL_SHARE", 1)
    levels = [lookup.DIPHONE, lookup.LESSEME_STRESS, lookup.DUAL_DIPHONE, lookup.frequent_word(3)]
    assert_as_defined(indexed, f"{WHERE} AND base_phone != 's'", levels)


def test_so_it_does_after_edits_of_every_kind(db, shared_db, tmp_path):
    def split(phones):
        middle = round((phones[3][2] + phones[3][3]) / 2, 3)
        phones[3:4] = [[*phones[3][:3], middle], [None, "oy", middle, phones[3][3]]]

    index = versions.read_manifest(db).index
    correct(db, lambda phones: phones[4].__setitem__(1, "zh"))
    correct(db, split, id=7)
    corpusdb.remove(db, ["u03"])
    add(other_takes(shared_db, tmp_path / "takes", "name IN ('u08', 'u09')"), db)
    corpusdb.flag(db, where="utterance = 'u04'")
    corpusdb.annotate(db, value="iy/1/rising/high", where="base_phone = 'iy' AND utterance_id > 9")
    assert versions.read_manifest(db).index == index
    assert_as_defined(db)
    assert_as_defined(db, WHERE, [lookup.DIPHONE, lookup.SYLLABLE_RUN])
    with Corpus(db) as corpus, Corpus(db, 1) as first:
        ((gone,),) = first.rows("SELECT min(halfphone_id) FROM units WHERE utterance = 'u03'")
        with pytest.raises(CorpusError, match=f"no half-phone {gone}"):
            list(Finder(corpus, "default").halfphones(np.array([gone])))


def test_it_is_written_again_when_the_lessemes_of_the_notes_change_and_only_then(db):
    index = versions.read_manifest(db).index
    write(db, "notes", "DELETE FROM notes.flag_records WHERE phone_id % 2 = 0")
    assert versions.read_manifest(db).index == index
    corpusdb.annotate(db, value="iy/1/rising/high", where="base_phone = 'iy'")
    compact(db)
    assert versions.read_manifest(db).index != index
    assert_as_defined(db, levels=[lookup.LESSEME_LABEL, lookup.LESSEME_FIELDS])
    corpusdb.annotate(db, name="lesseme", remove=True)
    assert_as_defined(db, levels=[lookup.LESSEME_LABEL])


def test_without_an_index_the_views_answer(db):
    shutil.rmtree(db / "index")
    assert_as_defined(db, WHERE, [lookup.DIPHONE, lookup.FLAGGED, lookup.frequent_word(3)])


def scans(corpus, query):
    """Each table that a query reads, how, and how many rows it gets."""
    steps = [json.loads(corpus.rows(f"EXPLAIN (ANALYZE, FORMAT json) {query}")[0][1])]
    for step in steps:
        steps += step["children"]
        if table := step.get("extra_info", {}).get("Table"):
            yield table.split(".")[-1], step["extra_info"]["Type"], step["operator_cardinality"]


def test_no_level_scans_a_table(db):
    corpusdb.remove(db, ["u03"])
    with Corpus(db) as corpus:
        finder = Finder(corpus, "default", WHERE)
        ((all_pages,),) = corpus.rows("SELECT count(*) FROM lookup.pages")
        for level in LEVELS:
            keys = sorted(key for key in keys_of(corpus, level) if None not in key)

            def look_up(keys, level=level):
                if level in PAGED:
                    found = finder.find(level, keys).values()
                    return list(finder.halfphones(np.concatenate(list(found))))
                return finder.usable_phones(np.ravel(keys))

            look_up(keys[:1])  # What holds for the whole version is asked once.
            queries = queries_of(corpus, lambda keys=keys: look_up(keys[1:6]))
            read = [scan for query in queries for scan in scans(corpus, query)]
            assert {scan[:2] for scan in read} == (
                {("pages", "Index Scan")} if level in PAGED else set()
            ), level
            assert sum(rows for *_, rows in read) < all_pages / 20
        defined = scans(corpus, finder.sql(lookup.SYLLABLE, [("dh ax",)]))
        assert ("syllables", "Sequential Scan") in {scan[:2] for scan in defined}


def queries_of(corpus, action):
    """All that DuckDB ran meanwhile, on any cursor."""
    corpus.rows("CALL truncate_duckdb_logs()")
    corpus.rows("CALL enable_logging('QueryLog')")
    action()
    corpus.rows("CALL disable_logging()")
    logged = corpus.rows("SELECT message FROM duckdb_logs WHERE type = 'QueryLog'")
    return [query for (query,) in logged if "_logging" not in query]


def test_the_most_keys_of_a_query_are_still_found_by_the_index(indexed):
    with Corpus(indexed) as corpus:
        index = reading.open_index(corpus)
        keys = [key for (key,) in corpus.rows("SELECT key FROM lookup.pages")]
        queries = queries_of(corpus, lambda: index.pages(keys))
        read = [scan for query in queries for scan in scans(corpus, query)]
        assert len(read) > 1 and {scan[1] for scan in read} == {"Index Scan"}
        assert sum(scan[2] for scan in read) == len(keys)


def test_a_finder_that_follows_another_sees_new_flags_and_edits(db):
    with Corpus(db) as corpus:
        keys, finder = keys_of(corpus, lookup.HALFPHONE), Finder(corpus, "default")
        found = [np.concatenate(list(finder.find(lookup.HALFPHONE, keys).values()))]
        for edit in (
            lambda: corpusdb.flag(db, where="utterance = 'u04'"),
            lambda: correct(db, lambda phones: phones[3].__setitem__(1, "zh")),
        ):
            edit()
            assert corpus.follow(versions.read_manifest(db))
            finder = Finder(corpus, "default", earlier=finder)
            own, fresh = (
                np.concatenate(list(each.find(lookup.HALFPHONE, keys).values()))
                for each in (finder, Finder(corpus, "default"))
            )
            assert own.tolist() == fresh.tolist() != found[-1].tolist()
            found.append(own)
