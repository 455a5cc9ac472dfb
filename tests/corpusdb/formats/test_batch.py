import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.errors import InputError
from corpusdb.formats.batch import read_batch
from corpusdb.formats.filenames import is_safe_filename, safe_relative_path
from corpusdb.limits import MAX_LINE_CHARS


@pytest.fixture
def batch(tmp_path):
    def read(text):
        (tmp_path / "batch.txt").write_text(text, encoding="utf-8")
        return read_batch(tmp_path / "batch.txt")

    return read


@pytest.mark.parametrize(
    "text",
    [
        "a1|Hello, you.\na2|Room two.",
        " a1.WAV | Hello, you. |\n\na2.wav | Room two.",
        "a1\tHello, you.\na2\tRoom two.",
        'a1\t"Hello, you."\na2\tRoom two.',
        "a1|Hello, you.|Hello, you.\na2|Room 2.|Room two.",
        "a1|Hello, you.\na2|Room 2.|Room two.",
        "a1|ann|Hello, you.\na2|ann|Room two.",
        "id|text\na1|Hello, you.\na2|Room two.",
        'My prompts\nText,ID\n"Hello, you.",a1\nRoom two.,a2\n,',
        "id,text\na1,Hello, you.\na2,Room two.",
        'sep=|\n# note\na1|Hello,\xa0you.\na2|"Room\ntwo."',
        "My prompts\n\na1|Hello, you.\na2|Room two.",
        "a1;Hello, you.\na2;Room two.",
        'a1,"Hello, you."\na2,Room two.',
        '"a1|Hello, you."\na2|Room two.',
        '( a1 "Hello, you." )\n(a2 "Room two.")',
    ],
)
def test_forms_of_the_same_batch(batch, text):
    lines = [(line.name, line.text, line.error) for line in batch(text)]
    assert lines == [("a1", "Hello, you.", None), ("a2", "Room two.", None)]


def test_bare_lines_are_named_by_their_number_and_kept_whole(batch):
    texts = ["Well, yes", "R2D2, come here; now", '"No," he said', "1,000 men", "name, text"]
    lines = batch("\n\n".join(texts))
    assert [line.text for line in lines] == texts
    assert [line.name for line in lines] == ["0001", "0003", "0005", "0007", "0009"]


def test_bare_lines_among_named_ones_are_spoken(batch):
    lines = batch('Good morning\n"It opens\nand closes."\na1|One.\na2|Two.')
    assert [line.name for line in lines] == ["0001", "0002", "0003", "a1", "a2"]


def test_a_bad_line_does_not_stop_the_others(batch):
    long = "x" * (MAX_LINE_CHARS + 1)
    lines = batch(f"a|One.\nA|Two.\nb|\n../c|Up.\n/d|Root.\n{long}\ne|This|or that\nf|Fine.")
    causes = [None, "duplicate", "no text", "file name", "file name", "limit", "columns", None]
    for line, cause in zip(lines, causes, strict=True):
        assert line.error is None if cause is None else cause in line.error


def test_an_empty_batch_is_refused(batch):
    with pytest.raises(InputError, match="no text"):
        batch(" \n")


@pytest.mark.parametrize("name", ["", ".", "..", "a/b", "a\\b", "C:x", "nul", "a\n", "é" * 101])
def test_unsafe_names(name):
    assert not is_safe_filename(name)


def test_safe_names_are_kept():
    assert safe_relative_path("ann/été 1.2").parts == ("ann", "été 1.2")


@given(st.lists(st.text("./\\:aé \0") | st.text(), min_size=2, max_size=2, unique=True))
def test_any_names_map_to_distinct_safe_paths(names):
    first, second = map(safe_relative_path, names)
    assert first != second
    assert first.parts and all(map(is_safe_filename, first.parts))
