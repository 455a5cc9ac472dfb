"""The phones that a user's table lists, once it is seen to be about this corpus."""

from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.tables.sheets import read_sheet
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import among

ID = "phone_id"


def listed_phones(corpus: Corpus, path: Path) -> list[int]:
    """Any corpus has a phone 12, so the columns `utterance` and `phone` must agree, if given."""
    if (sheet := read_sheet(path, [ID])) is None:
        raise InputError(path, f"no column has the heading {ID}")
    rows = [(row.integer(ID), row) for row in sheet if row[ID]]
    ids = [id for id, _ in rows]
    stored = corpus.records(
        "SELECT p.id, u.name AS utterance, p.phone FROM phones p "
        f"JOIN utterances u ON u.id = p.utterance_id WHERE {among('p.id', ids)}"
    )
    phones = {own.pop("id"): own for own in stored}
    for id, row in rows:
        if any("\n" in cell for cell in row.cells.values()):
            # Two stray marks would hide the rows between them.
            raise row.fault("a quotation mark opens a cell that runs past its line")
        if id not in phones:
            raise row.fault(f"the corpus has no phone {id}")
        for column, value in phones[id].items():
            # A spreadsheet drops a number's leading zeros.
            if row[column] and row[column].lstrip("0") != value.lstrip("0"):
                raise row.fault(
                    f"phone {id} has the {column} {value!r} in this corpus, not {row[column]!r}. "
                    "If the file is of this corpus all the same, delete that column"
                )
    return ids
