import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from corpusdb.errors import CorpusError
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.lexicon import format_pronunciation, parse_pronunciation
from corpusdb.text.pinyin import read_pinyin, read_zhuyin
from corpusdb.text.tables import alphabet


def said(lang, text, lexicon=None):
    words = FrontEnd(lang, lexicon).transcript(text).words
    return {word.text: format_pronunciation(word.pronunciations[0]) for word in words}


def toned(syllables):
    return " ".join(f"{'-'.join(s.phones)}{s.tone}" for s in syllables)


class TestEspeak:
    @pytest.fixture(autouse=True)
    def needs_espeak(self):
        pytest.importorskip("espeakng_loader")

    def test_words_are_read_in_context(self):
        assert said("ru", "в этом")["в"] == "(v)0"
        assert said("fr", "les amis")["les"] == "(l e z)0"

    def test_russian_stress_marks(self):
        assert said("ru", "вол+ос") == said("ru", "воло́с") == {"волос": "(v ʌ)0 (ɭ o s)1"}
        assert said("ru", "волос") == {"волос": "(v o)1 (ɭ ʌ s)0"}

    def test_numbers_titles_and_symbols(self):
        assert list(said("es", "Sr. Paz: -1.002 #")) == ["señor", "paz", "menos", "mil", "dos", "#"]

    def test_regional_voices(self):
        assert said("es", "cielo") == {"cielo": "(θ j e)1 (l o)0"}
        assert said("es_MX", "cielo") == {"cielo": "(s j e)1 (l o)0"}

    def test_tones(self):
        assert said("vi", "chào") == {"chào": "(tʃ aː w)1:2"}

    def test_what_has_no_reading_is_not_described(self):
        assert FrontEnd("es").transcript("sí 日本 😀").unspoken == ("日本", "😀")

    def test_a_small_lexicon_corrects_single_words(self):
        found = said("es", "el wifi", {"wifi": (parse_pronunciation("w ˈi f i", "es"),)})
        assert found == {"el": "(e l)0", "wifi": "(w i)1 (f i)0"}

    def test_threads_do_not_mix_their_languages(self):
        jobs = [(lang, "radio central") for lang in ("es", "fr", "de")] * 8
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(lambda job: said(*job), jobs)) == [said(*job) for job in jobs]

    def test_unknown_language(self):
        with pytest.raises(CorpusError, match=r"unknown language 'xx'.* es "):
            FrontEnd("xx")


@pytest.mark.parametrize(
    ("pinyin", "zhuyin", "expected"),
    [
        ("ni3hao3", "ㄋㄧˇㄏㄠˇ", "n-i3 h-ao3"),
        ("Zhōngguó", "ㄓㄨㄥㄍㄨㄛˊ", "zh-ong1 g-uo2"),
        ("xī'ān", "ㄒㄧˉㄢ", "x-i1 an1"),
        ("māma", "ㄇㄚ˙ㄇㄚ", "m-a1 m-a5"),
        ("zi4shi2", "ㄗ4ㄕ2", "z-ii4 sh-iii2"),
        ("nǚlu:4jun1yuè", "ㄋㄩˇㄌㄩˋㄐㄩㄣㄩㄝˋ", "n-v3 l-v4 j-vn1 ve4"),
        ("you3liu2wei4dun1yong4", "ㄧㄡˇㄌㄧㄡˊㄨㄟˋㄉㄨㄣㄩㄥˋ", "iou3 l-iou2 uei4 d-uen1 iong4"),
        ("huar1", "ㄏㄨㄚㄦ˙", "h-ua1 er5"),
    ],
)
def test_pinyin_and_zhuyin(pinyin, zhuyin, expected):
    assert toned(read_pinyin(pinyin)) == toned(read_zhuyin(zhuyin)) == expected


def test_pinyin_needs_no_extra_but_characters_do(monkeypatch):
    monkeypatch.setitem(sys.modules, "pypinyin", None)
    assert said("zh", "ma1") == {"ma1": "(m a)0:1"}
    with pytest.raises(CorpusError, match="'zh' extra"):
        said("zh", "妈")


class TestCharacters:
    @pytest.fixture(autouse=True)
    def needs_pypinyin(self):
        pytest.importorskip("pypinyin")

    @pytest.mark.parametrize(
        ("text", "expected"),
        [
            ("你好", "n-i2 h-ao3"),
            ("你，好", "n-i3 h-ao3"),
            ("ni3 hao3", "n-i2 h-ao3"),
            ("不是不好", "b-u2 sh-iii4 b-u4 h-ao3"),
            ("一天一个第一", "i4 t-ian1 i2 g-e4 d-i4 i1"),
            ("银行行走", "in2 h-ang2 x-ing2 z-ou3"),
        ],
    )
    def test_readings_and_sandhi(self, text, expected):
        words = FrontEnd("zh").transcript(text).words
        assert toned(s for word in words for s in word.pronunciations[0]) == expected

    @pytest.mark.parametrize(
        ("text", "expected"),
        [
            ("15", "十五"),
            ("110", "一百一十"),
            ("20305", "两万零三百零五"),
            ("1998年", "一九九八年"),
            ("2个", "两个"),
            ("3.5%", "百分之三点五"),
        ],
    )
    def test_numbers(self, text, expected):
        assert "".join(w.text for w in FrontEnd("zh").transcript(text).words) == expected

    def test_sentences_need_no_spaces(self):
        found = list(FrontEnd("zh").sentences("你好。他说：“hello好！”走吧"))
        assert [s.words[-1].punctuation for s in found] == [".", '!"', ""]
        assert found[1].unspoken == ("hello",)

    def test_the_lexicon_is_searched_inside_a_run(self):
        found = said("zh", "我行吗", {"行": (parse_pronunciation("hang2", "zh"),)})
        assert found["行"] == "(h ang)0:2"

    def test_every_common_character_has_known_phones(self):
        from pypinyin.pinyin_dict import pinyin_dict

        spellings = {
            pinyin_dict[code].split(",")[0] for code in range(0x4E00, 0x9FA6) if code in pinyin_dict
        }
        found = {spelling: read_pinyin(spelling) for spelling in spellings}
        assert [spelling for spelling, form in found.items() if len(form) != 1] == []
        assert {p for (s,) in found.values() for p in s.phones} <= alphabet("pinyin").keys()
