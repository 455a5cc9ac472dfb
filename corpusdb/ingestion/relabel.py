"""Giving one stored utterance corrected labels."""

import pyarrow as pa

from corpusdb.curation.automatic import curate_new_utterances
from corpusdb.errors import CorpusError
from corpusdb.formats.records import Labels
from corpusdb.ingestion.labelling import supplied_script
from corpusdb.store.draft import Draft
from corpusdb.store.rewrite import rewrite_catalog
from corpusdb.store.shards import read_index
from corpusdb.units.rows import UnitRows
from corpusdb.workers import Workers


def relabel(draft: Draft, utterance_id: int, labels: Labels) -> int:
    """The labels' times are those of the tables. The utterance keeps its id, and its units get
    new ones. Returns how many of the user's notes were on units that are gone."""
    found = draft.records("FROM utterances WHERE id = ?", [utterance_id])
    if not found:
        raise CorpusError(f"no utterance has the id {utterance_id}")
    stored = found[0]
    entries, _ = read_index(draft.path / "shards" / stored["shard"])
    entry = next(entry for entry in entries if entry.id == utterance_id)
    sentence = draft.front_end().transcript(stored["text"]) if stored["text"] else None
    script = supplied_script(labels, sentence, draft.lang, entry, entry.start_s)
    samples, _ = draft.audio(utterance_id)
    rows = UnitRows(entry, script, draft.lang, draft.signals.frames(utterance_id), samples)
    # The fingerprint stays, so that ingesting the same source again keeps the correction.
    utterance = stored | rows.summary() | {"label_source": "supplied"}
    tables = rows.tables() | {
        "utterances": pa.Table.from_pylist([utterance]),
        "ingested": draft.table("FROM ingested WHERE utterance_id = ?", [utterance_id]),
    }
    lost = rewrite_catalog(draft, {utterance_id: utterance_id}, [tables])
    curate_new_utterances(draft, [utterance_id], Workers(1))
    return lost
