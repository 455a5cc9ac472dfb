import json

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import soundfile
from corpora import add, column, rows
from label_samples import plain

from corpusdb.errors import InputError
from corpusdb.formats.layouts import read_source
from corpusdb.formats.layouts.parquet_shards import unpacked
from corpusdb.text.frontend import FrontEnd


def listed(source):
    assert source.rejects == ()
    return [(own.name, own.speaker, own.text) for own in source.recordings]


@pytest.mark.parametrize(
    ("folder", "endings"),
    [("wav48", [".wav"]), ("wav48_silence_trimmed", ["_mic1.flac", "_mic2.flac"])],
)
def test_vctk(source, folder, endings):
    files = {"txt/p225/p225_001.txt": "One.", "txt/s5/s5_001.txt": "Two.", "update.txt": "News."}
    files["speaker-info.txt"] = "ID  AGE  GENDER\np225  23  F"
    audio = " ".join(f"{folder}/{own}/{own}_001{end}" for own in ("p225", "s5") for end in endings)
    found = source(files, audio)
    assert listed(found) == [("p225_001", "p225", "One."), ("s5_001", "s5", "Two.")]
    assert found.recordings[0].audio.name.endswith(endings[0])
    assert len(found.warnings) == len(endings) - 1
    assert listed(source({}, "", f"{folder}/s5")) == [("s5_001", "s5", "Two.")]
    assert [own.name for own in source({}, f"{folder}/p315/p315_001{endings[0]}").rejects] == [
        "p315_001"
    ]


@pytest.mark.parametrize("has_sidecars", [True, False])
def test_libritts(source, has_sidecars):
    name, written, said = "84_12_000007_000001", '"Mr. Lee," I said.', '"mister Lee," I said.'
    files = {
        "dev/84/12/84_12.trans.tsv": f"{name}\t{written}\t{said}\n",
        "dev/84/12/84_12.book.tsv": f"{name}\t{written}\t{said}\ttrue\t0.5\t2.5\t11.5\n",
        "SPEAKERS.txt": ";ID  |SEX| SUBSET\n84   | F | dev",
    }
    if has_sidecars:
        files |= {f"dev/84/12/{name}.original.txt": written}
        files |= {f"dev/84/12/{name}.normalized.txt": said}
    found = source(files, f"dev/84/12/{name}.wav")
    assert (listed(found), found.warnings) == ([(name, "84", said)], ())


@pytest.mark.parametrize("case", [str.upper, str.lower])
def test_timit(source, case):
    files, folders = {}, [case("train/dr1/fabc0"), case("test/dr2/mxyz1")]
    for folder in folders:
        files[f"{folder}/{case('sa1.txt')}"] = "0 9600 Had your.\n"
        files[f"{folder}/{case('sa1.wrd')}"] = "1600 6400 had\n4800 8000 your\n"
        files[f"{folder}/{case('sa1.phn')}"] = "".join(
            f"{1600 * n} {1600 * n + 1600} {phone}\n"
            for n, phone in enumerate(["h#", "hv", "ae", "jh", "axr", "h#"])
        )
    audio = [f"{folder}/{case('sa1.wav')}" for folder in folders]
    found = source(files, " ".join([*audio, f"{audio[0]}.wav"]))
    assert sorted(listed(found)) == sorted(
        (f"{folder}/{case('sa1')}", folder[-5:], "Had your.") for folder in folders
    )
    assert plain(found.recordings[0].labels.words) == [("had", 0.1, 0.4), ("your", 0.4, 0.5)]


def test_sample_numbers_without_timits_folders_are_a_guess(source):
    found = source({"a.TXT": "0 44263 It is warm.", "b.txt": "0 7 is the code."}, "a.WAV b.wav")
    assert [own.text for own in found.recordings] == ["It is warm.", "0 7 is the code."]
    assert "sample numbers" in found.warnings[0]


def test_aishell_3(source):
    pytest.importorskip("pypinyin")
    text = "你 ni2 好 hao3 我 wo3 长 zhang3 哪儿 nar3"
    files = {
        "train/content.txt": f"SSB00050001.wav\t{text}\n",
        "train/label_train-set.txt": "# notes\nSSB00050001|ni2 hao3 % wo3 $|你好%我$\n",
        "test/content.txt": "SSB06930002.wav\t好 hao3\n",
    }
    found = source(files, "train/wav/SSB0005/SSB00050001.wav test/wav/SSB0693/SSB06930002.wav")
    assert sorted(listed(found))[0] == ("SSB00050001", "SSB0005", text)
    words = FrontEnd("zh").transcript(text).words
    assert (words[0].text, "".join(word.text for word in words)) == ("你好", "你好我长哪儿")
    syllables = [own for word in words for own in word.pronunciations[0]]
    assert [f"{''.join(own.phones)}{own.tone}" for own in syllables] == [
        "ni2", "hao3", "uo3", "zhang3", "na3", "er5",
    ]  # fmt: skip


@pytest.mark.parametrize("name", ["recordings.jsonl", "cuts.json"])
@pytest.mark.parametrize("is_given", [True, False])
def test_a_nemo_manifest_with_a_name_of_lhotses(source, name, is_given):
    row = json.dumps({"audio_filepath": "a.wav", "text": "Hi.", "duration": 1.5})
    assert listed(source({name: row}, "a.wav", name if is_given else ".")) == [("a", None, "Hi.")]


def parquet(path, /, **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(pa.table(columns), path, row_group_size=2)


@pytest.mark.parametrize(
    "audio", [{"file_name": ["a.wav"]}, {"audio": [{"bytes": None, "path": "a.wav"}]}]
)
def test_parquet_that_names_its_audio(source, tmp_path, audio):
    parquet(tmp_path / "train/metadata.parquet", **audio, sentence=["Hi."], speaker_id=[7.0])
    assert listed(source({}, "train/a.wav")) == [("a", "7", "Hi.")]


def test_shards_are_unpacked_to_files(tmp_path):
    audio = [{"bytes": own, "path": None} for own in (b"one", None, b"three")]
    parquet(tmp_path / "data/train-0.parquet", audio=audio, text=["A.", "B.", "C."], snr=[1, 2, 3])
    audio = [{"bytes": b"four", "path": "/old/clips/d.mp3"}]
    parquet(tmp_path / "data/train-1.parquet", audio=audio, path=["/gone"], text=["D."])
    parquet(tmp_path / "data/train-2.parquet", audio=[b"five"], id=["e"], text=["E."])
    found = unpacked(read_source(tmp_path / "data"), tmp_path / "out")
    assert [(own.name, own.text, own.audio.read_bytes()) for own in found.recordings] == [
        ("train-0_00001", "A.", b"one"),
        ("train-0_00003", "C.", b"three"),
        ("d", "D.", b"four"),
        ("e", "E.", b"five"),
    ]
    assert "line 2: the row holds no audio" in found.rejects[0].reason
    assert "not used: column 'snr'" in found.warnings[0]
    (tmp_path / "data/train-3.parquet").write_bytes(b"PAR1 cut off")
    with pytest.raises(InputError, match=r"train-3\.parquet: not readable"):
        read_source(tmp_path / "data")


def test_a_shard_is_ingested_once(shared_source, db, tmp_path):
    (text,) = column(db, "SELECT text FROM utterances WHERE name = 'u00'")
    samples, rate = soundfile.read(shared_source / "wavs/u00.wav")
    audio = [{"array": (samples * 0.9).tolist(), "sampling_rate": rate}]
    parquet(
        tmp_path / "hub/train.parquet", audio=audio, id=["new"], text=[text.replace("The", "A")]
    )
    assert add(tmp_path / "hub", db)[:3] == (1, 0, 0)
    assert add(tmp_path / "hub", db)[:3] == (0, 0, 1)
    assert rows(db, "SELECT count(*) FROM utterances WHERE name = 'new'") == [(1,)]
    assert not any((db / "work").iterdir())
