import zlib
from itertools import product

import numpy as np
import pytest

from corpusdb.text.english import cmu
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.letter_to_sound.cache import lexicon_model
from corpusdb.text.letter_to_sound.training import train
from corpusdb.text.lexicon import format_pronunciation, parse_pronunciation

SOUNDS = {"sh": "ʃ", "x": "k s", "m": "m", "t": "t", "ll": "j"}
LEXICON = {
    f"{c}{v}{d}{w}": (parse_pronunciation(f"{SOUNDS[c]} ˈ{v} {SOUNDS[d]} {w}", "xx"),)
    for c, v, d, w in product(SOUNDS, "aiu", SOUNDS, "aiu")
    if (c, d) != ("sh", "x")
}


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    return tmp_path / "cache"


def guess():
    return format_pronunciation(lexicon_model(LEXICON, "xx").pronounce("shaxi", "xx"))


def test_held_out_english_words():
    entries = [entry for entry in cmu.entries() if entry[0].isalpha()]
    held_out = {word for word, _ in entries if zlib.crc32(word.encode()) % 400 == 0}
    model = train(entry for entry in entries if entry[0] not in held_out)

    def phones(form):
        return [phone for syllable in form for phone in syllable.phones]

    right = [
        phones(model.pronounce(w, "en")) in map(phones, cmu.look_up(w, True)) for w in held_out
    ]
    assert np.mean(right) >= 0.65


def test_probabilities_sum_to_one_in_every_context(cache):
    model = lexicon_model(LEXICON, "xx")
    pairs = np.arange(len(model.letters))
    for node in range(0, len(model.shorter), 17):
        _, costs = model._step(np.full(len(pairs), node), pairs)
        assert np.exp(-costs).sum() == pytest.approx(1, abs=0.01)


def test_a_lexicon_alone_serves_a_language(cache):
    (sentence,) = FrontEnd("xx", LEXICON).sentences("Mata shaxi, qop 7.")
    assert [(word.source, " ".join(word.phones)) for word in sentence.words] == [
        ("user", "m a t a"),
        ("lts", "ʃ a k s i"),
    ]
    assert sentence.unspoken == ("qop", "7")


def test_the_model_is_kept_and_a_damaged_one_is_replaced(cache):
    assert guess() == "(ʃ a k)1 (s i)0"
    (keys,) = cache.glob("corpusdb/*/keys.npy")
    written = keys.stat()
    guess()
    assert keys.stat().st_mtime_ns == written.st_mtime_ns
    keys.write_bytes(keys.read_bytes()[:200])
    assert guess() == "(ʃ a k)1 (s i)0"
    assert keys.stat().st_size == written.st_size


def test_no_cache_folder_is_needed(cache):
    cache.write_text("a file is in the way")
    assert guess() == "(ʃ a k)1 (s i)0"


@pytest.mark.parametrize("phones", ["a", "a b c d e f g"])
def test_a_lexicon_of_one_word(cache, phones):
    lexicon = {"a": (parse_pronunciation(phones, "xx"),)}
    assert lexicon_model(lexicon, "xx").pronounce("b", "xx") == ()
