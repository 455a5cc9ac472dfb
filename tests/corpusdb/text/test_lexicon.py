import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.errors import InputError
from corpusdb.text.lexicon import format_pronunciation, parse_pronunciation, read_lexicon
from corpusdb.text.records import Syllable

PHONES = st.lists(st.text("aS1.:(ˈʃ@", min_size=1, max_size=3), min_size=1, max_size=3).map(tuple)
SYLLABLES = st.builds(Syllable, PHONES, st.integers(0, 2), st.integers(0, 6))


def read(tmp_path, text, lang="en", encoding="utf-8"):
    path = tmp_path / "lexicon.txt"
    path.write_text(text, encoding=encoding)
    found = read_lexicon(path, lang)
    return {word: [format_pronunciation(form) for form in forms] for word, forms in found.items()}


@given(st.lists(SYLLABLES, max_size=4).map(tuple), st.sampled_from(["en", "zh", "xx"]))
def test_the_stored_form_loses_nothing(form, lang):
    assert parse_pronunciation(format_pronunciation(form), lang) == form


@pytest.mark.parametrize(
    "text",
    [
        ";;; notes\nDATA  D EY1 T AH0\nDATA(2)  D AE1 T AH0 # also\n",
        "data\t0.99\t0.1\t1.0\t1.0\tD EY1 T AH0\ndata\t1\tD AE1 T AH0\n<unk>\tspn\n",
        'Word,Pronunciation\r\n"data","D EY1 T AH0"\r\n,\r\nData, d ae1 t ah0\r\n',
        "sep=;\ndata;D EY1 T AH0;\ndata;D AE1 T AH0;\n",
        "data (d ey)1 (t ax)0\ndata|D AE1 . T AH0",
        "data\tD EY1 T AH0\tD AE1 T AH0",
        "My words\nphones,word,note\nD EY1 T AH0,data,checked\nD AE1 T AH0,data,",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_layouts(tmp_path, text, encoding):
    expected = {"data": ["(d ey)1 (t ax)0", "(d ae)1 (t ax)0"]}
    assert read(tmp_path, text, encoding=encoding) == expected


def test_other_alphabets(tmp_path):
    assert read(tmp_path, "mucho\t/ˈmutʃo/\n", "es") == {"mucho": ["(m u)1 (tʃ o)0"]}
    assert read(tmp_path, "sch S\nsie z i:", "de") == {"sch": ["(S)0"], "sie": ["(z i:)0"]}
    assert read(tmp_path, "行 hang2\n好 h ao3", "zh") == {"行": ["(h ang)0:2"], "好": ["(h ao)0:3"]}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cat K AE1 T\ndog\n", "line 2: expected a word and then its phones"),
        ("cat K AE1 T\ndog D OX1 G\n", "line 2: .*'OX1'"),
        ("new york N UW1 Y AO1 R K", "line 1: .*'york'"),
        ("new york\tN UW1 Y AO1 R K", "line 1: .*one word"),
        ("nginx,engine ex", "line 1: .*'engine'"),
        (";;; nothing\n", "no entries"),
    ],
)
def test_faults(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)


def test_a_lexicon_that_was_copied_with_its_markdown_fence(tmp_path):
    (tmp_path / "a.tsv").write_text("```tsv\ncat\tK AE1 T\n```\n")
    assert read_lexicon(tmp_path / "a.tsv", "en") == {
        "cat": (parse_pronunciation("(k ae t)1", "en"),)
    }
