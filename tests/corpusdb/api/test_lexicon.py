import pytest
from corpora import column, rows, warnings_of
from typer.testing import CliRunner

import corpusdb
import synth
from corpusdb import CorpusError
from corpusdb.cli.main import build_app
from corpusdb.store.draft import change

TREASURE = "SELECT pronunciation FROM words WHERE word = 'treasure'"


def command(db, *arguments, status=0):
    result = CliRunner().invoke(build_app("lexicon"), ["lexicon", *arguments, "--db", str(db)])
    assert result.exit_code == status, result.output
    return result.stdout


def test_entries_are_versions_of_a_corpus_that_has_no_recordings_yet(tmp_path):
    with change(db := tmp_path / "db", "test", create=True) as draft:
        draft.update(lang="en")
        draft.commit("empty")
    said = command(db, "add", "Siobhan", "--like", "shiv AWN")
    assert '"shih-VAWN" (sh ih0 v ao1 n)' in said
    assert "version" not in command(db, "add", "siobhan", "SH", "IH0", "V", "AO1", "N")
    command(db, "add", "x", "--like", "shiv", "on", status=2)
    added = corpusdb.add_word(db, "@home", "/ætˈhoʊm/")
    assert (added.version, added.count, added.said[0].phones) == (3, 1, "ae0 t hh ow1 m")

    (file := tmp_path / "words.csv").write_text(
        command(db, "list", "--format", "csv") + "yes!,(y eh s)1\n", encoding="utf-8"
    )
    same = corpusdb.import_lexicon(db, file)
    assert (same.version, same.count) == (3, 0)
    assert "no text can match 'yes!'" in same.warnings[0]

    with pytest.raises(CorpusError, match="but it has one for 'siobhan'"):
        corpusdb.remove_words(db, "Siobhan's")
    assert corpusdb.remove_words(db, ["SIOBHAN", "@home"]).count == 2
    assert not corpusdb.list_lexicon(db).num_rows
    corpusdb.rollback(db)
    assert corpusdb.show_word(db, "Siobhan")["why"].to_pylist() == ["your lexicon"]

    assert "case is ignored" in corpusdb.add_word(db, "US", like="you ESS").warnings[0]
    both = corpusdb.add_word(db, "tomato", like="tuh MAH toh", variant=True)
    assert [own.sounds_like for own in both.said] == ["tuh-MAY-toh", "tuh-MAH-toh"]


def test_a_mended_word_is_spoken_and_its_recording_aligned_again(db, source, tmp_path):
    (old := tmp_path / "old.txt").write_text("treasure T R EH1 Z ER0\n")
    with change(db, "test") as draft:
        draft.edit("notes")
        draft.execute("INSERT INTO notes.lexicon VALUES ('fox', 0, '(f aa k s)1')")
        draft.commit("another word, whose recording is to be left")
    said = command(db, "add", "Treasure", "--like", "TRESH er")
    assert "can be aligned again: u03\nDo that only if the speaker said it this way:" in said
    assert f":\n  corpus lexicon realign --db {db} Treasure" in said
    with synth.Voice(db) as voice:
        spoken = [phone.label for phone in voice.speak("treasures").phones]
    assert spoken == ["pau", "t", "r", "eh", "sh", "er", "z", "pau"]

    others = "SELECT f.* FROM flags f JOIN phones ON id = phone_id WHERE utterance_id != 4"
    flags = sorted(rows(db, others))
    done = corpusdb.realign(db, "treasure")
    assert (done.realigned, done.to_realign) == (("u03",), ())
    assert column(db, TREASURE) == ["(t r eh)1 (sh er)0"]
    assert sorted(rows(db, others)) == flags
    assert corpusdb.realign(db, "treasure").version == done.version
    assert corpusdb.remove_words(db, "treasure").to_realign == ("u03",)

    corpusdb.rollback(db)
    warned = warnings_of(source, db, lexicon=old)
    assert "--lexicon replaces what the corpus's lexicon had for 'treasure'" in warned
    assert column(db, TREASURE) == ["(t r eh)1 (z er)0"]
