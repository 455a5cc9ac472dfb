"""The phones that a user's table lists, once it is seen to be about this corpus."""

from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.phone_rows import read_phone_rows
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import among

LARGEST_ID = 2**63 - 1


def listed_phones(corpus: Corpus, path: Path) -> list[int]:
    """Any corpus has a phone 12, so the columns `utterance` and `phone` must agree, if given."""
    rows = read_phone_rows(path)
    stored = corpus.records(
        "SELECT p.id, u.name AS utterance, p.phone FROM phones p JOIN utterances u "
        f"ON u.id = p.utterance_id WHERE {among('p.id', [min(r.id, LARGEST_ID) for r in rows])}"
    )
    phones = {own.pop("id"): own for own in stored}
    for row in rows:
        if row.id not in phones:
            raise InputError(path, f"the corpus has no phone {row.id}", row.line)
        for column, value in phones[row.id].items():
            if (cell := row.cells.get(column)) and _plain(cell) != _plain(value):
                raise InputError(
                    path,
                    f"phone {row.id} has the {column} {value!r} in this corpus, not {cell!r}. "
                    "If the file is of this corpus all the same, delete that column",
                    row.line,
                )
    return [row.id for row in rows]


def _plain(name: str) -> str:
    """Without what a spreadsheet adds or takes: a guarding quote, and a number's zeros."""
    return name.strip().lstrip("'0")
