import string

import pytest

from corpusdb.errors import CorpusError
from corpusdb.text.frontend import FrontEnd


def words(text, lang="en", name_characters=True):
    return [w for own in FrontEnd(lang).sentences(text, name_characters) for w in own.words]


def said(text, lang="en"):
    return " ".join(word.text for word in words(text, lang))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (".", "dot"),
        (" ", "space"),
        (" \n", "space"),
        ("\r\n", "new line"),
        ("<\n", "less than"),
        ("A", "capital a"),
        ("e\u0301", "e with acute"),
        ("Ж", "capital cyrillic zhe"),
        ("—", "em dash"),
        ("，", "comma"),
        ("❤\ufe0f", "heavy black heart"),
        (":-)", "colon dash close parenthesis"),
        ("-----", "five dash"),
        ("\x07", "character seven"),
        ("да", "cyrillic de cyrillic a"),
        ("A cat, 3.5.", "a cat three point five"),
    ],
)
def test_names(text, name):
    assert said(text) == name


def test_a_is_the_letter_only_alone():
    assert words("a")[0].phones == words("à")[0].phones == ("ey",)
    assert words("a cat")[0].phones == ("ax",)


def test_every_key_sounds_unlike_the_others():
    keys = string.ascii_letters + string.digits + string.punctuation + " \t\n"
    assert len({tuple(word.phones for word in words(key)) for key in keys}) == len(keys)


def test_names_are_given_only_on_request():
    with pytest.raises(CorpusError, match="nothing to speak"):
        words(".", name_characters=False)


@pytest.mark.parametrize(
    ("lang", "dot"), [("es", "punto"), ("ru", "точка"), ("zh", "点"), ("fi", "dot")]
)
def test_other_languages_are_never_silent(lang, dot):
    assert said(".", lang) == dot
    assert all(words(key, lang) for key in string.punctuation + "bZ7 ж你😀\x07\u0301")
