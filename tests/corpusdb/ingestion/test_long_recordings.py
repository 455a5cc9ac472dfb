import shutil

import numpy as np
import pytest
import soundfile
from corpora import add, column, rerecord, rows
from speech import RATE, SENTENCES

import corpusdb
from corpusdb.errors import CorpusError
from corpusdb.formats.records import Recording
from corpusdb.ingestion import labelling, long_recordings
from corpusdb.ingestion.pipeline import Options, preview_ingest
from corpusdb.ingestion.uncut import Uncut
from corpusdb.progress import SILENT

UNREAD = "Eleven purple elephants marched across the frozen harbour at sunrise."
UTTERANCES = "SELECT name, text FROM utterances ORDER BY name"
LINES = "SELECT line FROM utterances u JOIN cuts ON utterance_id = id ORDER BY u.name"


def join(source, path, numbers):
    """Gives the time at which each sentence starts."""
    clips = [soundfile.read(source / "wavs" / f"u{n:02d}.wav")[0] for n in numbers]
    path.parent.mkdir(exist_ok=True)
    soundfile.write(path, np.concatenate(clips), RATE)
    return np.cumsum([0, *map(len, clips)]) / RATE


@pytest.fixture(scope="module")
def cut_once(shared_source, tmp_path_factory):
    """A reading with an announcement and a repeat, whose text has a paragraph more."""
    folder = tmp_path_factory.mktemp("long")
    starts = join(shared_source, folder / "book" / "tale.wav", [14, 15, 0, 1, 2, 3, 3, 4, 5, 6, 7])
    text = f"{' '.join(SENTENCES[:5])}\n\n{UNREAD}\n\n{' '.join(SENTENCES[5:8])}\n"
    (folder / "book" / "tale.txt").write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(long_recordings, "MAX_RECORDING_S", 20)
        report = corpusdb.ingest(folder / "book", folder / "db", jobs=1, strict=True)
    return folder, starts, report


@pytest.fixture
def book(cut_once, tmp_path):
    shutil.copytree(cut_once[0], tmp_path, dirs_exist_ok=True)
    return tmp_path / "book", tmp_path / "db"


def test_a_recording_over_the_limit_is_cut_where_it_agrees_with_its_text(cut_once):
    folder, starts, report = cut_once
    db = folder / "db"
    assert rows(db, UTTERANCES) == [(f"tale_{n + 1:04d}", SENTENCES[n]) for n in range(8)]
    found = column(db, "SELECT start_s FROM utterances ORDER BY name")
    assert found == pytest.approx(starts[[2, 3, 4, 6, 7, 8, 9, 10]], abs=0.2)
    assert column(db, LINES) == [1] * 5 + [5] * 3
    assert rows(db, "SELECT kind, file, line, text, reason FROM left_out ORDER BY start_s") == [
        ("audio", "tale.wav", None, None, "not in the text"),
        ("audio", "tale.wav", None, None, "read again elsewhere"),
        ("text", "tale.txt", 3, UNREAD, "not read"),
    ]
    assert (report.cut.recordings, report.cut.sentences, report.rejects) == (1, 8, ())
    assert report.cut.audio_used == pytest.approx(8 / 11, abs=0.07)
    assert report.cut.text_used == pytest.approx(0.82, abs=0.02)


def test_it_is_not_cut_again_and_a_removed_sentence_stays_out(book, monkeypatch):
    source, db = book
    monkeypatch.setattr("corpusdb.cutting.cutter.cut_readings", None)
    assert add(source, db) == add(source, db, cut=True) == (0, 0, 8, 0)
    assert corpusdb.ingest(source, db, jobs=1).version == 1
    corpusdb.remove(db, "tale_0002")
    report = corpusdb.ingest(source, db, jobs=1)
    assert (report.added, report.left_out, report.cut) == (0, 1, None)
    assert add(source, db, overwrite=True) == (1, 0, 7, 0)


def test_a_file_that_cannot_be_opened_is_rejected_alone(book):
    source, db = book
    (source / "empty.wav").touch()
    (source / "empty.txt").write_text(UNREAD)
    assert add(source, db, cut=True) == (0, 0, 8, 1)


def test_an_edit_of_the_text_changes_only_its_own_sentences(book):
    source, db = book
    before = rows(db, "SELECT id, name, start_s FROM utterances ORDER BY id")
    text = (source / "tale.txt").read_text().replace("fresh fish,", "fresh fish;")
    (source / "tale.txt").write_text(f"{SENTENCES[15]}\n\n{text.replace(UNREAD, '')}")
    assert [row["action"] for row in preview_ingest(source, db, Options())] == ["cut"]
    assert add(source, db) == (1, 1, 7, 0)
    assert rows(db, "SELECT id, name, start_s FROM utterances ORDER BY id")[:8] == before
    assert rows(db, UTTERANCES)[8] == ("tale_0009", SENTENCES[15])
    assert column(db, "SELECT kind FROM left_out") == ["audio", "audio"]
    assert column(db, "SELECT count(*) FROM cuts") == [9]


def test_a_faithful_reading_stays_whole_until_it_is_asked_to_be_cut(
    shared_source, tmp_path, monkeypatch
):
    monkeypatch.setattr(long_recordings, "LONG_S", 5)
    source, db = tmp_path / "book", tmp_path / "db"
    join(shared_source, source / "tale.wav", range(3))
    (source / "tale.txt").write_text(" ".join(SENTENCES[:3]))
    report = corpusdb.ingest(source, db, jobs=1, speaker="Ann")
    assert (report.added, report.cut) == (1, None)
    assert any("tale: long, and taken whole. With --cut" in own for own in report.warnings)

    def align(model, features, words, duration_s, align=labelling.align):
        if words[0].text == "would":
            raise CorpusError("it is garbled")
        return align(model, features, words, duration_s)

    monkeypatch.setattr(labelling, "align", align)
    report = corpusdb.ingest(source, db, jobs=1, cut=True, strict=True)
    assert rows(db, "SELECT speaker, name FROM utterances ORDER BY 2") == [
        *(("Ann", "tale_0001"), ("Ann", "tale_0002"))
    ]
    assert rows(db, "SELECT text, reason FROM left_out") == [(SENTENCES[2], "it is garbled")]
    assert any(own.startswith("tale: replaced by the sentences") for own in report.warnings)


def test_a_recording_that_cannot_be_aligned_whole_is_cut(shared_source, db, tmp_path, monkeypatch):
    monkeypatch.setattr(long_recordings, "RETRY_S", 5)
    join(shared_source, tmp_path / "book" / "tale.wav", range(3))
    (tmp_path / "book" / "tale.txt").write_text(" ".join([*SENTENCES[:2], *[UNREAD] * 9]))
    assert add(tmp_path / "book", db, strict=True) == (2, 0, 0, 0)


def test_one_text_spans_its_files_in_any_language(shared_source, tmp_path):
    source, db = tmp_path / "book", tmp_path / "db"
    join(shared_source, source / "part 2.flac", [0, 1])
    join(shared_source, source / "part 10.flac", [2, 3])
    (source / "tale.txt").write_text(" ".join(SENTENCES[:4]))
    assert add(source, db, lang="en-gb") == (4, 0, 0, 0)
    assert rows(db, "SELECT name, file, text FROM cuts ORDER BY 1") == [
        (f"tale_{n + 1:04d}", f"part {2 if n < 2 else 10}.flac", SENTENCES[n]) for n in range(4)
    ]

    (source / "tale.txt").unlink()
    (source / "part 2.txt").write_text(" ".join(SENTENCES[:2]))
    (source / "part 10.txt").write_text(" ".join(SENTENCES[2:4]))
    assert add(source, db) == (0, 0, 4, 0)
    assert column(db, LINES) == [1] * 4


def test_a_new_reading_replaces_the_sentences_that_it_has(book, cut_once, shared_source):
    source, db = book
    join(shared_source, source / "tale.wav", [1, 0, 2])
    rerecord(source / "tale.wav")
    report = corpusdb.ingest(source, db, jobs=1, cut=True)
    assert (report.added, report.replaced) == (0, 3)
    assert rows(db, UTTERANCES) == rows(cut_once[0] / "db", UTTERANCES)


def test_a_word_that_is_broken_over_two_lines_is_read_whole(tmp_path):
    (path := tmp_path / "a.md").write_text("# Tea\nHe pro-\nposed a well-\nmade, well-made\npot.")
    uncut = Uncut(Recording("a", tmp_path / "a.wav", "", "", text_file=path))
    (reading,) = uncut.readings("en", SILENT)
    assert reading.text == "Tea\u2029\nHe proposed\na well-made,\nwell-made\npot."


def test_subtitles_give_speakers_and_their_times_are_refined(shared_source, tmp_path):
    source, db = tmp_path / "film", tmp_path / "db"
    starts = join(shared_source, source / "talk.wav", [0, 1, 3])
    halves = SENTENCES[1].split(", ")
    texts = [f"<v Ann>{own}" for own in (SENTENCES[0], halves[0] + ",", halves[1])]
    times = np.insert(starts, 2, starts[1:3].mean()) + 0.9
    (source / "talk.vtt").write_text(
        "WEBVTT\n\n"
        + "".join(
            f"00:{times[n]:06.3f} --> 00:{times[n + 1]:06.3f}\n{text}\n\n"
            for n, text in enumerate([*texts, f"<v Bo>{SENTENCES[3]}"])
        )
    )
    assert add(source, db) == (3, 0, 0, 0)
    found = rows(db, "SELECT speaker, text, start_s FROM utterances ORDER BY start_s")
    assert found == [
        (who, SENTENCES[n], pytest.approx(start_s, abs=0.2))
        for who, n, start_s in zip(("Ann", "Ann", "Bo"), (0, 1, 3), starts, strict=False)
    ]


def test_subtitles_of_other_speech_are_rejected(shared_source, tmp_path):
    join(shared_source, tmp_path / "film" / "talk.wav", range(5))
    (tmp_path / "film" / "talk.srt").write_text(
        f"1\n00:00:00,000 --> 00:00:05,000\n{UNREAD}\n\n"
        f"2\n00:00:05,000 --> 00:00:09,000\n{SENTENCES[9]}\n"
    )
    with pytest.raises(CorpusError, match=r"no sentence of the text was found.*talk\.srt"):
        add(tmp_path / "film", tmp_path / "db")
