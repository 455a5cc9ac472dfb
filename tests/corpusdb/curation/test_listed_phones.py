import pytest

from corpusdb.curation.listed_phones import listed_phones
from corpusdb.errors import CorpusError
from corpusdb.store.corpus import Corpus


@pytest.fixture(scope="module")
def corpus(shared_db):
    with Corpus(shared_db) as opened:
        yield opened


def test_ids_are_read_as_a_spreadsheet_saves_them(corpus, tmp_path):
    ((phone,),) = corpus.rows("SELECT phone FROM phones WHERE id = 12")
    text = f'Misheard\n"word";"Phone_ID";phone\n"a;b";12;{phone}\nc;\n\nd;13.0\n'
    (path := tmp_path / "ids.csv").write_text(text, "utf-16")
    assert listed_phones(corpus, path) == [12, 13]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("phone_id\n1\nx\n", "line 3: phone_id must be"),
        ("id\n1\n", "no column"),
        ('phone_id,word\n1,a\n2,"b\n3,c\n', "line 3: .*quot"),
        ('phone_id,word\n1,"a\n2,b\n3,c"\n', "line 2: a quotation mark"),
        (f"phone_id\n{10**12}\n", "line 2: the corpus has no phone"),
        ("phone_id,utterance\n1,elsewhere\n", "line 2: phone 1 has the utterance"),
        ("phone_id,phone\n1,ñ\n", "line 2: phone 1 has the phone"),
    ],
)
def test_a_file_that_would_flag_other_phones_is_refused(corpus, tmp_path, text, fault):
    (path := tmp_path / "ids.csv").write_text(text, "utf-8")
    with pytest.raises(CorpusError, match=fault):
        listed_phones(corpus, path)
