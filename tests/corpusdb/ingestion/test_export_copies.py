import shutil
from functools import cache

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from corpora import add, column, export
from speech import SENTENCES

from corpusdb.errors import InputError
from corpusdb.exporters.formats import CLIPS, FORMATS
from corpusdb.formats.layouts import read_source
from corpusdb.ingestion.export_copies import with_edited_copies

TEXTS = dict(zip("012", SENTENCES, strict=False))


@pytest.fixture(scope="module")
def numbered_db(shared_db, tmp_path_factory):
    """Each name but the first is the id of the utterance before."""
    folder = tmp_path_factory.mktemp("numbered")
    source = export(shared_db, "textgrid", folder / "source", "name IN ('u00', 'u01', 'u02')")
    (source / "corpusdb-export.toml").unlink()
    for path in list(source.iterdir()):
        path.rename(path.with_name(path.name[2:]))
    add(source, folder / "db")
    return folder / "db"


@pytest.fixture(scope="module")
def made_once(numbered_db):
    return cache(lambda format: export(numbered_db, format, numbered_db.with_name(format)))


@pytest.fixture
def exported(made_once, tmp_path):
    return lambda format: shutil.copytree(made_once(format), tmp_path / "out")


@cache
def stored_phones(db):
    return column(
        db,
        "SELECT list(phone ORDER BY p.id) FROM phones p JOIN utterances u ON u.id = utterance_id "
        "GROUP BY u.name ORDER BY u.name",
    )


def read(path):
    source = with_edited_copies(read_source(path), "en")
    assert not source.rejects
    return {own.name: own for own in source.recordings}, "\n".join(source.warnings)


def phones(recording):
    return [phone.label for phone in recording.labels.phones]


def rewrite(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def set_cell(path, name, value):
    rows = pq.read_table(path).to_pylist()
    rows[2][name] = value
    pq.write_table(pa.Table.from_pylist(rows), path)


def assert_as_stored(source, db, has_labels=True):
    recordings, warnings = read(source)
    assert ({name: own.text for name, own in recordings.items()}, warnings) == (TEXTS, "")
    assert not has_labels or list(map(phones, recordings.values())) == stored_phones(db)


@pytest.mark.parametrize("format", [name for name in FORMATS.built_in if name != CLIPS])
def test_numbers_as_names_come_back(format, exported, numbered_db):
    out = exported(format)
    assert_as_stored(out, numbered_db, format != "ljspeech")


def test_parquet_by_its_table_and_in_parts(exported, numbered_db):
    out = exported("parquet")
    assert_as_stored(out / "utterances.parquet", numbered_db)
    with pytest.raises(InputError, match="give its folder"):
        read_source(out / "words.parquet")
    (out / "corpusdb-export.toml").unlink()
    assert_as_stored(out, numbered_db)
    for grid in list(out.glob("wav/*.TextGrid")):
        grid.unlink()
    assert_as_stored(out, numbered_db, has_labels=False)


def test_an_id_does_not_take_the_labels_of_another_file(exported):
    out = exported("textgrid")
    rows = [f"{int(name) + 1}\t{name}.wav\t{text}" for name, text in TEXTS.items()]
    (out / "metadata.tsv").write_text("\n".join(["id\tfile\ttext", *rows]))
    own = read(out / "0.wav")[0]["0"]
    assert phones(read(out)[0]["1"]) == phones(own)


def test_either_column_of_ljspeech(exported):
    out = exported("ljspeech")
    rows = [f"0|{TEXTS['0']} So.|{TEXTS['0']}", f"1|{TEXTS['1']}|{TEXTS['1']} No."]
    (out / "metadata.csv").write_text("\n".join([*rows, f"2|{TEXTS['2']} So.|{TEXTS['2']} Go."]))
    recordings, warnings = read(out)
    assert [own.text[-3:] for own in recordings.values()] == ["So.", "No.", "Go."]
    assert warnings.startswith("2: the edit in column 2 of metadata.csv is not used")


def test_either_text_of_parquet_but_not_its_units(exported):
    out = exported("parquet")
    rewrite(out / "wav/1.TextGrid", TEXTS["1"], "In the grid.")
    set_cell(out / "utterances.parquet", "text", "In the table.")
    set_cell(out / "phones.parquet", "phone", "zh")
    set_cell(out / "words.parquet", "word", "other")
    for source in (out, out / "utterances.parquet"):
        recordings, warnings = read(source)
        assert [own.text for own in recordings.values()][1:] == ["In the grid.", "In the table."]
        assert warnings.splitlines() == [
            f"0: the edit in {table}.parquet is not used; make it in the TextGrid"
            for table in ("phones", "words")
        ]


def test_either_labels_of_hts(exported, numbered_db, tmp_path):
    out = exported("hts")
    rewrite(out / "mono/2.lab", " k\n", " zh\n")
    db = shutil.copytree(numbered_db, tmp_path / "db")
    assert add(out, db) == (0, 1, 2, 0)
    assert column(db, "SELECT DISTINCT word FROM units WHERE phone = 'zh'") == ["like"]
    rewrite(out / "full/2.lab", "-k+", "-g+")
    recordings, warnings = read(out)
    assert "zh" not in phones(recordings["2"]) and "mono/ is not used" in warnings
