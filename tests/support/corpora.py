"""Looking into corpora, and changing them as other commands would."""

import hashlib

import numpy as np
import soundfile
from praatio import textgrid as praatio

import corpusdb
from corpusdb import Corpus, ingest
from corpusdb.ingestion.corrections import Phone, correct_phones, revision_of
from corpusdb.progress import Progress
from corpusdb.store.draft import change
from corpusdb.store.units import read_units

CORRECTED = 6
TABLES = "speakers utterances words syllables phones halfphones diphones frames pitchmarks "
TABLES += "flags lessemes annotations lexicon rejects flag_records kept_phones"
PHONES = (
    "SELECT u.name, phone, round(p.start_s - u.start_s, 7), round(p.end_s - u.start_s, 7) "
    "FROM phones p JOIN utterances u ON u.id = utterance_id ORDER BY u.name, u.speaker, p.id"
)


class Warnings(Progress):
    def __init__(self):
        self.text = ""

    def warn(self, message):
        self.text += f"{message}\n"


def rows(db, query, *parameters, at=None):
    with Corpus(db, at) as corpus:
        return corpus.rows(query, parameters)


def column(db, query, *parameters):
    return [value for (value,) in rows(db, query, *parameters)]


def contents(db, at=None):
    """A digest of each table and of all audio, wherever that lies."""
    found = {}
    with Corpus(db, at) as corpus:
        for table in TABLES.split():
            columns = "* EXCLUDE (shard, audio_offset)" if table == "utterances" else "*"
            query = f"SELECT count(*), sum(hash(t)) FROM (SELECT {columns} FROM {table}) t"
            found[table] = corpus.rows(query)
        for (id,) in corpus.rows("SELECT id FROM utterances"):
            found[id] = hashlib.sha256(corpus.audio(id)[0]).hexdigest()
    return found


def files(folder):
    return {
        path.relative_to(folder).as_posix(): hashlib.sha256(path.read_bytes()).hexdigest()
        for path in folder.rglob("*")
        if path.is_file()
    }


def write(db, part, *statements):
    with change(db, "test") as draft:
        draft.edit(part)
        for statement in statements:
            draft.execute(statement)
        return draft.commit("a test's change")


def correct(db, change_phones, id=CORRECTED):
    """Returns the version, and how many notes were lost."""
    with change(db, "test") as draft:
        stored = read_units(draft, [id])[id]
        phones = [[p["id"], p["phone"], p["start_s"], p["end_s"]] for p in stored.phones]
        change_phones(phones)
        lost = correct_phones(
            draft, stored, [Phone(*p) for p in phones], revision_of(stored.phones)
        )
        return draft.commit("corrected"), lost


def add(source, db, **options):
    """Ingest in this process. Returns the numbers added, replaced, unchanged and rejected."""
    report = ingest(source, db, jobs=1, **options)
    return report.added, report.replaced, report.unchanged, len(report.rejects)


def warnings_of(source, db, **options):
    return "".join(f"{line}\n" for line in ingest(source, db, jobs=1, **options).warnings)


def export(db, format, folder, where=None, speaker=None):
    corpusdb.export(db, format, folder, where=where, speaker=speaker)
    return folder


def flip_byte(path, at=0.5):
    data = bytearray(path.read_bytes())
    data[int(len(data) * at)] ^= 0xFF
    overwrite(path, data)


def overwrite(path, data):
    path.chmod(0o644)
    path.write_bytes(data)


def rerecord(path, gain=0.8, delay_s=0):
    samples, rate = soundfile.read(path)
    soundfile.write(path, np.append(samples[: round(delay_s * rate)], samples) * gain, rate)


def edit_grid(path, change, tier="phones"):
    """As Praat would save it."""
    grid = praatio.openTextgrid(str(path), includeEmptyIntervals=False)
    entries = [list(entry) for entry in grid.getTier(tier).entries]
    change(entries)
    grid.replaceTier(tier, grid.getTier(tier).new(entries=entries))
    grid.save(str(path), "long_textgrid", includeBlankSpaces=True)
    path.write_text(path.read_text(encoding="utf-8"), encoding="utf-16")
    return [(label, round(start, 7), round(end, 7)) for start, end, label in entries]


def move_boundary(at, by_s):
    """For `edit_grid`: the start of the phone at this place."""

    def move(phones):
        phones[at - 1][1] = phones[at][0] = round(phones[at][0] + by_s, 7)

    return move


def other_takes(db, folder, where=None, gain=0.8):
    """Labelled recordings of the corpus's sentences that it does not hold."""
    (export(db, "textgrid", folder, where) / "corpusdb-export.toml").unlink()
    for path in folder.glob("*.wav"):
        rerecord(path, gain)
    return folder


def long_recording(shared_db, folder, names=("u00", "u01", "u02"), gap_s=0.75):
    """long.wav, with a TextGrid that cuts it. Returns where each utterance starts."""
    from corpusdb.exporters.records import stored_labels
    from corpusdb.exporters.textgrid import write_textgrid
    from corpusdb.formats.labels.tiers import shift
    from corpusdb.formats.records import Interval

    tiers, pieces, starts = {"utterance": [], "words": [], "phones": []}, [], []
    with Corpus(shared_db) as corpus:
        for name in names:
            ((id, text),) = corpus.rows("SELECT id, text FROM utterances WHERE name = ?", [name])
            samples, rate = corpus.audio(id)
            pieces += [np.zeros(round(gap_s * rate), np.float32), samples]
            end_s = sum(map(len, pieces)) / rate
            starts.append(round(end_s - len(samples) / rate, 9))
            labels = shift(next(stored_labels(corpus, [id])), starts[-1])
            tiers["utterance"].append(Interval(text, starts[-1], end_s))
            tiers["words"] += labels.words
            tiers["phones"] += labels.phones
    folder.mkdir()
    soundfile.write(folder / "long.wav", (np.concatenate(pieces) * 2**15).astype("i2"), rate)
    write_textgrid(folder / "long.TextGrid", tiers, end_s)
    return starts
