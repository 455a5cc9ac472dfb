import csv
import io
import json
from datetime import timedelta

import numpy as np
import pytest
import soundfile
from workbooks import xlsx

from corpusdb.errors import InputError, UsageError

TEXTS = ("The kettle was warm, at last.", "We left the ladder by the wall.", "Nine boats sank.")
CLIPS = "wavs/u1.wav wavs/u2.wav wavs/u3.wav"


def table(row, *columns, head=""):
    rows = zip(TEXTS, *columns, strict=True)
    lines = (row.format(*own, id=f"u{n}", text=text) for n, (text, *own) in enumerate(rows, 1))
    return {"metadata.csv": head + "\n".join(lines)}


def said(source):
    return tuple(own.text for own in source.recordings)


def speakers(source):
    return [own.speaker for own in source.recordings]


def spans(source):
    return [(own.start_s, own.end_s) for own in source.recordings]


def wav(seconds, channels=1):
    soundfile.write(file := io.BytesIO(), np.zeros((seconds * 8000, channels)), 8000, format="WAV")
    return file.getvalue()


@pytest.mark.parametrize("row", ["{id}|{text}|{0}", "{id}|{0}|{text}", "{id}\t{text}\t{0}"])
@pytest.mark.parametrize(
    "values",
    [
        (38, 38, 37),
        (2.5, 2.5, 3.1),
        (5, 4, 5),
        ("happy", "Sad", "happy"),
        ("wistful", "excited", "neutral"),
        ("en-US",) * 3,
        ("train", "train", "test"),
        ("1 0 14 3 2", "1 7 7 2", "1 9 0 4 2"),
    ],
)
def test_numbers_and_moods_are_no_speakers(source, row, values):
    found = source(table(row, values), CLIPS)
    assert (said(found), speakers(found)) == (TEXTS, [None] * 3)
    assert "not used: column" in found.warnings[0] and str(values[0]) in found.warnings[0]


@pytest.mark.parametrize("values", [("ann", "Fred", "ann"), ("0", "1", "0"), ("p225",) * 3])
@pytest.mark.parametrize("row", ["{id}.wav|{0}|{text}", "{id}.wav|{0}|{text}|1 0 14 3 2"])
def test_pipers_speakers_are_a_guess_that_is_named(source, row, values):
    found = source(table(row, values), CLIPS)
    assert (said(found), tuple(speakers(found))) == (TEXTS, values)
    assert "column 2 (" in found.warnings[0] and "taken as the speaker" in found.warnings[0]


@pytest.mark.parametrize("row", ["{id}|{text}", "{id}|{text}|{text}"])
def test_plain_tables_give_no_warning(source, row):
    assert source(table(row), CLIPS).warnings == ()


@pytest.mark.parametrize(
    ("head", "columns"),
    [
        ("", "id,text,speaker"),
        ("", "text=2,speaker=3"),
        ("Take|Said|Who\n", "id,text,speaker"),
        ("Title\nTake|Said|Who\n", "audio=take, text=Said, speaker=WHO"),
        ("id|text|mood\n", "speaker=mood"),
    ],
)
def test_the_user_names_the_columns(source, head, columns):
    found = source(table("{id}|{text}|{0}", (38, 38, 37), head=head), CLIPS, columns=columns)
    assert (said(found), speakers(found), found.rejects) == (TEXTS, ["38", "38", "37"], ())
    assert found.warnings == ()


@pytest.mark.parametrize("columns", ["id,-,text", "speaker=-"])
def test_the_user_rules_out_a_speaker(source, columns):
    found = source(table("{id}|ann|{text}"), CLIPS, columns=columns)
    assert (said(found), speakers(found)) == (TEXTS, [None] * 3)


@pytest.mark.parametrize(
    ("columns", "error", "message"),
    [
        ("id,txet", UsageError, "no role 'txet'"),
        ("id,speaker", UsageError, "no column of text"),
        ("id,text=2", UsageError, "either a list"),
        ("start_ms,start,text", UsageError, "twice"),
        ("text=9", InputError, "column 9, but there are 2"),
        ("text=Said", InputError, "no column has that heading"),
    ],
)
def test_wrong_columns(source, columns, error, message):
    with pytest.raises(error, match=message):
        source(table("{id}|{text}"), CLIPS, columns=columns)


def test_columns_need_a_table(source):
    with pytest.raises(InputError, match="is for a table"):
        source({"a.txt": "Hi."}, "a.wav", columns="id,text")


@pytest.mark.parametrize(
    ("files", "option"),
    [
        (table("{id}|{text}|{0}", ("ann", "bob", "sad")), "id,text,speaker or --columns id,text,-"),
        (table("{id}|{text}|x", head="id|text|Text\n"), "text=2 or text=3"),
        ({"metadata.csv": "u1|Yes|greeting prompt\nu2|No|refusal prompt"}, "id,text,- or"),
    ],
)
def test_an_ambiguous_column_is_refused_with_the_option(source, files, option):
    with pytest.raises(InputError, match=option):
        source(files, CLIPS)


def test_unused_headings_are_named_and_never_stand_in_for_a_text(source):
    found = source({"metadata.csv": "line,file,text,mood\n1,u1,Hi.,sad\n2,u2,,sad"}, CLIPS)
    assert (said(found), found.rejects[0].name) == (("Hi.",), "u2")
    assert "not used: column 'line', column 'mood'" in found.warnings[0]


def test_unknown_headings_are_guessed_from_their_cells(source):
    found = source({"metadata.csv": "id,line,Take,Said\nx,1,u1.wav,Hi there."}, "u1.wav")
    (own,) = found.recordings
    assert (own.name, own.audio.name, own.text) == ("x", "u1.wav", "Hi there.")
    assert "'Take' is taken as the audio; column 'Said' is taken as the text" in found.warnings[0]


SPANS = [(0, 2.5), (2.5, 5), (5, 6.25)]


@pytest.mark.parametrize(
    ("head", "firsts", "seconds"),
    [
        ("start|duration", (0, 2.5, 5), (2.5, 2.5, 1.25)),
        ("Offset (s)|Length", (0, "2,5", 5), ("2,5", "2,5", "1,25")),
        ("onset|offset", (0, 2.5, 5), (2.5, 5, 6.25)),
        ("from|to", ("0:00", "00:00:02,500", "0:05.0"), ("0:02.5", "00:00:05", "0:06.25")),
        ("startMs|stop_ms", (0, "2,500", 5000), (2500, 5000, 6250)),
        ("begin_time|dur_msec", (0, 2.5, 5), (2500, 2500, 1250)),
        ("start_sample|num_samples", (0, 20000, 40000), (20000, 20000, 10000)),
        ("start|end", (0, 2500, 5000), (2500, 5000, 6250)),
        ("start|end", (0, 20000, 40000), (20000, 40000, 50000)),
        ("Beginn|Ende", ("0s", "2.5 s", "5000ms"), ("2.5s", "5 s", "6250ms")),
        ("", (0, 2.5, 5), (2.5, 5, 6.25)),
        ("", (0, 2.5, 5), (2.5, 2.5, 1.25)),
    ],
)
def test_segments_in_any_names_and_units(source, head, firsts, seconds):
    files = table("talk.wav|{0}|{1}|{text}", firsts, seconds, head=head and f"file|{head}|text\n")
    found = source(files | {"talk.wav": wav(7)}, "")
    assert (said(found), spans(found), speakers(found)) == (TEXTS, SPANS, [None] * 3)
    assert [own.name for own in found.recordings] == ["talk_0001", "talk_0002", "talk_0003"]
    assert bool(found.warnings) == (head in ("", "start|end"))


def test_times_of_no_known_unit_are_refused(source):
    files = table("talk|{0}|{1}|{text}", (0, 250, 500), (250, 500, 625), head="id|start|end|text\n")
    with pytest.raises(InputError, match="--columns start_ms="):
        source(files, "talk.wav")
    found = source({}, "", columns="start_ms=start,end_ms=end")
    assert spans(found)[1] == (0.25, 0.5)


def test_a_row_with_only_a_start_reaches_to_the_next(source):
    found = source(table("talk|{0}|{text}", (0, 2.5, 5), head="file|time|text\n"), "talk.wav")
    assert spans(found) == [*SPANS[:2], (5, None)]


def test_a_file_that_rows_share_is_never_taken_whole(source):
    files = table("talk|{0}|{1}|{text}", (0, "", 5), (2, 5, 6), head="file|a|b|text\n")
    with pytest.raises(InputError, match="--columns start=2"):
        source(files, "talk.wav")
    found = source({}, "", columns="start=2,end=3")
    assert (
        spans(found) == [(0, 2), (5, 6)]
        and "line 3: the row has no start" in found.rejects[0].reason
    )


def test_times_that_cut_nothing_are_not_used(source):
    files = table("{id}|{text}|14:3{0}:00|2", (1, 2, 3), head="id|text|time|duration\n")
    found = source(files, CLIPS)
    assert spans(found) == [(0, None)] * 3 and "'time', column 'duration'" in found.warnings[0]
    files = table("{id}|{text}|{0}|{1}", (10, 12, 20), (11, 13, 21), head="id|text|start|end\n")
    found = source(files | dict.fromkeys(CLIPS.split(), wav(1)), "")
    assert spans(found) == [(0, None)] * 3 and "already that long" in found.warnings[0]


@pytest.mark.parametrize("name", ["talk.tsv", "talk.csv", "talk.json", "metadata.xlsx"])
def test_times_without_a_file_cut_the_only_audio(source, name):
    rows = [(*span, text) for span, text in zip(SPANS, TEXTS, strict=True)]
    segments = [{"id": n, "start": a, "end": b, "text": t} for n, (a, b, t) in enumerate(rows)]
    cells = [[timedelta(seconds=a), timedelta(seconds=b), t] for a, b, t in rows]
    content = {
        "talk.tsv": "start\tend\ttext\n" + "".join("{}\t{}\t{}\n".format(*own) for own in rows),
        "talk.csv": "".join('{},{},"{}"\n'.format(*own) for own in rows),
        "talk.json": json.dumps({"text": " ".join(TEXTS), "segments": segments}),
        "metadata.xlsx": xlsx([["Start", "End", "Text"], *cells]),
    }
    found = source({name: content[name]}, "talk.mp3")
    assert (said(found), spans(found), found.recordings[2].name) == (TEXTS, SPANS, "talk_0003")


@pytest.mark.parametrize("values", [(0, 1, 0), (1, 2, 1), ("L", "right", "left"), "ABA"])
def test_channels(source, values):
    files = table("{id}|{text}|{0}", values, head="id|text|channel\n")
    found = source(files | dict.fromkeys(CLIPS.split(), wav(1, 2)), "")
    assert [own.channel for own in found.recordings] == [0, 1, 0]


def test_channel_1_is_ambiguous_only_in_stereo(source):
    files = {"metadata.csv": "id,text,channel\nu1,Hi.,1"}
    assert source(files | {"u1.wav": wav(1)}, "").recordings[0].channel is None
    with pytest.raises(InputError, match="channel_from_0"):
        source({"u1.wav": wav(1, 2)}, "")
    assert source({}, "", columns="channel_from_0=channel").recordings[0].channel == 1


@pytest.mark.parametrize("name", ["metadata.xlsx", "My Script.xlsx"])
@pytest.mark.parametrize("head", [[], [["Takes"], [], [None, "ID", "Text"]]])
def test_a_spreadsheet(source, name, head):
    rows = [[None, 1, '"Yes," I said | no.'], [None, 2.0, "Two\nlines."], [None, 3, 1984]]
    found = source({name: xlsx(head + rows, [["notes"]])}, "1.wav 2.wav 003.wav")
    assert [(own.name, own.text, own.audio.name) for own in found.recordings] == [
        ("1", '"Yes," I said | no.', "1.wav"),
        ("2", "Two lines.", "2.wav"),
        ("3", "1984", "003.wav"),
    ]
    assert found.recordings[0].origin.endswith(f"line {len(head) + 1}")
    assert "not 'S2'" in found.warnings[0]


def test_an_empty_first_cell_shifts_no_column(source):
    found = source({"metadata.tsv": "\tid\ttext\n0\tu1\tHi.\n\tu2\tBye."}, "u1.wav u2.wav")
    assert [(own.name, own.text) for own in found.recordings] == [("u1", "Hi."), ("u2", "Bye.")]


def test_rows_quoted_as_piper_reads_them(source):
    texts = ("This | that.", '"Hi," I said.', '"Whole."')
    rows = [(f"u{n}", text, text) for n, text in enumerate(texts, 1)]
    csv.writer(file := io.StringIO(), delimiter="|").writerows(rows)
    assert said(source({"metadata.csv": file.getvalue()}, CLIPS)) == texts
    mixed = 'u1|"This | that."\nu2|"Hi," I said.\nu3|"It opens'
    assert said(source({"metadata.csv": mixed}, CLIPS)) == (*texts[:2], '"It opens')


@pytest.mark.parametrize(
    "values", [("keep", "redo"), ("kitchen", "garden"), ("take1", "take2"), ("F", "M")]
)
def test_ordinary_words_after_the_text_are_no_speakers(source, values):
    found = source(table("{id}|{text}|{0}", (*values, values[0])), CLIPS)
    assert speakers(found) == [None] * 3
    assert "not used: column 3" in found.warnings[0] and "--columns" in found.warnings[0]


@pytest.mark.parametrize("values", [("Oyelaran", "Wu"), ("spk1", "p225"), ("slt", "bdl")])
def test_names_and_codes_after_the_text_are_speakers(source, values):
    found = source(table("{id}|{text}|{0}", (*values, values[0])), CLIPS)
    assert speakers(found) == [*values, values[0]]


def test_words_that_the_ids_hold_are_speakers(source):
    rows = f"fox_1|{TEXTS[0]}|fox\nowl_1|{TEXTS[1]}|owl"
    assert speakers(source({"metadata.csv": rows}, "fox_1.wav owl_1.wav")) == ["fox", "owl"]


def test_a_merged_cell_counts_for_each_row_and_an_empty_speaker_is_named(source):
    rows = [["id", "speaker", "text"], ["u1", "Ann", "A."], ["u2", None, "B."], ["u3", None, "C."]]
    found = source({"metadata.xlsx": xlsx(rows, merged=["B2:B3"])}, CLIPS)
    assert speakers(found) == ["Ann", "Ann", None]
    assert "line 4: the speaker is empty in 1 of" in found.warnings[0]


def test_bars_inside_a_cell_do_not_split_the_row(source):
    rows = "7\tu1.wav\tIt is warm.\tit is warm\ti t | i s | w a r m |\t4400\tMALE\n"
    rows += "8\tu2.wav\tSo we go.\tso we go\ts o | w e | g o |\t3100\tMALE"
    assert said(source({"train.tsv": rows}, CLIPS)) == ("It is warm.", "So we go.")


@pytest.mark.parametrize(
    ("head", "first", "second", "columns"),
    [
        ("t0,t1", "0,3", "6,9", None),
        ("start,end", "0.0,3000.00", "6000.00,9000.0", None),
        ("Start (min),End (min)", "0,0.05", "0.1,0.15", None),
        ("Head (min),Tail (min)", "0,0.05", "0.1,0.15", "start=2,end=3"),
    ],
)
def test_ends_and_units(source, head, first, second, columns):
    rows = f"file,{head},text\nu1,{first},Nine boats sank.\nu1,{second},We left the ladder."
    assert spans(source({"metadata.csv": rows}, CLIPS, columns=columns)) == [(0, 3), (6, 9)]


def test_scores_are_no_ends(source):
    rows = "file,start,score,text\nu1,0,88,Nine boats sank.\nu1,6,93,We left the ladder."
    assert spans(source({"metadata.csv": rows}, CLIPS)) == [(0, 6), (6, None)]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.csv", "Start,End,Text\n00:00:00:00,00:00:02:19,Hi.", "count frames"),
        ("a.csv", 'Start,End,Text\n"00;00;00;00","00;00;02;19",Hi.', "count frames"),
        ("a.eaf", "<a/>", "are not read"),
    ],
)
def test_a_transcript_that_cannot_be_read_is_named(source, name, text, cause):
    note = source({name: text}, "a.wav").warnings[0]
    assert name in note and cause in note


@pytest.mark.parametrize(
    "files",
    [
        {"a.stm": ";; note\na 1 ann 0 2 <o,f0,female> Hi.\na 1 gap 2 3 <o>\na 1 ann 3 4.5 Bye."},
        {
            "a.json": '{"text": "Hi. Bye.", "chunks": [{"timestamp": [0, 2], "text": "Hi."}, '
            '{"timestamp": [3, 4.5], "text": "Bye."}]}'
        },
    ],
)
def test_recognizers_segments(source, files):
    found = source(files, "a.wav")
    assert (said(found), spans(found)) == (("Hi.", "Bye."), [(0, 2), (3, 4.5)])
