from corpora import column, rows

from corpusdb.store.constants import LOOKUP_DEPTH
from corpusdb.store.draft import change
from corpusdb.store.lookup_order import LOOKUP_ROW_GROUP, store_halfphones

COPIES = 40


def test_what_lookups_take_comes_first_sorted_and_in_small_row_groups(db):
    with change(db, "test") as draft:
        step = draft.manifest.next_ids["halfphones"]
        ((count,),) = draft.rows("SELECT count(*) FROM halfphones")
        with draft.starting_over("catalog") as previous:
            draft.execute("ATTACH ':memory:' AS scratch")
            draft.execute(
                "CREATE TABLE scratch.halfphones AS SELECT h.* EXCLUDE (diphone_rank, name_rank) "
                f"REPLACE (id + n * {step} AS id) FROM {previous['halfphones']} h, "
                f"range({COPIES}) r(n)"
            )
            store_halfphones(draft)
        draft.commit("")
    with change(db, "later") as draft:
        draft.edit("catalog")
        draft.execute("UPDATE catalog.halfphones SET prominence = 'accented' WHERE id % 7 = 0")
        draft.commit("")
    stored = rows(
        db,
        f"SELECT diphone_rank > {LOOKUP_DEPTH}, coalesce(diphone, '~'), id "
        "FROM catalog.halfphones ORDER BY rowid",
    )
    assert len(stored) == COPIES * count and stored == sorted(stored) and stored[-1][0]
    sizes = column(
        db,
        "SELECT sum(count) FROM pragma_storage_info('catalog.halfphones') "
        "WHERE column_name = 'id' AND segment_type != 'VALIDITY' "
        "GROUP BY row_group_id ORDER BY row_group_id",
    )
    whole_groups = sum(not row[0] for row in stored) // LOOKUP_ROW_GROUP
    assert whole_groups > 5 and sizes[:whole_groups] == [LOOKUP_ROW_GROUP] * whole_groups
