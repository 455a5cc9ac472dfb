import pytest

from corpusdb.errors import InputError
from corpusdb.formats.subtitles import read_cues

T1, T2 = "00:00:01,000 --> 00:00:02,500", "00:00:02,500 --> 00:01:04,000"
SRT = f"1\n{T1}\nGood day,\nAnn & Bob.\n\n2\n{T2}\n1984\n"


@pytest.fixture
def cues(tmp_path):
    def read(text):
        (tmp_path / "a.srt").write_text(text, encoding="utf-8")
        return read_cues(tmp_path / "a.srt", "en")

    return read


@pytest.mark.parametrize(
    "text",
    [
        SRT,
        SRT.replace("\n\n", "\n"),
        SRT.replace("\n", "\n\n"),
        SRT.replace(",500", ":500").replace(" --> ", "->"),
        f"2\n{T2}\n1984\n\n1\n{T1} X1:4\n{{\\an8}}<i>Good day,</i>\\N<font a='b'>Ann & Bob.</font>",
        f"1\n{T1}\n- [door slams] Good day,\n- (sighs) Ann & Bob.\n\n2\n{T2}\n>> 1984 ♪ la ♪\n\n"
        "3\n00:02:00,000 --> 00:02:01,000\n(distant thunder)\n♪ Row your boat",
        "WEBVTT - a talk\nKind: captions\n\nSTYLE\n::cue { color: red }\n\nNOTE one\ntwo\n\n"
        "intro\n00:01.000 --> 00:02.500 align:start\nGood<00:01.200><c.x> day,</c> Ann &amp; Bob.\n"
        "\nNOTE three\n\nlast cue\n00:02.500 --> 01:04.000\n<ruby>1984<rt>year</rt></ruby>\n",
    ],
)
def test_forms_of_the_same_subtitles(cues, text):
    found = [(cue.text, cue.start_s, cue.end_s, cue.speaker) for cue in cues(text)]
    assert found == [("Good day, Ann & Bob.", 1, 2.5, None), ("1984", 2.5, 64, None)]


@pytest.mark.parametrize(
    "text", ["He paid (as one must) and left.", "Listen: 2 < 3.", "-5 degrees", "CHAPTER 1: Rain"]
)
def test_what_is_said_stays(cues, text):
    assert [cue.text for cue in cues(f"{T1}\n{text}\n\n{T2}\nNo.")] == [
        text,
        "No.",
    ]


@pytest.mark.parametrize(
    "text",
    [
        f"WEBVTT\n\n{T1}\n<v.loud ANN>Hi.</v>\n<v BOB>Yes?",
        f"{T1}\n- ANN: Hi.\n- BOB:\nYes?",
    ],
)
def test_speakers(cues, text):
    assert [(cue.speaker, cue.text) for cue in cues(text)] == [("ANN", "Hi."), ("BOB", "Yes?")]


def test_a_meeting_names_a_speaker_in_every_cue(cues):
    found = cues(f"{T1}\nAnn Lee: Hi.\n\n{T2}\nBob: Yes?")
    assert [(cue.speaker, cue.text) for cue in found] == [("Ann Lee", "Hi."), ("Bob", "Yes?")]


def test_rolling_captions_give_each_word_once(cues):
    shown = [" \nwe<00:00.5><c> went</c>", "we went\n ", "we went\nhome", "home\n ", "home\nhome"]
    text = "".join(f"\n00:0{n}.000 --> 00:0{n + 1}.000\n{own}\n" for n, own in enumerate(shown))
    found = [(cue.text, cue.start_s) for cue in cues(f"WEBVTT\n{text}")]
    assert found == [("we went", 0), ("home", 2), ("home", 4)]
    assert [cue.text for cue in cues(f"{T1}\nNo.\n\n{T2}\nNo.")] == ["No.", "No."]


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ("00:00:0x,000 --> 00:00:04,000", "line 7: expected times"),
        ("00:00:03,000 00:00:04,000", "line 7: expected times"),
        ("00:00:03,000 --> 00:61:04,000", "line 7: expected times"),
        ("00:00:05,000 --> 00:00:04,000", "line 7: the subtitle ends"),
        ("soon", "line 6: subtitle 2 has no times"),
    ],
)
def test_a_faulty_time_names_its_line(cues, times, message):
    with pytest.raises(InputError, match=message):
        cues(SRT.replace(T2, times))


@pytest.mark.parametrize("name", ["talk.srt", "talk.en-US.vtt", "Subs/talk.mp3.SRT"])
@pytest.mark.parametrize("given", ["folder", "audio", "subtitles"])
def test_subtitles_find_their_audio(source, name, given):
    path = {"folder": ".", "audio": "talk.mp3", "subtitles": name}[given]
    (found,) = source({name: SRT}, "talk.mp3", path).recordings
    assert (found.name, found.audio.name, found.end_s) == ("talk", "talk.mp3", None)
    assert (found.text, [cue.line for cue in found.cues]) == ("Good day, Ann & Bob. 1984", [2, 7])


def test_subtitles_in_the_language_win_over_others_and_over_a_text(source):
    files = {"a.de.srt": f"{T1}\nTag.", "a.eng.srt": SRT, "a.txt": "Other."}
    found = source(files, "a.wav")
    assert len(found.recordings[0].cues) == 2 and "in place of" in found.warnings[0]
    assert source({}, "", lang="de").recordings[0].text == "Tag."
    assert "give --lang" in source({}, "", lang="ru").rejects[0].reason


@pytest.mark.parametrize(
    "files",
    [
        {"captions.srt": SRT},
        {"a.txt": SRT},
        {"a.txt": "0:00\nGood day,\n0:02\nAnn & Bob. 1984"},
        {"a.txt": "[00:00.000 --> 00:02.000] Good day,\n[00:02.000 --> 00:04.000] Ann & Bob. 1984"},
    ],
)
def test_time_codes_under_another_name_are_no_words(source, files):
    assert source(files, "a.wav").recordings[0].text == "Good day, Ann & Bob. 1984"


@pytest.mark.parametrize(
    "table", ["start,end,text\n0,1,Hi.", '"0.5"\t"1"\t"Hi."\n1\t2\tBye.', "0.5 1.0 Hi\n1.0 2.5 Bye"]
)
def test_a_table_is_no_transcript(source, table):
    assert "is a table" in source({"a.txt": table}, "a.wav").rejects[0].reason
