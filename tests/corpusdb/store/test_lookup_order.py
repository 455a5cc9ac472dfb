"""Old and new recordings have the same chance to be among a type's first few hundred."""

import numpy as np
import pytest
from corpora import add, column, other_takes, rows

from corpusdb.store import lookup_order, rewrite
from corpusdb.store.constants import LOOKUP_DEPTH
from corpusdb.store.draft import change
from corpusdb.store.lookup_order import fill_ranks, store_ranked

COPIES = 100
GAPS = (
    "FROM (SELECT max(name_rank) AS last, count(DISTINCT name_rank) AS ranks, count(*) AS n "
    "FROM halfphones GROUP BY name) WHERE last != n OR ranks != n"
)


@pytest.fixture
def repeated(db):
    """A draft whose half-phones were recorded many times over."""
    with change(db, "test") as draft:
        ids = draft.manifest.next_ids
        with draft.starting_over("catalog") as previous:
            draft.execute("ATTACH ':memory:' AS scratch")
            draft.execute(
                "CREATE TABLE scratch.halfphones AS SELECT h.* EXCLUDE (diphone_rank, name_rank) "
                f"REPLACE (id + n * {ids['halfphones']} AS id, "
                f"utterance_id + n * {ids['utterances']} AS utterance_id) "
                f"FROM {previous['halfphones']} h, range({COPIES}) r(n)"
            )
            store_ranked(draft)
        yield draft


def test_each_quarter_of_a_corpus_is_as_much_within_reach(repeated):
    reached = repeated.arrays(
        f"SELECT diphone_rank <= {LOOKUP_DEPTH} AS is_reached FROM halfphones "
        f"QUALIFY count(*) OVER (PARTITION BY name, diphone) > {LOOKUP_DEPTH} ORDER BY id"
    )["is_reached"]
    shares = [quarter.mean() for quarter in np.array_split(reached, 4)]
    assert 0.2 < np.mean(shares) < 0.8 and np.ptp(shares) < 0.08


def test_a_small_ingest_has_its_share_of_a_common_type(repeated):
    ((name, diphone, stored),) = repeated.rows(
        "SELECT name, diphone, count(*) FROM halfphones WHERE diphone IS NOT NULL "
        "GROUP BY ALL ORDER BY 3 DESC, 1, 2 LIMIT 1"
    )
    common = {"speaker": "default", "name": name, "diphone": diphone}
    new = [common | {"utterance_id": 9000 + n} for n in range(200)]
    rare = [common | {"diphone": "new-type", "utterance_id": 9000} for _ in range(2)]
    fill_ranks(repeated, new + rare)
    share = np.mean([half["diphone_rank"] <= LOOKUP_DEPTH for half in new])
    assert stored > 2 * LOOKUP_DEPTH and share == pytest.approx(LOOKUP_DEPTH / stored, abs=0.02)
    assert [half["diphone_rank"] for half in rare] == [1, 2]


def test_small_ingests_are_ranked_anew_once_they_add_up(db, shared_db, tmp_path, monkeypatch):
    monkeypatch.setitem(lookup_order.DEPTHS, "name_rank", 1)
    add(other_takes(shared_db, tmp_path / "a", "name = 'u00'"), db)
    assert rows(db, GAPS) != []
    monkeypatch.setattr(rewrite, "MOST_CHANGED_ROWS", 10)
    add(other_takes(shared_db, tmp_path / "b", "name = 'u01'"), db)
    assert rows(db, GAPS) == []
    stored = column(db, "SELECT id FROM catalog.halfphones ORDER BY rowid")
    assert stored == sorted(stored)
