import pytest
from speech import SENTENCES

from corpusdb.formats.records import Interval, Labels
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.label_fit import misfits

SAMPA = {"ax": "@", "ih": "I", "iy": "i", "dh": "D", "sh": "S", "ae": "{", "eh": "E", "ah": "V"}
CODES = {}
SPELLINGS = {
    "arpabet": str.upper,
    "sampa": lambda phone: SAMPA.get(phone, phone),
    "codes": lambda phone: CODES.setdefault(phone, f"p{len(CODES)}"),
}


@pytest.fixture(scope="module")
def sentences():
    return list(map(FrontEnd("en").transcript, SENTENCES))


def labels_of(sentence, spell=str):
    phones = [spell(phone) for word in sentence.words for phone in word.phones]
    del phones[5]  # Speech is never just as the lexicon has it.
    return Labels(tuple(map(Interval, ["sil", *phones, "sil"])))


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_only_the_labels_of_another_sentence_are_found(sentences, spelling):
    labelled = [(labels_of(own, SPELLINGS[spelling]), own) for own in sentences]
    assert not any(misfits(labelled, "en"))
    assert not any(misfits([own], "en")[0] for own in labelled)
    labelled[2] = labelled[0][0], sentences[2]
    assert [at for at, wrong in enumerate(misfits(labelled, "en")) if wrong] == [2]


def test_a_shifted_list_is_found_and_so_is_one_file_alone(sentences):
    labelled = list(zip(map(labels_of, sentences[1:]), sentences, strict=False))
    assert all(misfits(labelled, "en"))
    assert misfits(labelled[:1], "en") == [True]


def test_a_word_that_the_aligner_did_not_know_is_no_mismatch():
    labels = Labels(tuple(map(Interval, ["DH", "AH0", "spn"])))
    assert misfits([(labels, FrontEnd("en").transcript("The archaeopteryx"))], "en") == [False]
