import gzip
import json
import os
from pathlib import Path

import pytest
from label_samples import PHONES, SAMPLES, WORDS, ctm, htk, plain, textgrid

from corpusdb.errors import InputError
from corpusdb.formats.layouts import read_source

ONE, TWO = 'Well, "hi" there.', "Room two; left."
QUOTED = '"Well, ""hi"" there."'


def texts(source):
    return [(recording.name, recording.text) for recording in source.recordings]


def reasons(source):
    return {reject.name: reject.reason for reject in source.rejects}


def json_lines(*objects):
    return "".join(json.dumps(value) + "\n" for value in objects)


@pytest.mark.parametrize(
    "files",
    [
        {"metadata.csv": f"a1|{ONE}\na2|{TWO}"},
        {"METADATA.CSV": f"My corpus\n\n a1.wav | {ONE} \n# note\nwavs\\a2.FLAC|{TWO}|\n"},
        {"metadata.csv": f"a1|{ONE}|{ONE}\na2|Room 2; left.|{TWO}"},
        {"metadata.csv": f"{ONE}|{ONE}|a1\n{TWO}|Room 2; left.|a2"},
        {"metadata.csv": f"a1|{ONE}|\na2|Room 2; left.|{TWO}"},
        {"metadata.csv": f"/old/home/a1.wav|{ONE}\n/old/home/a2.wav|{TWO}"},
        {"metadata.csv": f'a1|Well," ""hi"" there."\na2|{TWO},'},
        {"metadata.csv": f"a1|{QUOTED}\na2|{TWO}"},
        {"metadata.csv": f"{ONE}|a1\n{TWO}|a2"},
        {"metadata.csv": f"0,a1,{QUOTED}\n1,a2,{TWO}"},
        {"metadata.csv": f"Datei|Inhalt\na1|{ONE}\na2|{TWO}"},
        {"metadata.csv": f"a1,{ONE}\na2,{TWO}"},
        {"metadata.csv": f"a1;{ONE}\na2;{TWO}"},
        {"metadata.csv": f"a1,{QUOTED},,\n,,,\na2,{TWO},,"},
        {"metadata.csv": f'sep=;\nText;File name\n{QUOTED};a1\n"Room two;\nleft.";a2'},
        {"metadata.csv": f"id,text\na1,{ONE}\nid,text\na2,{TWO}"},
        {"script.txt": f"a1 {ONE}\na2\t{TWO}", "README.txt": "a1 is loud.\nSo it\ngoes on\nhere"},
        {"script.txt": f"a1: {ONE}\na2: {TWO}", "durations.csv": "a1,1.5\na2,2.5"},
        {"train.tsv": f"a1\t{ONE}", "val.tsv": f"a2\t{TWO}"},
        {"etc/txt.done.data": f'( a1 "Well, \\"hi\\" there." )\n; note\n( a2 "{TWO}" )'},
        {"wavs/a1.txt": ONE, "wavs/a2.LAB": TWO, "wavs/._a1.wav": "", "wavs/README.txt": "Hi"},
        {"txt/a1.txt": ONE, "txt/a2.wav.txt": TWO, "db/CURRENT": "1", "db/x.wav": ""},
        {"wav.scp": "a1 wavs/a1.wav\na2 wavs/a2.FLAC", "text": f"a1 {ONE}\na2 {TWO}"},
        {
            "m.json": json_lines(
                {"audio_filepath": "wavs/a1.wav", "text": ONE, "duration": 1},
                {"audio_filepath": "wavs/a2.FLAC", "text": TWO},
            )
        },
    ],
)
def test_forms_of_the_same_corpus(source, files):
    found = source(files)
    assert (texts(found), found.rejects) == ([("a1", ONE), ("a2", TWO)], ())
    assert [(item.audio.name, item.speaker) for item in found.recordings] == [
        ("a1.wav", None),
        ("a2.FLAC", None),
    ]


@pytest.mark.parametrize(
    "table",
    [
        f"a1|ann|{ONE}\na2|bob|{TWO}",
        f"a1|{ONE}|ann\na2|{TWO}|bob",
        f"a1,ann,{QUOTED}\na2,bob,{TWO}",
        f"client_id\tpath\tsentence_id\tsentence\tage\nann\ta1.mp3\t7\t{ONE}\t\nbob\ta2.mp3\t7\t{TWO}",
    ],
)
def test_speakers(source, table):
    found = source({"metadata.csv": table})
    assert texts(found) == [("a1", ONE), ("a2", TWO)]
    assert [item.speaker for item in found.recordings] == ["ann", "bob"]


@pytest.mark.parametrize("row", ["{0}|{1}", "{0}|{1}|{1}", "{0}\t{1}", "{0},{1}"])
@pytest.mark.parametrize("first", ['"It opens', '"It opens" and "opens'])
def test_a_quote_that_never_closes_stays_in_its_line(source, row, first):
    expected = [("a1", first), ("a2", 'and closes."')]
    assert texts(source({"metadata.csv": "\n".join(row.format(*e) for e in expected)})) == expected


def test_three_columns_whose_quotes_seem_to_pair_up(source):
    found = source({"metadata.csv": 'a1|"It opens, 2 "|"It opens, two "\na2|Yes.|Yes.'})
    assert texts(found) == [("a1", '"It opens, two "'), ("a2", "Yes.")]


def test_each_bad_row_has_its_own_reason(source):
    table = "a1|One.\na1|Again.\ngone|Two.\na2|\na3|This|or that\na4|Four.\na5|Five."
    files = {"metadata.csv": table, "lab/a4.lab": htk([("a", 0, 2), ("b", 1, 3)])}
    found = source(files, "wavs/a1.wav wavs/a2.wav wavs/a3.wav wavs/a4.wav wavs/a5.wav x/gone.wav")
    assert texts(found) == [("a1", "One."), ("a5", "Five.")]
    expected = {
        "a1": "line 2: duplicate id",
        "gone": "line 3: the audio is missing",
        "a2": "line 4: the transcript is missing",
        "a3": "line 5: 3 columns",
        "a4": "a4.lab, line 2",
    }
    assert all(cause in reasons(found)[name] for name, cause in expected.items())


def test_one_odd_speaker_name_does_not_hide_the_column(source):
    table = "a1|ann|Hi there.\na2|Bob Jr.|Good day to you.\na3|ann|Bye now."
    found = source({"metadata.csv": table}, "a1.wav a2.wav a3.wav")
    assert [item.speaker for item in found.recordings] == ["ann", "Bob Jr.", "ann"]


def test_a_speaker_is_not_taken_for_a_missing_text(source):
    found = source(
        {"metadata.csv": "a1|ann|Hi there.\na2|bob|\na3|ann|Bye."}, "a1.wav a2.wav a3.wav"
    )
    assert "the transcript is missing" in reasons(found)["a2"]


def test_two_different_texts_need_a_header(source):
    rows = "a1|你好。|ni hao ma ni hao\na2|再见。|zai jian le zai jian"
    with pytest.raises(InputError, match=r"column 3 .* --columns id,text,- or"):
        source({"metadata.csv": rows})
    assert texts(source({"metadata.csv": f"id|text|pinyin\n{rows}"}))[0] == ("a1", "你好。")


@pytest.mark.parametrize(
    ("written", "said"),
    [
        ("In 1999.", "In nineteen ninety-nine."),
        ("Dr. Li", "Doctor Li"),
        ("42.", "forty-two."),
        ("$5", "five dollars"),
    ],
)
def test_a_short_row_may_grow_much_when_normalized(source, written, said):
    (found,) = source({"metadata.csv": f"a1|{written}|{said}"}).recordings
    assert (found.text, found.speaker) == (said, None)


@pytest.mark.parametrize(
    "tiers", [{"phones": [("", 0, 1)]}, {"tones": WORDS}, {"mood": [("glad", 0, 2), ("sad", 2, 4)]}]
)
def test_tiers_that_are_not_speech_leave_a_transcript_alone(source, tiers):
    found = source({"a.TextGrid": textgrid(tiers), "a.txt": "Good day."}, "a.wav")
    assert cuts(found) == [("a", None, 0, None, "Good day.")]


def test_a_missing_file_is_not_replaced_by_its_namesake(source):
    found = source({"metadata.csv": "ann/1.wav|One.\nbob/1.wav|Two."}, "bob/1.wav")
    assert (texts(found), list(reasons(found))) == ([("bob/1", "Two.")], ["ann/1"])


def test_audio_that_is_not_listed_is_reported(source):
    assert "does not list 1 of the audio files" in source({"metadata.csv": "a1|One."}).warnings[0]


@pytest.mark.parametrize(
    "files",
    [
        {"wavs/a1.TextGrid": SAMPLES["short"]},
        {"TextGrid/ann/a1.textgrid": SAMPLES["long"]},
        {"lab/a1.lab": SAMPLES["xlabel"], "prompt-lab/a1.lab": htk(WORDS)},
        {"labels/mono/a1.lab": htk(PHONES)},
        {"all.mlf": SAMPLES["mlf"].replace("/a.", "/a1.")},
        {"1.ctm": ctm("a1", WORDS), "2.ctm": ctm("a1", PHONES)},
    ],
)
@pytest.mark.parametrize("text", [{"metadata.csv": "a1|Hi there!"}, {"wavs/a1.txt": "Hi there!"}])
def test_labels_are_attached_in_any_layout(source, files, text):
    found = source(files | text, "wavs/a1.wav")
    assert (texts(found), found.rejects) == ([("a1", "Hi there!")], ())
    assert plain(found.recordings[0].labels.phones) == PHONES


def test_htk_labels_that_spell_the_transcript_are_words(source):
    labels = source({"a.txt": "Hi, there!", "a.lab": htk(WORDS)}, "a.wav").recordings[0].labels
    assert (labels.phones, plain(labels.words)) == ((), WORDS)


def test_nested_names(source):
    assert texts(source({"ann/1.txt": "A", "bob/2.txt": "B"}, "ann/1.wav bob/2.wav")) == [
        ("1", "A"),
        ("2", "B"),
    ]
    found = source({"bob/1.txt": "C"}, "bob/1.wav bob/1.mp3")
    assert texts(found) == [("ann/1", "A"), ("bob/1", "C"), ("bob/2", "B")]
    assert "duplicate id" in reasons(found)["bob/1"]


def test_corpora_in_sub_folders_keep_apart(source):
    files = {"ann/metadata.csv": "1|A", "bob/metadata.csv": "1|B", "bob/lab/1.lab": htk(PHONES)}
    found = source(files, "ann/wavs/1.wav bob/wavs/1.wav")
    assert texts(found) == [("ann/1", "A"), ("bob/1", "B")]
    assert [bool(item.labels) for item in found.recordings] == [False, True]


def test_sidecars_without_their_other_half(source):
    found = source({"a.txt": "A", "c.txt": "C", "d.TextGrid": SAMPLES["short"]}, "a.wav b.wav")
    assert texts(found) == [("a", "A"), ("d", "hi there")]
    assert found.recordings[1].audio.name == "d.wav"
    assert "the transcript is missing" in reasons(found)["b"]
    assert "the audio is missing" in reasons(found)["c"]


@pytest.mark.parametrize("path", ["a.flac", "a.TextGrid"])
def test_a_single_file(source, path):
    found = source({"a.TextGrid": textgrid({"word": WORDS}), "b.txt": "B"}, "a.flac b.wav", path)
    assert (texts(found), found.recordings[0].audio.name) == ([("a", "hi there")], "a.flac")


def test_odd_file_names(source, tmp_path):
    (tmp_path / "loop").symlink_to(tmp_path)
    found = source({"metadata.csv": "été|Summer"}, "e\u0301te\u0301.wav")
    assert texts(found) == [("été", "Summer")]
    (tmp_path / "metadata.csv").unlink()
    stem = os.fsdecode(b"\xff")
    assert source({f"{stem}.txt": "A"}, f"{stem}.wav").recordings[0].name.isascii()


def cuts(source):
    return [(r.name, r.speaker, r.start_s, r.end_s, r.text) for r in source.recordings]


def test_an_utterance_tier_cuts_a_recording(source):
    turns = [("Hi.", 0.05, 0.4), ("There.", 0.4, 0.7), ("", 0.7, 9)]
    found = source({"a.TextGrid": textgrid({"utterance": turns, "phones": PHONES})}, "a.wav")
    assert cuts(found) == [("a_0001", None, 0.05, 0.4, "Hi."), ("a_0002", None, 0.4, 0.7, "There.")]
    assert plain(found.recordings[0].labels.phones) == [("sil", 0.05, 0.1), *PHONES[1:3]]
    found = source({"a.TextGrid": textgrid({"utterance": turns[1:]})}, "a.wav")
    assert cuts(found) == [("a", None, 0.4, 0.7, "There.")]


@pytest.mark.parametrize("suffix", ["", " - words"])
def test_a_tier_for_each_speaker(source, suffix):
    tiers = {f"Ann{suffix}": [("hi", 0, 1), ("bye", 4, 5)], f"Bob{suffix}": [("yes", 2, 3)]}
    assert cuts(source({"a.TextGrid": textgrid(tiers)}, "a.wav")) == [
        ("a_0001", "Ann", 0, 1, "hi"),
        ("a_0002", "Bob", 2, 3, "yes"),
        ("a_0003", "Ann", 4, 5, "bye"),
    ]


def test_an_audacity_label_track_cuts_a_recording(source):
    found = source({"a.txt": "0.5\t2.0\tHi there.\n3.0\t4.5\tBye now.\n"}, "a.wav")
    assert [cut[2:] for cut in cuts(found)] == [(0.5, 2, "Hi there."), (3, 4.5, "Bye now.")]


@pytest.mark.parametrize(("key", "offset"), [("u1", 0), ("r1", 10)])
def test_kaldi_segments(source, tmp_path, key, offset):
    files = {
        "data/wav.scp": f"r1 long.wav\nr2 touch {tmp_path}/ran |",
        "data/segments": "u1 r1 10 11\nu2 r1 12 -1\nu3 r2 0 1\nu4 r1 x 1\nu5 r1 3 2",
        "data/text": "".join(f"u{number} Hi there\n" for number in range(1, 7)),
        "data/utt2spk": "u1 ann\nu2 u2",
        "data/phones.ctm": ctm(key, [(p, a + offset, b + offset) for p, a, b in PHONES]),
    }
    found = source(files, "long.wav")
    assert cuts(found) == [("u1", "ann", 10, 11, "Hi there"), ("u2", None, 12, None, "Hi there")]
    assert plain(found.recordings[0].labels.phones)[1] == ("hh", 10.1, 10.2)
    assert found.recordings[1].labels is None
    assert list(reasons(found)) == ["u3", "u4", "u5", "u6"]
    assert "never run" in reasons(found)["u3"] and not (tmp_path / "ran").exists()


@pytest.mark.parametrize("as_cuts", [False, True])
def test_lhotse(source, as_cuts):
    file = {"type": "file", "channels": [0, 1], "source": "wavs/a1.wav"}
    recording = {"id": "r", "sources": [file], "duration": 9}
    alignment = {"phone": [[p, a + 2, b - a, None] for p, a, b in PHONES]}
    good = {"id": "u", "recording_id": "r", "start": 2, "duration": 1, "channel": 1}
    good |= {"text": "Hi", "speaker": "ann", "alignment": alignment}
    files = {
        "x_recordings_all.jsonl.gz": gzip.compress(json_lines(recording).encode()),
        "x_supervisions_all.jsonl": json_lines(good, {"id": "bad", "recording_id": "r"}),
    }
    if as_cuts:
        cut = {"id": "c", "start": 1.5, "recording": recording}
        files = {
            "cuts.jsonl": json_lines(cut | {"supervisions": [good | {"start": 0.5}]}, {"id": "bad"})
        }
    found = source(files)
    assert (cuts(found), found.recordings[0].channel) == ([("u", "ann", 2, 3, "Hi")], 1)
    assert plain(found.recordings[0].labels.phones)[1] == ("hh", 2.1, 2.2)
    assert "line 2: the Lhotse entry lacks" in reasons(found)["bad"]


@pytest.mark.parametrize(
    ("files", "path", "message"),
    [
        ({}, "nowhere", "no such file"),
        ({"void/notes.md": ""}, "void", "found no audio"),
        ({"CURRENT": "1"}, ".", "stored corpus"),
        ({"metadata.csv": "\n"}, ".", "is empty"),
        ({"metadata.csv": "Just some words\nand more"}, ".", "no line starts with"),
        ({"old.csv": "a1|One day.", "new.csv": "a1|Two days."}, ".", "both this and"),
        ({"metadata.csv": "path,speaker\na1,ann"}, ".", "no column of text"),
        ({"metadata.csv": "path,text"}, ".", "lists no utterances"),
        ({"supervisions.jsonl": "{}"}, ".", "recordings.jsonl, is missing"),
    ],
)
def test_faults_of_the_whole_source(source, files, path, message):
    with pytest.raises(InputError, match=message):
        source(files, path=path)


def test_real_corpora(test_data):
    for folder, count in (("train", 1019), ("as-recorded", 12)):
        found = read_source(test_data / "corpora/kathleen" / folder)
        assert (len(found.recordings), found.rejects) == (count, ())
    (found,) = read_source(test_data / "formats/mfa/61-70968-0000.flac").recordings
    assert found.text.startswith("HE BEGAN A CONFUSED") and found.labels is None


def test_festvox_ru():
    folder = Path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits")
    if not folder.exists():
        pytest.skip("festvox-ru is not installed")
    found = read_source(folder, "ru")
    phones = [phone.label for item in found.recordings for phone in item.labels.phones]
    assert (len(found.recordings), found.rejects) == (620, ())
    assert (len(phones), len(phones) - phones.count("pau")) == (54_372, 50_526)
