import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.text.phonetics import FEATURE_NAMES, base_phone, base_phones, phone_set
from corpusdb.text.tables import alphabet


@pytest.mark.parametrize(
    ("label", "base"),
    [
        ("AA1", ("aa", 1)),
        ("AH0", ("ax", 0)),
        ("AH2_E", ("ah", 2)),
        ("SH", ("sh", None)),
        ("ˈaɪ", ("aɪ", 1)),
        ("sch", ("sch", None)),
        *((pause, ("pau", None)) for pause in ("", "SIL", "sp", "h#", "<sil>", "ssil")),
    ],
)
def test_base_phone(label, base):
    assert base_phone(label) == base


def test_an_utterance_settles_its_alphabet():
    assert [p for p, _ in base_phones(["S", "i:", "s"])] == ["S", "i:", "s"]
    assert [p for p, _ in base_phones(["S", "IY", "spn"])] == ["s", "iy", "spn"]
    assert base_phones(["m", "ao1"], "zh")[1] == ("ao1", None)
    assert base_phones(["a", "nn", "aa"], "ru") == [("a", None), ("nn", None), ("aa", 1)]


@pytest.mark.parametrize(
    ("lang", "phone", "manner", "is_voiced"),
    [
        ("en", "y", "glide", True),
        ("fr", "y", "vowel", True),
        ("en", "jh", "affricate", True),
        ("es", "t͡ʃ", "affricate", False),
        ("de", "ç", "fricative", False),
        ("de", "S", "fricative", False),
        ("ru", "c", "affricate", False),
        ("ru", "ll", "liquid", True),
        ("zh", "b", "stop", False),
        ("zh", "iang", "vowel", True),
    ],
)
def test_features(lang, phone, manner, is_voiced):
    features = phone_set(lang).features(phone)
    assert (features.manner, features.is_voiced) == (manner, is_voiced)


def test_english_short_vowels():
    short = {p for p in alphabet("arpabet") if phone_set("en").features(p).is_short_vowel}
    assert short == {"aa", "ax", "ah", "eh", "ih", "uh"}


@pytest.mark.parametrize(
    ("lang", "name"), [("en", "arpabet"), ("ru", "festvox-ru"), ("zh", "pinyin")]
)
def test_every_phone_of_a_set_has_its_own_vector(lang, name):
    vectors = {}
    for phone in alphabet(name):
        vectors.setdefault(phone_set(lang).vector(phone).tobytes(), []).append(phone)
    assert [phones for phones in vectors.values() if len(phones) > 1] == []


def test_nearest_crosses_alphabets():
    english = phone_set("en")
    assert english.nearest("sh", ["s", "ʒ", "ʃ", "a"]) == ["ʃ", "s", "ʒ", "a"]
    assert english.nearest("zh", ["pau", "aa", "z", "k"])[0] == "z"


@given(st.text(max_size=5), st.text(max_size=5), st.sampled_from(["en", "ru", "zh", "xx"]))
def test_any_symbol_has_features(a, b, lang):
    phones = phone_set(lang)
    vector = phones.vector(a)
    assert vector.shape == (len(FEATURE_NAMES),) and 0 <= vector.min() <= vector.max() <= 1
    assert phones.distance(a, b) == phones.distance(b, a)
    assert (phones.distance(a, b) == 0) == (a == b)


@pytest.mark.parametrize(
    ("lang", "syllables"),
    [("en", "eh k.s t r ax"), ("en", "s ih ng.er"), ("es", "o m.b ɾ e"), ("ru", "v")],
)
def test_syllabify(lang, syllables):
    found = phone_set(lang).syllabify(syllables.replace(".", " ").split())
    assert ".".join(" ".join(syllable.phones) for syllable in found) == syllables
