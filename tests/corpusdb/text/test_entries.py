"""Where an entry holds, what `--like` makes, and the reasons that are given."""

import pytest

from corpusdb.errors import CorpusError
from corpusdb.text.english import cmu
from corpusdb.text.explaining import explain_text, sounds_like, written_phones
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.lexicon import parse_pronunciation, read_lexicon
from corpusdb.text.lexicon_words import checked_word
from corpusdb.text.sounds_like import read_likeness
from corpusdb.text.typed_phones import read_phones

ZOOP = (parse_pronunciation("z uw1 p", "en"),)


def phones(text, lexicon, lang="en"):
    sentences = FrontEnd(lang, lexicon).sentences(text)
    return " | ".join(" ".join(word.phones) for own in sentences for word in own.words)


@pytest.mark.parametrize(
    ("entry", "text", "said"),
    [
        ("Siobhan", "SIOBHAN Siobhán", "z uw p | z uw p"),
        ("Siobhán", "Siobhan’s Siobhans", "z uw p s | z uw p s"),
        ("Jose", "José", "z uw p"),
        ("SQL", "SQL's SQLs", "z uw p s | z uw p s"),
        ("SQL", "MySQL SQL-like", "m ay | z uw p | z uw p | l ay k"),
        ("Dr", "Dr. Lee", "z uw p | l iy"),
        ("St.", "St. Lee, St Lee", "z uw p | l iy | s ey n t | l iy"),
        ("R2D2", "R2D2's", "z uw p s"),
        ("Wi‑Fi", "Wi-Fi-like", "z uw p | l ay k"),
        ("O’Neil", "O'Neil's", "z uw p s"),
        (".NET", ".NET net", "z uw p | n eh t"),
        ("kg", "5kg", "f ay v | z uw p"),
        ("z", "XZ", "eh k s | z uw p"),
        ("route", "routes routed", "z uw p s | z uw p t"),
        ("record", "records", "z uw p s"),
    ],
)
def test_an_entry_holds_for_each_form_of_its_word(entry, text, said):
    assert phones(text, {checked_word(entry): ZOOP}) == said


def test_an_entry_leaves_other_words_alone():
    words = "hi car doe rosé mère resume http st record"
    text = "His caring does Rose a mere résumé, HTTPS and https, 1st recorded."
    assert phones(text, dict.fromkeys(words.split(), ZOOP)) == phones(text, {})


def test_a_dotted_entry_ends_no_sentence():
    front_end = FrontEnd("en", {"bldr.": ZOOP})
    assert len(list(front_end.sentences("Ask Bldr. Lee. He is a bldr. Then go."))) == 3


def test_a_whole_dictionary_overrules_spelling_only_where_it_parts_from_cmudict():
    lexicon = dict.fromkeys([f"w{n}" for n in range(2000)] + ["sql", "us"], ZOOP)
    assert phones("SQL, the US", lexicon).split(" | ")[::2] == ["z uw p", "y uw"]


def test_in_other_languages_an_entry_holds_beside_an_apostrophe():
    lexicon = {"siobhan": (parse_pronunciation("ʃ i v ˈɔ n", "fr"),)}
    assert phones("d'Siobhan", lexicon, "fr") == "d ʃ i v ɔ n"
    assert phones("Siobhan's Siobhans", lexicon, "en-gb") == "ʃ i v ɔ n z | ʃ i v ɔ n z"


def test_a_file_with_decomposed_accents_matches(tmp_path):
    (tmp_path / "words").write_text("Zoe\u0308 Z UW1 P\n", encoding="utf-8")
    assert phones("Zoë", read_lexicon(tmp_path / "words", "en")) == "z uw p"


@pytest.mark.parametrize("line", ["Niamh,neev", "Siobhan,shiv AWN", "Saoirse\tSEER-sha"])
def test_a_file_of_respellings_is_pointed_to_like(tmp_path, line):
    (tmp_path / "words.csv").write_text(f"{line}\n")
    with pytest.raises(CorpusError, match="--like"):
        read_lexicon(tmp_path / "words.csv", "en")


def test_a_word_that_csv_guards_is_read_from_any_column(tmp_path):
    (tmp_path / "words.csv").write_text("phones,word\n(z uw p)1,'@home\n")
    assert read_lexicon(tmp_path / "words.csv", "en") == {"@home": ZOOP}


@pytest.mark.parametrize(
    ("word", "cause"),
    [("New York", "one by one"), ("Yahoo!", "write 'yahoo'"), (",", "alone"), (" ", "empty")],
)
def test_a_word_that_no_text_can_match_is_refused(word, cause):
    with pytest.raises(CorpusError, match=cause):
        checked_word(word)


@pytest.mark.parametrize(
    ("lang", "like", "said", "guessed"),
    [
        ("en", "shiv on", "sh ih0 v aa1 n", "on"),
        ("en", "shiv AWN", "sh ih0 v ao1 n", ""),
        ("en", "SHIV-awn", "sh ih1 v ao0 n", ""),
        ("en", "shivAWN", "sh ih0 v ao1 n", ""),
        ("en", "sequel", "s iy1 k w ax0 l", ""),
        ("en", "engine EX", "eh2 n jh ax0 n eh1 k s", ""),
        ("en", "SEER sha", "s iy1 r sh ax0", ""),
        ("en", "mel lee", "m eh1 l iy0", "mel"),
        ("en", "B B C", "b iy0 b iy0 s iy1", "C"),
        ("en", "a b c", "ey0 b iy0 s iy1", "c"),
        ("en", "SEER-shə", "s iy1 r sh ax0", ""),
        ("en", "shə-VAWN", "sh ax0 v ao1 n", ""),
        ("en", "PEE-tər", "p iy1 t er0", ""),
        ("en", "MY-kl", "m ay1 k ax0 l", ""),
        ("en", "MAR-tn", "m aa1 r t ax0 n", ""),
        ("en", "BUT-n", "b ah1 t ax0 n", ""),
        ("en", "MON-i-ka", "m aa1 n ih0 k ax0", ""),
        ("en", "an-JEL-i-ka", "ae0 n jh eh1 l ih0 k ax0", ""),
        ("en", "shi-VON", "sh ih0 v aa1 n", ""),
        ("en", "EH-ri-ka", "eh1 r ih0 k ax0", ""),
        ("en", "NIK-i", "n ih1 k iy0", ""),
        ("en", "st-EE-vn", "s t iy1 v ax0 n", ""),
        ("en", "AVE-ree", "ey1 v r iy0", ""),
        ("en", "dr-OO", "d r uw1", ""),
        ("en", "LOW-kee", "l ow1 k iy0", ""),
        ("en", "YACHT club", "y aa1 t k l ax0 b", ""),
        ("es", "chi BON", "tʃ i b ˈo n", ""),
        ("es", "ca sa", "k ˈa s a", "ca"),
        ("zh", "chong2 qing4", "ch ong2 q ing4", ""),
    ],
)
def test_pieces_become_one_word_with_one_main_stress(lang, like, said, guessed):
    form, piece, _ = read_likeness(like, FrontEnd(lang))
    assert (written_phones(form, lang), piece) == (said, guessed)


@pytest.mark.parametrize(
    ("like", "cause"),
    [
        ("SHIV on AWN", "one main stress"),
        ("--", "pieces"),
        *((like, "cannot be read") for like in ("да", "ʃə-VAWN", "KĀ-tee", "sh@-VAWN", "shi'von")),
        *((like, "no vowel") for like in ("ST-even", "DR-oo")),
        *((like, "is phones") for like in ("sh ih0 v ao1 n", "SH IH0 V AO1 N", "k ae t")),
    ],
)
def test_an_unclear_likeness_is_refused(like, cause):
    with pytest.raises(CorpusError, match=cause):
        read_likeness(like, FrontEnd())


@pytest.mark.parametrize(
    ("like", "spelt"),
    [("S Q L", ()), ("MON-i-ka", ()), ("my SQL", ("SQL",)), ("x RAY", ("x",)), ("fbi", ("fbi",))],
)
def test_pieces_that_are_spelt_out_are_named(like, spelt):
    assert read_likeness(like, FrontEnd()).spelt == spelt


@pytest.mark.parametrize(
    ("word", "spelt"),
    [("padding", "PAD-ing"), ("measure", "MEZH-ur"), ("idea", "eye-DEE-uh"), ("book", "buuk")],
)
def test_a_respelling_reads_back_as_the_same_phones(word, spelt):
    form = cmu.look_up(word)[0]
    assert sounds_like(form, "en") == spelt
    again = read_likeness(spelt, FrontEnd()).pronunciation
    assert [(s.phones, s.stress == 1) for s in again] == [(s.phones, s.stress == 1) for s in form]


@pytest.mark.parametrize(
    ("lang", "typed", "advice"),
    [
        ("en", "f ii l", "nearest are: iy ih"),
        ("en", "shiv on", "--like"),
        ("en", "(f xx)1", "'xx' is not"),
        ("en", "(f iy)1 l", "as syllables"),
        ("es", "SH IH0 V", "in use are: a s"),
        ("zh", "xyz3", "iang"),
    ],
)
def test_an_unknown_phone_is_refused_with_the_valid_ones(lang, typed, advice):
    with pytest.raises(CorpusError, match=advice):
        read_phones("word", typed, lang, {"a", "s"})


def test_each_word_says_why_it_is_said_so():
    text = "Siobhan's cat bookworms Blorptastic XYZ $5"
    found = explain_text(text, FrontEnd("en", {"siobhan": ZOOP}))
    assert [(own.said[0].source, own.said[0].why) for own in found] == [
        ("user", "derived from 'siobhan' in your lexicon"),
        ("lexicon", "the dictionary"),
        ("lexicon", "derived from 'bookworm' in the dictionary"),
        ("lts", "letter-to-sound, a guess from its spelling"),
        ("lexicon", "'XYZ' is spelt out"),
        ("lexicon", "'$5' is normalized to words; then the dictionary"),
    ]
