import pytest
from workbooks import xlsx

from corpusdb.errors import InputError
from corpusdb.formats.tables.names import read_names
from corpusdb.formats.tables.sheets import read_sheet
from corpusdb.formats.textfile import read_text
from corpusdb.text.lexicon import read_lexicon


@pytest.fixture
def book(tmp_path):
    def write(*sheets):
        (tmp_path / "a.xlsx").write_bytes(xlsx(*sheets))
        return tmp_path / "a.xlsx"

    return write


def test_names(book):
    assert read_names(book([[7], [8.0], ["u1"]])) == ["7", "8", "u1"]
    assert read_names(book([["note", "utterance"], [None, 7], ["x", "u1"]])) == ["7", "u1"]


def test_labels(book):
    rows = read_sheet(book([[], ["Phone ID", "label"], [12.0, 'a "b", c']]), ["label"])
    assert [(row.line, row.integer("phone_id"), row["label"]) for row in rows] == [
        (3, 12, 'a "b", c')
    ]


def test_a_lexicon(book):
    lexicon = read_lexicon(book([["Word", "Phones"], ["kettle", "k eh1 t ax l"]]), "en")
    assert [phone for own in lexicon["kettle"][0] for phone in own.phones] == [
        "k", "eh", "t", "ax", "l",
    ]  # fmt: skip


def test_no_sheet_is_passed_over_in_silence(book):
    with pytest.raises(InputError, match="sheets 'S1', 'S3'"):
        read_names(book([["u1"]], [], [["u2"]]))


def test_what_is_no_table(book):
    path = book([["u1"]])
    with pytest.raises(InputError, match="spreadsheet"):
        read_text(path)
    path.write_bytes(path.read_bytes()[:200])
    with pytest.raises(InputError, match="damaged"):
        read_names(path)
