import gzip
import subprocess
import sys
import unicodedata

import pytest

from corpusdb.errors import InputError
from corpusdb.formats.textfile import read_lines, read_text
from corpusdb.limits import MAX_LINE_CHARS

RUSSIAN = "Она открыла окно и долго смотрела на пустую улицу."
LEGACY = [
    ("en", "It’s a naïve café — “really”.", "cp1252 mac_roman"),
    ("en", "It’s late.", "cp1252 mac_roman"),
    ("en", "We met at the café.", "cp1252 mac_roman"),
    ("en", "It costs £5.", "cp1252"),
    ("fr", "Où est la crème brûlée ? Ça dépend de l’été.", "cp1252 mac_roman"),
    ("de", "Über die Straße läuft ein schöner Bär.", "cp1252 mac_roman cp850"),
    ("es", "¿Mañana estará aquí el camión de tu país?", "cp1252 mac_roman"),
    ("it", "Lunedì", "cp1252 mac_roman"),
    ("ru", "других участников.", "koi8_r"),
    ("ru", "Добавлено", "cp1251 mac_cyrillic"),
    ("en", "“It never closes", "cp1252"),
    ("en", "He said, “Wait—I can’t.”", "cp1252 mac_roman"),
    ("pt", "Não há informação sobre você.", "cp1252 mac_roman"),
    ("pl", "Zażółć gęślą jaźń, proszę.", "cp1250 iso8859_2"),
    ("cs", "Příliš žluťoučký kůň úpěl ďábelské ódy.", "cp1250 iso8859_2"),
    ("tr", "Işık söndü ve çocuğun başı ağrıdı.", "cp1254"),
    ("ru", RUSSIAN, "cp1251 koi8_r cp866 mac_cyrillic"),
    ("el", "Το παιδί άνοιξε το παράθυρο και κοίταξε έξω.", "cp1253"),
    ("zh", "今天天气很好，我们一起去公园散步。", "gbk big5"),
    ("ja", "今日はとても良い天気ですね。", "cp932"),
    ("ko", "오늘은 날씨가 정말 좋습니다.", "cp949"),
]
CASES = [
    (lang, text.replace("气", "氣").replace("们", "們").replace("园", "園"), page)
    if page == "big5"
    else (lang, text, page)
    for lang, text, pages in LEGACY
    for page in pages.split()
]


@pytest.fixture
def saved(tmp_path):
    def save(data):
        (tmp_path / "a.txt").write_bytes(data)
        return tmp_path / "a.txt"

    return save


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("text", ["café", RUSSIAN, "a1|今天天气很好"])
def test_unicode_in_any_form(saved, text, encoding, end):
    content = unicodedata.normalize("NFD", f" {text} {end}{end}b{end}")
    assert read_lines(saved(content.encode(encoding))) == [(1, text), (3, "b")]


@pytest.mark.parametrize(("lang", "text", "page"), CASES)
def test_code_pages_are_read_with_their_language(saved, lang, text, page):
    assert read_text(saved(text.encode(page)), lang) == text


@pytest.mark.parametrize("hint", [None, "en"])
@pytest.mark.parametrize(("lang", "text", "page"), CASES)
def test_code_pages_are_never_misread_without_it(saved, lang, text, page, hint):
    try:
        assert read_text(saved(text.encode(page)), hint) == text
    except InputError as error:
        assert "UTF-8" in error.cause
        assert lang not in ("en", "ru", "de") or len(text.split()) < 3


def test_an_ambiguous_code_page_shows_both_readings(saved):
    with pytest.raises(InputError, match=r"line 2.*'mańana'.*'mañana'"):
        read_text(saved("a\nmañana".encode("cp1252")))


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("café crème\n".encode() + "thé".encode("cp1252"), "line 2: this line is not UTF-8"),
        ("ab\nc".encode("utf-16")[:-1], "line 2: damaged or cut-off UTF-16"),
        (b"one two three four\nfive\0six seven", "line 2: not plain text"),
        (b"PK\x03\x04....", "spreadsheet"),
        (b"{\\rtf1 hello}", "rich text"),
        (gzip.compress(b"hello")[:-6], "gzip"),
        (b"a\n" + b"x" * (MAX_LINE_CHARS + 1), "line 2: .* over the limit"),
    ],
    ids=range(7),
)
def test_faults_name_their_cause(saved, data, message):
    with pytest.raises(InputError, match=message):
        read_lines(saved(data))


def test_clean_text_needs_no_heavy_import(saved):
    code = (
        "import sys; from corpusdb.formats.batch import read_batch; read_batch(sys.argv[1]);"
        "print({'numpy', 'corpusdb.formats.codepages'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, saved("é".encode())]
    assert subprocess.run(command, capture_output=True, text=True).stdout == "set()\n"
