import pytest


@pytest.mark.parametrize(
    "text",
    [
        "Talk\n\nAnn Lee  0:00\nHi.\n\nBob  0:03\nBye.\n\nTranscribed by https://otter.ai",
        "Ann Lee (00:00):\nHi. [crosstalk 00:00:02]\n\nBob (00:03): Bye.",
        "[00:00:00] Ann Lee: Hi.\n[00:00:03] Bob: Bye.",
        "[Ann Lee] 10:00:00\nHi.\n\n[Bob] 10:00:03\nBye.",
        "Ann Lee\t\t0\t2.5\t2.5\tHi.\nBob\t\t3\t4\t1\tBye.",
        "Bob\t\t3000\t4000\tBye.\nAnn Lee\t\t0\t2500\tHi.",
        "Ann Lee\t\t00:00:00.000\t0\t00:00:02.500\t2.5\tHi.\n"
        "B\tBob\t00:00:03.000\t3\t00:00:04.000\t4\tBye.",
    ],
)
def test_names_and_times_are_not_words(source, text):
    (found,) = source({"a.txt": text}, "a.wav").recordings
    assert found.text == "Hi. Bye."
    assert [(cue.speaker, cue.start_s) for cue in found.cues] == [("Ann Lee", 0), ("Bob", 3)]


@pytest.mark.parametrize(
    "text", ["John 3:16\nSo it is.\nJohn 3:17\nAnd so.", "We met.\nAnn (0:30): it was late."]
)
def test_prose_with_times_stays_whole(source, text):
    assert source({"a.txt": text}, "a.wav").recordings[0].text == " ".join(text.split())


def test_a_tier_of_translations_is_refused(source):
    found = source({"a.txt": "said\tAnn\t0\t2.5\tHi.\nfrench\tAnn\t0\t2.5\tSalut."}, "a.wav")
    assert "annotate the same speech" in found.rejects[0].reason


def test_a_damaged_first_row_is_not_passed_over(source):
    found = source({"a.txt": "A\t\t?\t2\tHi.\nA\t\t2\t3\tSo.\nA\t\t3\t4,5\tBye.\t"}, "a.wav")
    assert "line 1: expected a tier" in found.rejects[0].reason


def test_sbv(source):
    text = "0:00:00.000,0:00:02.500\nHi.\n\n0:00:03.000,0:00:04.000\nBye."
    cues = source({"a.sbv": text}, "a.wav").recordings[0].cues
    assert [(cue.text, cue.end_s) for cue in cues] == [("Hi.", 2.5), ("Bye.", 4)]
