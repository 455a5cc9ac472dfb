"""Flags: listing them, setting them, clearing them and taking that back."""

from collections.abc import Callable
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from corpusdb.curation import flags
from corpusdb.curation.review import restore_decisions, worst_first
from corpusdb.store.draft import Draft

from .workbench import MAX_ID, Bench, Body, Workbench

NAMED_IDS = 5

router = APIRouter(prefix="/api", tags=["flags"])


class Flagged(BaseModel):
    total: int
    kinds: list[str]
    phones: list[dict[str, Any]]


class Phones(Body):
    phone_ids: list[Annotated[int, Field(ge=0, le=MAX_ID)]] = Field(min_length=1, max_length=10_000)


class Flagging(Phones):
    kind: str = Field(flags.DEFAULT_KIND, max_length=100)


class Restoring(Phones):
    version: int = Field(description="The `previous_version` of the change to take back")


class Changed(BaseModel):
    version: int
    previous_version: int


@router.get("/flags")
def list_flags(
    bench: Bench,
    source: Literal["auto", "user"] = "auto",
    kind: str = "",
    limit: Annotated[int, Query(ge=1, le=10_000)] = 300,
) -> Flagged:
    """Flagged phones, worst first. Under `auto` are those that no one has kept or dropped."""
    corpus = bench.corpus()
    total, phones = worst_first(corpus, source, kind, limit)
    kinds = corpus.rows("SELECT DISTINCT kind FROM flags WHERE source = ? ORDER BY 1", [source])
    return Flagged(total=total, kinds=[name for (name,) in kinds], phones=phones)


@router.post("/flag")
def flag(asked: Flagging, bench: Bench) -> Changed:
    """Keep phones out of synthesis, as `corpus flag` does."""
    return _commit(
        bench, "flagged", asked, lambda d: flags.flag(d, asked.phone_ids, kind=asked.kind)
    )


@router.post("/unflag")
def unflag(asked: Phones, bench: Bench) -> Changed:
    """Clear all flags of phones for good, as `corpus unflag` does."""
    return _commit(bench, "unflagged", asked, lambda d: flags.unflag(d, asked.phone_ids))


@router.post("/restore")
def restore(asked: Restoring, bench: Bench) -> Changed:
    """Undo: make the decisions about these phones what they were in an earlier version."""
    return _commit(
        bench, "restored", asked, lambda d: restore_decisions(d, asked.phone_ids, asked.version)
    )


def _commit(bench: Workbench, done: str, asked: Phones, edit: Callable[[Draft], object]) -> Changed:
    ids = asked.phone_ids
    named = ", ".join(map(str, ids)) if len(ids) <= NAMED_IDS else f"({len(ids)})"
    with bench.draft() as draft:
        previous = draft.version
        edit(draft)
        version = draft.commit(f"{done} phone{'s' * (len(ids) > 1)} {named}")
    return Changed(version=version, previous_version=previous)
