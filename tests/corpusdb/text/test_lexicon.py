import pytest
from hypothesis import given
from hypothesis import strategies as st
from workbooks import xlsx

from corpusdb.errors import InputError
from corpusdb.progress import Recorder
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.lexicon import format_pronunciation, parse_pronunciation, read_lexicon
from corpusdb.text.records import Syllable
from corpusdb.text.stored_lexicon import StoredLexicon, phones_of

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
        "data\t0.99\t0.1\t1.0\t1.0\tD EY1 T AH0\ndata\t0.5\tD AE1 T AH0\n<unk>\tspn\n",
        'Word,Pronunciation\r\n"data","D EY1 T AH0"\r\n,\r\nData, d ae1 t ah0\r\n',
        "sep=;\ndata;D EY1 T AH0;\ndata;D AE1 T AH0;\n",
        "data (d ey)1 (t ax)0\ndata|D AE1 . T AH0",
        "data\tD EY1 T AH0\tD AE1 T AH0",
        "data\xa0D\xa0EY1\xa0T\xa0AH0\ndata\tD\xa0AE1\xa0T\xa0AH0",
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


def warned(tmp_path, text, lang="en", encoding="utf-8"):
    """The lexicon and its warnings."""
    (tmp_path / "a.dict").write_text(text, encoding=encoding)
    progress = Recorder()
    return read_lexicon(tmp_path / "a.dict", lang, progress), "\n".join(progress.warnings)


def said(lexicon, text, lang="en"):
    words = FrontEnd(lang, lexicon).transcript(text).words
    return [" ".join(word.phones) for word in words]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("dog", "expected a word and then its phones"),
        ("kettle\tn\t", "expected a word and then its phones"),
        ("dog D OX1 G", "'OX1'"),
        ("dog d o g", "'o' is not an ARPAbet phone"),
        ("new york N UW1 Y AO1 R K", "'york'"),
        ("new york\tN UW1 Y AO1 R K", "one word"),
        ("vitamin d V AY1 T AH0 M IH0 N D IY1", "one word, not for 'vitamin d'"),
        ("vitamin a V AY1 T AH0 M IH0 N EY1", "one word, not for 'vitamin a'"),
        ("nginx,engine ex", "'engine'"),
    ],
)
def test_an_odd_line_is_a_warning_unless_most_are(tmp_path, line, cause):
    lexicon, warnings = warned(tmp_path, f"cat K AE1 T\n{line}\ncow K AW1\n")
    assert list(lexicon) == ["cat", "cow"]
    assert "a.dict, line 2: " in warnings and cause in warnings
    with pytest.raises(InputError, match=r"line 2: .* 2 of its 3 entries"):
        read(tmp_path, "cat K AE1 T\ndog\n" + line.replace("d o g", "?"))


def test_an_empty_lexicon(tmp_path):
    with pytest.raises(InputError, match="no entries"):
        read(tmp_path, ";;; nothing\n")


def test_cmudict(tmp_path):
    words = ['"QUOTE', "#HASH", ",COMMA", ";SEMI-COLON", "(PAREN", "/SLASH", "1,000", "DÉJÀ", "A"]
    text = ";;; # Notes\n;;;\n" + "".join(f"{word}  AH0\n" for word in words) + "A(1)  EY1\n"
    lexicon, warnings = warned(tmp_path, text, encoding="latin-1")
    assert (list(lexicon), warnings) == ([word.lower() for word in words], "")
    assert list(map(format_pronunciation, lexicon["a"])) == ["(ax)0", "(ey)1"]


@pytest.mark.parametrize(
    "text",
    [
        "data\t0.01\t0.1\t1.0\t1.0\tD AE1 T AH0\ndata\t0.99\t0.1\t2.0\t1.0\tD EY1 T AH0",
        "!SIL 1.0 SIL\n[laughter] 1 LAU\ndata 5e-2 D AE1 T AH0 #1\ndata 1 D_B EY1_I T_I AH0_E",
        "data;0,2;D AE1 T AH0\ndata;0,8;D EY1 T AH0\n++BREATH++;1;+BREATH+\num;1;SPN",
        "data,D AE1 T AH0,0.2\ndata,D EY1 T AH0,0.8",
        "word,count,phones\ndata,9,D AE1 T AH0\ndata,10,D EY1 T AH0",
    ],
)
def test_the_likeliest_variant_is_first_and_noises_are_passed_over(tmp_path, text):
    lexicon, warnings = warned(tmp_path, text)
    assert (list(lexicon), warnings) == (["data"], "")
    assert [form[0].phones for form in lexicon["data"]] == [("d", "ey"), ("d", "ae")]


@pytest.mark.parametrize(
    ("text", "unused"),
    [
        ("cat\tn\tK AE1 T", "column 2"),
        ("cat\tN\tK AE1 T", "column 2"),
        ("cat,K AE1 T,noun", "column 3"),
        ("cat\tK AE1 T\tby Ann", "column 3"),
        ("cat\tK AE1 T\tm", "column 3"),
        ("cat\tK AE1 T\t120", "column 3"),
        ("7,cat,K AE1 T", "column 1"),
        ("cow\tK AW1\ncat\tv\tK AE1 T", "column 2"),
        ("cat\tn\tkæt", "column 2"),
        ("cat\tn\tK\tAE1\tT", "tags"),
        ("cat n K AE1 T", "tags"),
        ("cat n /kæt/", "tags"),
        ("cat N K AE1 T\ngo V G OW1\ncow N K AW1\nsee V S IY1", "tags"),
        ("cat N K AE1 T", "tags"),
        ("cat N K AE1 T\nnut N N AH1 T\nzorb V Z AO1 R B\nfast R F AE1 S T", "tags"),
        ("cat NN K AE1 T", "tags"),
        ("cat N k ae t", "tags"),
        ("cat K AE1 T n\nrun R AH1 N v", "tags after"),
        ("cat K AE1 T N\nrun R AH1 N V", "tags after"),
        ("cat /kæt/ n", "tags after"),
        ("cat k æ t noun", "tags after"),
        ("word,pos,phones\ncat,n,K AE1 T", "'pos'"),
    ],
)
def test_tags_and_notes_are_no_phones(tmp_path, text, unused):
    lexicon, warnings = warned(tmp_path, text)
    assert (said(lexicon, "cat"), len(lexicon["cat"])) == (["k ae t"], 1)
    assert unused in warnings and "unused" in warnings


def test_phones_that_look_like_tags(tmp_path):
    text = "knee N IY1\ngnat N AE1 T\nvow V AW1\nknow N OW1\nnew\tN\tUW1"
    lexicon, warnings = warned(tmp_path, text)
    assert (said(lexicon, "knee vow new"), warnings) == (["n iy", "v aw", "n uw"], "")


def test_last_phones_that_look_like_tags(tmp_path):
    lexicon, warnings = warned(tmp_path, "of AH1 V\nrun R AH1 N\none W AH1 N\nzove Z OW1 V")
    assert (said(lexicon, "of zove"), warnings) == (["ah v", "z ow v"], "")
    lexicon, warnings = warned(tmp_path, "roi r w a\nmoi m w a\ntoi t w a\nbonne b o n", "fr")
    assert (lexicon["moi"][0][-1].phones[-1], warnings) == ("a", "")


@pytest.mark.parametrize("line", ["zorb N Z AO1 R B", "VITAMIN D V AY1 T AH0 M IH0 N D IY1"])
def test_a_doubtful_phone_is_kept_with_a_warning(tmp_path, line):
    lexicon, warnings = warned(tmp_path, f"cat K AE1 T\n{line}\ncow K AW1")
    word, first = line.lower().split()[:2]
    assert lexicon[word][0][0].phones[0] == first
    assert f"line 2 has {first.upper()!r}" in warnings and "does not fit" in warnings


def test_lower_case_wins(tmp_path):
    lexicon, warnings = warned(tmp_path, "US Y UW1 EH1 S\nus AH1 S\nCat K AE1 T\ncat K AE1 T")
    assert said(lexicon, "Tell us")[1] == "ah s"
    assert warnings.endswith("case is ignored, so 'US' is said as 'us'")


@pytest.mark.parametrize(("heading", "gap"), [("", "\t"), ("", " "), ("word,pos,phones\n", ",")])
def test_tagged_homographs(tmp_path, heading, gap):
    text = "record|NN|R EH1 K ER0 D\nrecord|VB|R IH0 K AO1 R D\nzub|NN|Z AH1 B\nzub|VB|Z UW1 B"
    lexicon, warnings = warned(tmp_path, heading + text.replace("|", gap))
    assert said(lexicon, "We record a record")[1::2] == ["r ih k ao r d", "r eh k er d"]
    assert warnings.endswith("the first is always said of 'zub'")


@pytest.mark.parametrize("gap", ["  ", "\t"])
def test_htk(tmp_path, gap):
    text = "A|[A]|ax sp\nA|[A]|ax sil\nCAT|[Tom]|0.5 k ae t sp\nCOW|k aw sp\nSENT-END|[]|sil"
    lexicon, warnings = warned(tmp_path, text.replace("|", gap))
    assert (said(lexicon, " ".join(lexicon)), warnings) == (["ax", "k ae t", "k aw"], "")


def test_optional_sounds(tmp_path):
    assert read(tmp_path, "letter\tˈlɛtə(ɹ)\nwhich\t(h)wɪtʃ\nnew\t/n(j)u/") == {
        "letter": ["(l ɛ)1 (t ə ɹ)0", "(l ɛ)1 (t ə)0"],
        "which": ["(h w ɪ tʃ)1", "(w ɪ tʃ)1"],
        "new": ["(n j u)1", "(n u)1"],
    }


def test_english_allophones(tmp_path):
    entries = {
        "newt": ("ɲ ʉː t", "n uw t"),
        "queen": ("cʷ iː n", "k w iy n"),
        "pretty": ("p ɹ ɪ ɾʲ i", "p r ih t iy"),
        "tidy": ("tʰ aj ɾʲ i", "t ay d iy"),
        "billion": ("bʲ ɪ ʎ ə n", "b ih l y ax n"),
        "cute": ("cʰ ʉː t", "k y uw t"),
        "huge": ("ç ʉː dʒ", "hh y uw jh"),
        "monkey": ("m ɐ ɲ c i", "m ah ng k iy"),
        "bottle": ("b ɒ t ɫ̩", "b aa t ax l"),
        "saw": ("s ɒː", "s ao"),
        "goat": ("ɡ əw t", "g ow t"),
        "oy": ("ɔj", "oy"),
        "i": ("aj", "ay"),
        "yo": ("j ow", "y ow"),
        "waylay": ("w ej l ej", "w ey l ey"),
        "owlie": ("aw l i", "aw l iy"),
    }
    text = "".join(f"{word}\t0.99\t0.1\t1.0\t1.0\t{ipa}\n" for word, (ipa, _) in entries.items())
    lexicon, warnings = warned(tmp_path, text)
    assert (said(lexicon, " ".join(entries)), warnings) == ([p for _, p in entries.values()], "")


def test_unmarked_stress_is_lent(tmp_path):
    found = read(tmp_path, "hotel\th ow tʰ ɛ ɫ\nzabblot\tz ə b l ɑ t\nthe\tð ə")
    assert [forms[0] for forms in found.values()] == [
        *("(h ow)0 (tʰ ɛ ɫ)1", "(z ə)0 (b l ɑ t)1", "(ð ə)0")
    ]


def test_ipa_without_spaces(tmp_path):
    lexicon, _ = warned(tmp_path, "mug\tmʌɡ\nbean\tbin\ncat\t/kæt/, /kɑt/")
    assert (said(lexicon, "mug bean"), len(lexicon["cat"])) == (["m ah g", "b iy n"], 2)
    assert read(tmp_path, "มา\tm aː ˧\nมาก\tm aː k ˥˩", "th")["มาก"] == ["(m aː˥˩ k)0"]


def test_a_whole_dictionary_leaves_context_its_say():
    entries = {f"w{n}": ["(w ah n)1"] for n in range(2000)}
    entries |= {"dr": ["(d r ay v)1"], "the": ["(dh ax)0", "(dh iy)0"], "lee": ["(l ey)1"]}
    lexicon = StoredLexicon(entries)
    assert said(lexicon, "Dr. Lee, the end")[:3] == ["d aa k t er", "l ey", "dh iy"]
    assert phones_of(lexicon) == phones_of(dict(lexicon))


@pytest.mark.parametrize(
    ("word", "written", "pinyin"),
    [
        ("你好", "n i˨˩˦ x au˨˩˦", "ni3 hao3"),
        ("你好", "0.9\t0.1\t1.0\t1.0\tɲ i˨˩˦ x aw˨˩˦", "ni3 hao3"),
        ("你们", "/ni²¹⁴ mən⁴/", "ni3 men5"),
        ("中文", "ʈʂʊŋ˥ wən˧˥", "zhong1 wen2"),
        ("关于", "k w a˥˥ n y˧˥", "guan1 yu2"),
        ("还原", "x w a˧˥ n ɥ e˧˥ n", "huan2 yuan2"),
        ("妇女", "f u˥˩ n y˨˩˦", "fu4 nv3"),
        ("明年", "m i˧˥ ŋ n j e˧˥ n", "ming2 nian2"),
        ("今年", "tɕ i˥ n ɲ e˧˥ n", "jin1 nian2"),
        ("日子", "ʐ̩˥˩ ts z̩˩", "ri4 zi5"),
        ("十二", "ʂ ʐ̩˧˥ ʔ o˥˩ ɻ", "shi2 er4"),
        ("花儿", "x w a˥˥ ɻ", "hua1 er5"),
        ("全球", "tɕʷ e˧˥ n tɕʰ ow˧˥", "juan2 qiu2"),
        ("学生", "ɕ ɥ e˧˥ ʂ o˥˥ ŋ", "xue2 sheng1"),
        ("广播", "kʷ a˨˩˦ ŋ p w o˥˥", "guang3 bo1"),
        ("用过", "j u˥˩ ŋ k w o˨", "yong4 guo5"),
        ("tian1", "t ia1 n", "tian1"),
        ("春装", "ch ue1 n zh ua1 ng", "chun1 zhuang1"),
        ("er4", "e4 r", "er4"),
        ("shi4", "sh ii4", "shi4"),
        ("yan2", "y a2 n", "yan2"),
        ("行", "v\txing2", "xing2"),
        ("你好", "ni3\thao3", "ni3 hao3"),
    ],
)
def test_mandarin_becomes_initials_and_finals(tmp_path, word, written, pinyin):
    lexicon, _ = warned(tmp_path, f"<unk>\tspn\n{word}\t{written}", "zh")
    assert lexicon == {word: (parse_pronunciation(pinyin, "zh"),)}


def test_a_lexicon_that_was_copied_with_its_markdown_fence(tmp_path):
    (tmp_path / "a.tsv").write_text("```tsv\ncat\tK AE1 T\n```\n")
    assert read_lexicon(tmp_path / "a.tsv", "en") == {
        "cat": (parse_pronunciation("(k ae t)1", "en"),)
    }


def test_a_workbook(tmp_path):
    sheet = [["Word", "Probability", "Phones"], ["a", 0.25, "EY1"], ["a", 0.75, "AH0"]]
    (tmp_path / "a.xlsx").write_bytes(xlsx(sheet, [["notes"]]))
    progress = Recorder()
    assert said(read_lexicon(tmp_path / "a.xlsx", "en", progress), "a") == ["ax"]
    assert "'S2'" in progress.warnings[0]
