"""Giving one stored utterance corrected labels."""

from dataclasses import replace

import pyarrow as pa

from corpusdb.curation.automatic_flags import curate_corrected
from corpusdb.curation.phone_arrays import phones_of
from corpusdb.formats.records import Labels
from corpusdb.ingestion.labelling import supplied_script
from corpusdb.store.draft import Draft
from corpusdb.store.provenance import remember_labels
from corpusdb.store.revision import store_units
from corpusdb.store.rewrite import fold_if_large
from corpusdb.store.shards import read_index
from corpusdb.store.units import Units
from corpusdb.text.records import Sentence
from corpusdb.units.rows import UnitRows
from corpusdb.units.scripts import keep_untouched


def relabel(draft: Draft, stored: Units, labels: Labels, sentence: Sentence | None) -> int:
    """`stored` has whole rows, and the labels' times are those of the tables. Returns how many of
    the user's notes were on units that are gone."""
    row = {name: value for name, value in stored.utterance.items() if name != "_row"}
    id, signals = row["id"], draft.signals
    known = next(entry for entry in read_index(signals.folder(id))[0] if entry.id == id)
    entry = replace(known, name=row["name"], speaker=row["speaker"])
    script = supplied_script(labels, sentence, draft.lang, entry, entry.start_s)
    script = keep_untouched(script, stored)
    rows = UnitRows(entry, script, draft.lang, signals.frames(id), draft.audio(id)[0])
    utterance = pa.Table.from_pylist([row | rows.summary() | {"label_source": "supplied"}])
    remember_labels(draft, [(stored, entry)])
    tables = rows.tables() | {"utterances": utterance}
    revision, units = store_units(draft, tables, {id: stored})
    phones = phones_of(units[id], tables["halfphones"])
    curate_corrected(draft, entry.speaker, phones, revision.touched[id])
    fold_if_large(draft)
    return revision.lost_notes
