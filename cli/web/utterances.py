"""One recording: its audio, tracks and tiers, and corrections to them."""

from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path, Query
from pydantic import BaseModel, Field

from corpusdb.errors import CorpusError
from corpusdb.ingestion.corrections import Phone, correct_phones
from corpusdb.store.corpus import Corpus
from corpusdb.timing import FRAME_S, to_samples

from ..output import to_json
from .audio import RETURNS_WAV, Wav, wav_bytes
from .workbench import MAX_ID, Bench, Body

router = APIRouter(prefix="/api", tags=["utterances"])

Id = Annotated[int, Path(ge=0, le=MAX_ID)]
Seconds = Annotated[float | None, Query(ge=0, le=1e9)]
Rows = list[dict[str, Any]]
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
    previous_id: int | None
    next_id: int | None
    words: Rows
    syllables: Rows
    phones: Rows = Field(description="Each with its `lesseme` and its `flags`")
    f0: list[float] = Field(description="Hz, from `start_s` on; 0 where unvoiced")
    frame_s: float
    pitchmarks_s: list[float] = Field(description="The voiced ones")


class Place(BaseModel):
    utterance_id: int
    start_s: float
    end_s: float


class Correction(Body):
    phones: list[Phone] = Field(description="All of the utterance's phones, in order")


class Corrected(BaseModel):
    utterance: Utterance
    lost_notes: int = Field(description="Flags and annotations on units that no longer exist")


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
    corpus = bench.corpus()
    row = _find(corpus, id)
    ((previous_id, next_id),) = corpus.rows(
        "SELECT max(id) FILTER (id < $1), min(id) FILTER (id > $1) FROM utterances", [id]
    )

    def tier(table: str, columns: str) -> Rows:
        query = f"SELECT id, start_s, end_s, {columns} FROM {table} t WHERE utterance_id = ?"
        return list(to_json(corpus.records(f"{query} ORDER BY id", [id])))

    marks = corpus.signals.pitchmarks(id)
    marks_s = row["start_s"] + marks["sample"][marks["voiced"]] / row["sample_rate"]
    return Utterance(
        **row,
        version=corpus.version,
        previous_id=previous_id,
        next_id=next_id,
        words=tier("words", "word, pronunciation, source, first_phone_id, last_phone_id"),
        syllables=tier("syllables", "name, stress, tone, first_phone_id, last_phone_id"),
        phones=tier(
            "phones",
            "phone, base_phone, is_pause, manner, stress, f0, energy, score, "
            "(SELECT min(label) FROM lessemes WHERE phone_id = t.id) AS lesseme, "
            "coalesce((SELECT list({'kind': kind, 'score': f.score, 'source': source} "
            "ORDER BY kind) FROM flags f WHERE phone_id = t.id), []) AS flags",
        ),
        f0=corpus.signals.frames(id)["f0"].astype(float).round(1).tolist(),
        frame_s=FRAME_S,
        pitchmarks_s=marks_s.round(5).tolist(),
    )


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
    """Save moved boundaries and changed labels as a new version. The utterance's units get new
    ids, and a correction that still has the old ones is refused with 409."""
    with bench.draft() as draft:
        name = _find(draft, id)["name"]
        lost = correct_phones(draft, id, correction.phones)
        if lost is not None:
            draft.commit(f"corrected the phones of {name}")
    return Corrected(utterance=get_utterance(id, bench), lost_notes=lost or 0)


@router.get("/phones/{id}")
def find_phone(id: Id, bench: Bench) -> Place:
    """Where a phone is."""
    rows = bench.corpus().records(
        "SELECT utterance_id, start_s, end_s FROM phones WHERE id = ?", [id]
    )
    if not rows:
        raise HTTPException(404, f"no phone has the id {id}; a correction gives phones new ids")
    return Place(**rows[0])


def _find(corpus: Corpus, id: int) -> dict[str, Any]:
    rows = corpus.records(f"SELECT {COLUMNS} FROM utterances WHERE id = ?", [id])
    if not rows:
        raise HTTPException(404, f"no utterance has the id {id}")
    return rows[0]
