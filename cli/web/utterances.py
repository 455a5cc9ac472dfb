"""One recording: its audio, tracks and tiers, and corrections to them."""

from difflib import SequenceMatcher
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path, Query
from pydantic import BaseModel, Field

from corpusdb.errors import CorpusError
from corpusdb.ingestion.corrections import Phone, correct_phones, revision_of
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from corpusdb.store.undo import undo_correction
from corpusdb.store.units import read_units
from corpusdb.text.phonetics import base_phone, is_pause
from corpusdb.timing import FRAME_S, to_samples
from synth.audio_files import wav_bytes

from ..output import to_json
from .audio import RETURNS_WAV, Wav
from .workbench import MAX_ID, Bench, Body, Workbench

router = APIRouter(prefix="/api", tags=["utterances"])

Id = Annotated[int, Path(ge=0, le=MAX_ID)]
Seconds = Annotated[float | None, Query(ge=0, le=1e9)]
Rows = list[dict[str, Any]]
SIMILAR_PHONES = 4
COLUMNS = "id, name, speaker, text, start_s, end_s, duration_s, sample_rate, label_source"


class Listing(BaseModel):
    total: int
    utterances: Rows


class Utterance(BaseModel):
    version: int
    id: int
    name: str
    speaker: str
    text: str
    start_s: float
    end_s: float
    sample_rate: int
    label_source: str
    revision: str = Field(description="Changes whenever the phones do")
    previous_id: int | None
    next_id: int | None
    words: Rows
    syllables: Rows
    phones: Rows = Field(description="Each with its `lesseme` and its `flags`")
    f0: list[float] = Field(description="Hz, from `start_s` on; 0 where unvoiced")
    frame_s: float
    pitchmarks_s: list[float] = Field(description="The voiced ones")


class Formants(BaseModel):
    ceiling_hz: int | None = Field(description="Null if the speaker has not been measured")
    tracks: list[list[float | None]] = Field(description="F1 to F3 in Hz, at the frames of `f0`")


class Place(BaseModel):
    utterance_id: int
    start_s: float
    end_s: float


class Correction(Body):
    phones: list[Phone] = Field(description="All of the utterance's phones, in order")
    revision: str | None = Field(
        None, description="As it was read. Without it, no phone can be inserted or deleted"
    )


class Undoing(Body):
    version: int = Field(ge=2, description="The `saved_version` of the correction")


class LabelCheck(BaseModel):
    known: bool
    similar: list[str] = Field(description="Phones of the corpus that are spelled much like it")


class Corrected(BaseModel):
    utterance: Utterance
    lost_notes: int = Field(description="Flags and annotations on units that no longer exist")
    saved_version: int | None = Field(description="The version that it made; null if none")


@router.get("/utterances")
def list_utterances(
    bench: Bench,
    search: Annotated[str, Query(max_length=1000, description="In the name or the text")] = "",
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    offset: Annotated[int, Query(ge=0, le=2**31)] = 0,
) -> Listing:
    """Find utterances. One whose very name is searched for comes first."""
    corpus = bench.corpus()
    found = "FROM utterances WHERE contains(lower(name || ' ' || text), lower($1))"
    return Listing(
        total=corpus.rows(f"SELECT count(*) {found}", [search])[0][0],
        utterances=corpus.records(
            f"SELECT {COLUMNS} {found} ORDER BY name != $1, id LIMIT $2 OFFSET $3",
            [search, limit, offset],
        ),
    )


@router.get("/utterances/{id}")
def get_utterance(id: Id, bench: Bench) -> Utterance:
    """An utterance with its tiers, F0 and pitchmarks. Times are those of the tables."""
    return _describe(bench.corpus(), id)


@router.get("/utterances/{id}/formants")
def get_formants(id: Id, bench: Bench) -> Formants:
    """What `corpus measure` has stored. A correction does not change it."""
    corpus = bench.corpus()
    if (ceiling := corpus.manifest.ceilings.get(_find(corpus, id)["speaker"])) is None:
        return Formants(ceiling_hz=None, tracks=[])
    rows = corpus.sql(f"SELECT f1, f2, f3 FROM tracks WHERE utterance_id = {id} ORDER BY time_s")
    return Formants(ceiling_hz=ceiling["hz"], tracks=list(rows.to_pydict().values()))


@router.get("/utterances/{id}/audio", **RETURNS_WAV)
def get_audio(id: Id, bench: Bench, start_s: Seconds = None, end_s: Seconds = None) -> Wav:
    """An utterance's audio, or the part between two times of the tables."""
    corpus = bench.corpus()
    row = _find(corpus, id)
    samples, rate = corpus.audio(id)
    start, end = (
        None if time_s is None else max(0, to_samples(time_s - row["start_s"], rate))
        for time_s in (start_s, end_s)
    )
    if not len(part := samples[start:end]):
        raise CorpusError(f"no audio there: it runs from {row['start_s']} to {row['end_s']} s")
    return Wav(wav_bytes(part, rate))


@router.post("/utterances/{id}/phones")
def correct(id: Id, correction: Correction, bench: Bench) -> Corrected:
    """Save the utterance's phones as a new version. A new phone has the id null, and one that is
    not listed is deleted. If the phones have changed since `revision`, the answer is 409."""
    with bench.draft() as draft:
        if (stored := read_units(draft, [id]).get(id)) is None:
            raise HTTPException(404, f"no utterance has the id {id}")
        lost = correct_phones(draft, stored, correction.phones, correction.revision)
        if lost is not None:
            draft.commit(f"corrected the phones of {stored.utterance['name']}")
        return _corrected(bench, draft, id, lost)


@router.post("/utterances/{id}/undo")
def undo(id: Id, asked: Undoing, bench: Bench) -> Corrected:
    """Take a correction back exactly: ids, scores, flags and annotations return too. A later
    correction of the utterance must be taken back first, or the answer is 409."""
    with bench.draft() as draft:
        name = _find(draft, id)["name"]
        undo_correction(draft, id, asked.version)
        draft.commit(f"undid the correction of {name} in version {asked.version}")
        return _corrected(bench, draft, id, 0)


@router.get("/phone-labels")
def check_label(label: Annotated[str, Query(max_length=100)], bench: Bench) -> LabelCheck:
    """Whether the corpus has this phone, with any stress mark. One that it lacks may be a typo."""
    counts = dict(
        bench.corpus().rows("SELECT base_phone, count(*) FROM phones GROUP BY 1 ORDER BY 1")
    )
    if is_pause(label) or label in counts or base_phone(label)[0] in counts:
        return LabelCheck(known=True, similar=[])

    def likeness(phone: str) -> float:
        return SequenceMatcher(None, label.lower(), phone).ratio()

    similar = sorted(counts, key=lambda phone: (-likeness(phone), -counts[phone]))[:SIMILAR_PHONES]
    return LabelCheck(known=False, similar=[phone for phone in similar if likeness(phone) >= 0.5])


@router.get("/phones/{id}")
def find_phone(id: Id, bench: Bench) -> Place:
    """Where a phone is."""
    rows = bench.corpus().records(
        "SELECT utterance_id, start_s, end_s FROM phones WHERE id = ?", [id]
    )
    if not rows:
        raise HTTPException(
            404, f"no phone has the id {id}; inserting or deleting one renumbers the others"
        )
    return Place(**rows[0])


def _find(corpus: Corpus, id: int) -> dict[str, Any]:
    return _only(corpus.records(f"SELECT {COLUMNS} FROM utterances WHERE id = ?", [id]), id)


def _only(rows: Rows, id: int) -> dict[str, Any]:
    if not rows:
        raise HTTPException(404, f"no utterance has the id {id}")
    return rows[0]


def _corrected(bench: Workbench, draft: Draft, id: int, lost: int | None) -> Corrected:
    """From the draft if it is still open, which spares opening the new version."""
    utterance = _describe(bench.corpus() if draft.is_closed else draft, id)
    saved_version = None if lost is None else draft.version
    return Corrected(utterance=utterance, lost_notes=lost or 0, saved_version=saved_version)


def _describe(corpus: Corpus, id: int) -> Utterance:
    def tier(table: str, columns: str) -> str:
        own = f"WHERE utterance_id = {id} ORDER BY id"
        return f"SELECT id, start_s, end_s, {columns} FROM {table} {own}"

    measures = "phone, base_phone, is_pause, manner, stress, f0, energy, score, lesseme"
    phones, found, words, syllables = to_json(
        corpus.records_of_each(
            [
                tier("_labelled_phones()", measures),
                f"SELECT {COLUMNS} FROM utterances WHERE id = {id}",
                tier("words", "word, pronunciation, source, first_phone_id, last_phone_id"),
                tier("syllables", "name, stress, tone, first_phone_id, last_phone_id"),
            ]
        )
    )
    row, ids = _only(found, id), corpus.signals.utterances["id"]
    at = corpus.signals.row(id)
    flags = corpus.records(
        f"FROM flags WHERE phone_id BETWEEN {phones[0]['id']} AND {phones[-1]['id']} ORDER BY kind"
    )
    by_id = {phone["id"]: phone.setdefault("flags", []) for phone in phones}
    for flag in flags:
        by_id[flag.pop("phone_id")].append(to_json(flag))
    marks = corpus.signals.pitchmarks(id)
    marks_s = row["start_s"] + marks["sample"][marks["voiced"]] / row["sample_rate"]
    return Utterance(
        **row,
        version=corpus.version,
        revision=revision_of(phones),
        previous_id=int(ids[at - 1]) if at else None,
        next_id=int(ids[at + 1]) if at + 1 < len(ids) else None,
        words=words,
        syllables=syllables,
        phones=phones,
        f0=corpus.signals.frames(id)["f0"].astype(float).round(1).tolist(),
        frame_s=FRAME_S,
        pitchmarks_s=marks_s.round(5).tolist(),
    )
