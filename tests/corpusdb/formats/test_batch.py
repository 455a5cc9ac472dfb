import pytest
from hypothesis import given
from hypothesis import strategies as st
from workbooks import xlsx

from corpusdb.errors import InputError
from corpusdb.formats.batch import read_batch
from corpusdb.formats.filenames import is_safe_filename, safe_relative_path
from corpusdb.limits import MAX_LINE_CHARS


@pytest.fixture
def batch(tmp_path):
    def read(content, name="batch.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read_batch(tmp_path / name, **options)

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
        "a1.wav, Hello, you.\na2.mp3, Room two.",
        "wavs/a1.wav|Hello, you.|2.5\nwavs/a2.wav|Room two.|1.5",
        "Hello, you.|a1.wav\nRoom two.|a2.wav",
        "a1|Hello, you.|happy\na2|Room two.|sad",
        "File Name,Script\na1,Hello, you.\na2,Room two.",
        "DATEINAME;Notiz;Inhalt\na1;laut;Hello, you.\na2;;Room two.",
        "Имя файла\tТекст\na1\tHello, you.\na2\tRoom two.",
        "ID|What to say\na1|Hello, you.\na2|Room two.",
        "Cue|Text|Notes\na1|Hello, you.|Say it with a smile.\na2|Room two.|",
        "| id | text |\n|---|:--|\n| a1 | Hello, you. |\n| a2 | Room two. |",
        "a1 Hello, you.\na2: Room two.",
        '{"id":"a1","text":"Hello, you.","n":[1]}\n{"id":"a2","sentence":"Room two."}',
        '[{"file": "a1.wav", "text": "Hello, you."},\n {"file": "a2.wav", "text": "Room two."}]',
        '{"prompts": [["a1", "Hello, you."], ["a2", "Room two."]]}',
        '{\n "a1": "Hello, you.",\n "a2": "Room two."\n}',
        xlsx([["a1", "Hello, you."], ["a2", "Room two."]]),
        xlsx([["Prompts"], [], ["Text", "Name"], ["Hello, you.", "a1"], ["Room two.", "a2"]]),
        '( a1 "Hello, you." )\n(a2 "Room two.")',
    ],
    ids=lambda content: content if isinstance(content, str) else "xlsx",
)
def test_forms_of_the_same_batch(batch, text):
    lines = [(line.name, line.text, line.error) for line in batch(text)]
    assert lines == [("a1", "Hello, you.", None), ("a2", "Room two.", None)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", 'text\n"Hello, you."\nRoom two.'),
        ("a.csv", "Hello, you.\nRoom two."),
        ("a.csv", 'Sentence,Mood\n"Hello, you.",sad\nRoom two.,sad'),
        ("a.csv", 'Tunnus,Teksti\nt1,"Hello, you."\nt2,Room two.'),
        ("a.csv", 'main menu,"Hello, you."\nlast words,Room two.'),
        ("a.txt", "welcome,Hello, you.\ngoodbye,Room two."),
        ("a.txt", "SENTENCES\nHello, you.\nRoom two."),
        ("a.txt", "1. Hello, you.\n2. Room two."),
        ("a.txt", "9) Hello, you.\n\n10) Room two."),
        ("a.txt", "[00:01.00]Hello, you.\n[00:02.50]Room two."),
        ("a.txt", "[00:00.000 --> 00:02.000]  Hello, you.\n[00:02.000 --> 00:04.000]  Room two."),
        ("a.txt", "0:00:00.000,0:00:02.000\nHello, you.\n\n0:00:02.000,0:00:04.000\nRoom two."),
        ("a.txt", "0.000000\t2.000000\tHello, you.\n2.000000\t4.000000\tRoom two."),
        ("a.txt", "1\n00:00:00,000 --> 00:00:02,000\nHello,\nyou.\n\n2\n0:02 --> 0:04\nRoom two."),
        (
            "a.vtt",
            "WEBVTT\n\n00:00.0 --> 00:02.0\n<v A>Hello, you.\n\n00:02.0 --> 00:04.0\nRoom two.",
        ),
        ("a.csv", 'No.,Text\n1,"Hello,\nyou."\n2,Room two.'),
        ("a.csv", 'Foo,Bar\nwelcome,"Hello,\nyou."\nbye,Room two.'),
        ("a.csv", 'text,\n"Hello, you.",\nRoom two.,'),
        ("a.csv", '00:00:01,00:00:02,"Hello, you."\n00:00:02,00:00:04,Room two.'),
        ("a.txt", "0:00\nHello, you.\n0:04\nRoom two."),
        ("a.txt", "a|Hello, you.\nb|Room two.,"),
        ("a.json", '```json\n// note\n{"hi": "Hello, you.", "message": "Room two."}\n```'),
        ("a.json", '{"id": {"0": "a", "1": "b"}, "text": {"0": "Hello, you.", "1": "Room two."}}'),
        ("a.json", '["Hello, you.", "Room two."]'),
        ("a.jsonl", '"Hello, you."\n{"text": "Room two."}'),
    ],
)
def test_only_the_texts_are_spoken(batch, name, text):
    lines = [(line.text, line.error) for line in batch(text, name)]
    assert lines == [("Hello, you.", None), ("Room two.", None)]


@pytest.mark.parametrize(
    "text",
    [
        "text\nline\nword",
        "1 apple\n2 apples\n3 apples",
        "1984. A year.\n12. A dozen.",
        "10:30 is fine.\n11:45 is late.",
        "10:30\n11:45",
        "1,000 men\n2,500 women",
        "B52 bombers flew.\nA4 paper is cheap.",
        "Well, yes.\nNo, thanks.",
        "你好,世界。\n再见,朋友。",
        '["Hello," she said.]\n{Braces} too.',
    ],
)
def test_what_only_looks_like_ids_is_spoken(batch, text):
    warnings = []
    assert [line.text for line in batch(text, warn=warnings.append)] == text.split("\n")
    assert warnings == []


@pytest.mark.parametrize(
    "notes", [("greeting prompt", "refusal prompt"), ("Said at the start.", "Yes is refused.")]
)
def test_a_note_is_never_spoken_unasked(batch, notes):
    text = "a|Yes|{}\nb|No|{}".format(*notes)
    with pytest.raises(InputError, match=r"column 3 .* --columns id,text,- or --columns id,-,text"):
        batch(text)
    assert [line.text for line in batch(text, columns="id,text,-")] == ["Yes", "No"]
    assert tuple(line.text for line in batch(text, columns="text=3")) == notes


def test_an_id_or_a_note_is_not_spoken_for_a_missing_text(batch):
    lines = batch(xlsx([["Cover"]], [["id", "text"], ["a", "Hi."], ["b"]]), "a.xlsx")
    assert [(line.name, line.error) for line in lines] == [
        ("a", None),
        ("b", "there is no text to speak"),
    ]
    assert "third column" in batch("a|Yes|Yes\nb|No|refusal prompt\nc|So|So")[1].error


def test_what_a_batch_leaves_out_is_named(batch):
    warnings = []
    batch("id,speaker,text\na,ann,Hi.", warn=warnings.append)
    assert "not used: column 'speaker'" in warnings[0]
    assert batch("1. a|b\n2. c", columns="text")[0].text == "1. a|b"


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


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "; Sounds\nname: It's me, Zoé.\ntext: Bye."),
        ("a.txt", "name=It's me, Zoé.\ntext = Bye."),
        ("a.yaml", "---\nname: 'It''s me, Zoé.'\ntext: Bye. # last"),
        ("a.properties", "# Sounds\nname=It's me,\\nZo\\u00e9.\ntext:Bye."),
        ("a.json", """{"name": "It's me, Zoé.", "text": "Bye."}"""),
    ],
)
def test_keys_are_ids(batch, name, text):
    lines = [(line.name, line.text) for line in batch(text, name)]
    assert lines == [("name", "It's me, Zoé."), ("text", "Bye.")]


@pytest.mark.parametrize(
    "text", ["Note: bring a coat.\nWarning: ice.", "note: bring a coat.", "x = 5\ny = 6"]
)
def test_prose_with_colons_stays_whole(batch, text):
    assert [line.text for line in batch(text)] == text.split("\n")


def test_nested_json(batch):
    lines = batch('{"menu": {"go": "Start", "sub": {"quit": "Quit"}}, "title": "Hi."}', "a.json")
    expected = {"menu.go": "Start", "menu.sub.quit": "Quit", "title": "Hi."}
    assert {line.name: line.text for line in lines} == expected


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [("a.yaml", "menu:\n  go: Start", "line 1"), ("a.txt", "a|Ann|Yes\nb|Bob|No", "id,-,text")],
)
def test_doubtful_batches_are_refused(batch, name, text, cause):
    with pytest.raises(InputError, match=cause):
        batch(text, name)


@pytest.mark.parametrize("row", ["00:00:0{0}:00,00:00:0{0}:12,{1}", "00:00:0{0};00 {1}"])
def test_frame_time_codes_are_not_spoken(batch, row):
    lines = batch(f"{row.format(1, 'Hi.')}\n{row.format(2, 'Bye.')}", "a.csv")
    assert [(line.text, line.error) for line in lines] == [("Hi.", None), ("Bye.", None)]


def test_a_number_in_a_spreadsheet_gets_a_warning(batch):
    notes = []
    rows = [["id", "text"], ["Time", "09:30:00"], ["half", 0.5]]
    assert len(batch(xlsx(rows), "a.xlsx", warn=notes.append)) == 2
    assert "line 2: 2 of the texts are bare numbers" in notes[0]
