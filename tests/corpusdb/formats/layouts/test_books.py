import pytest

from corpusdb.formats.running_text import read_running_text
from corpusdb.limits import MAX_LINE_CHARS

BOOK = "1 The Start\n\nIt was late.\nWe left, at last.\n\n2 The End\n\nIt rained.\nSo we ran."


def names(book):
    return [f"{path.parent.name}/{path.name}" for path in (book.audio, *book.later_audio)]


def test_a_sidecar_is_running_text_of_any_length(source, tmp_path):
    (found,) = source({"a.txt": "word " * MAX_LINE_CHARS}, "a.mp3").recordings
    assert (found.text_file, len(found.text.split())) == (tmp_path / "a.txt", MAX_LINE_CHARS)


def test_markdown_loses_its_marks_and_keeps_its_lines(source):
    text = "---\ntitle: x\n---\n# One\n\nIt *was* [late](http://x).\n![cover](c.png)We left."
    found = source({"a.md": text, "plan.md": "Record more."}, "a.mp3")
    assert (found.recordings[0].text, found.rejects) == ("One It was late. We left.", ())
    assert read_running_text(found.recordings[0].text_file).split("\n")[5] == "It was late."


@pytest.mark.parametrize("path", [".", "tale.txt"])
def test_one_text_spans_the_audio_in_natural_order(source, path):
    files = {"tale.txt": BOOK, "README.txt": "Read by me.", "files.txt": "1.mp3\n2.mp3"}
    found = source(files, "mp3/10.mp3 mp3/2.mp3 mp3/1.mp3 mp3/1.flac", path)
    (book,) = found.recordings
    assert (book.name, book.text_file.name, found.rejects) == ("tale", "tale.txt", ())
    assert names(book) == ["mp3/1.flac", "mp3/2.mp3", "mp3/10.mp3"]
    assert "guessed" in found.warnings[0]


def test_each_folder_is_a_book_of_its_own(source):
    files = {"x/text.txt": BOOK, "y/text.md": BOOK, "z/metadata.csv": "a|Hi."}
    _, x, y = source(files, "x/CD2/1.mp3 x/CD1/1.mp3 y/memo.wav z/a.wav").recordings
    assert (x.name, names(x)) == ("x/text", ["CD1/1.mp3", "CD2/1.mp3"])
    assert (y.name, names(y)) == ("y/text", ["y/memo.wav"])


@pytest.mark.parametrize(
    "files",
    [
        {"one.txt": BOOK, "two.txt": BOOK},
        {"list.txt": "b1|It was late.\nb2|We left."},
        {"list.txt": "b_01 It was late.\nb_02 We left."},
        {"LICENSE.txt": BOOK},
    ],
)
def test_no_book_is_guessed(source, files):
    assert source(files).recordings == ()
