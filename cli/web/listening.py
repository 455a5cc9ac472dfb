"""Defining listening tests, inviting their listeners, and reading their reports."""

from typing import Annotated

from fastapi import APIRouter
from pydantic import BaseModel, Field

from corpusdb.errors import CorpusError
from corpusdb.formats.batch import batch_of
from corpusdb.progress import Recorder
from corpusdb.store.listening import files
from corpusdb.store.listening.records import Kind
from synth.listening import listeners
from synth.listening.report import Report, Summary, report, summary

from ..output import CONSOLE
from .workbench import Bench, Body

MAX_SYSTEMS = 20
MAX_TEXTS = 200

router = APIRouter(prefix="/api/listening", tags=["listening tests"])


class Choice(Body):
    method: str | None = Field(None, description="By default the voice's own")
    voice: str | None = Field(None, description="A named voice, in place of the test's")
    version: int | None = Field(None, description="By default the newest")


class NewTest(Body):
    test: str = Field(description="Its name")
    kind: Kind
    systems: list[Choice] = Field(min_length=1, max_length=MAX_SYSTEMS)
    texts: list[Annotated[str, Field(max_length=500)]] | None = Field(
        None,
        min_length=1,
        max_length=MAX_TEXTS,
        description="Each may start with `id|`. Without them, recordings are held out",
    )
    speaker: str | None = None
    telephone: bool = False
    instructions: str | None = None


class Invitation(Body):
    test: str
    listeners: int | list[str] = Field(description="How many more, or their names")


class Exclusion(Body):
    test: str
    listener: str
    is_excluded: bool = True


class Listener(BaseModel):
    listener: str
    status: str
    key: str = Field(description="Their link is the address of `corpus listen serve`, `#` and this")


class Tests(BaseModel):
    tests: list[Summary]
    warnings: list[str]


class Test(BaseModel):
    summary: Summary
    report: Report
    listeners: list[Listener]


@router.get("/tests")
def list_listening_tests(bench: Bench) -> Tests:
    """The stored tests, oldest first."""
    return _listed(bench, Recorder())


@router.post("/tests")
def create_listening_test(new: NewTest, bench: Bench) -> Tests:
    """Speak the texts by each system, and store the test. The warnings are about it."""
    from synth.listening.creation import Definition, create
    from synth.listening.systems import VoiceChoice
    from synth.methods.files import load_method

    progress, voices = Recorder(CONSOLE), []
    for own in new.systems:
        if own.method and own.method not in bench.voices.methods:
            raise CorpusError(f"no method {own.method!r}; choose {', '.join(bench.voices.methods)}")
        method = load_method(own.method, progress) if own.method else None
        voices.append(VoiceChoice(method, own.voice, own.version))
    definition = Definition(
        name=new.test,
        kind=new.kind,
        voices=voices,
        speaker=new.speaker,
        sentences=None if new.texts is None else batch_of(map(_with_id, new.texts)),
        telephone=new.telephone,
        instructions=new.instructions,
    )
    create(bench.path, definition, progress)
    return _listed(bench, progress)


@router.get("/test")
def read_listening_test(test: str, bench: Bench) -> Test:
    """A test's report and its listeners."""
    stored = files.read_test(listeners.folder_of_test(bench.path, test))
    return Test(
        summary=summary(stored),
        report=report(stored),
        listeners=[
            Listener(listener=own.listener, status=listeners.status(stored, own), key=own.key)
            for own in stored.listeners
        ],
    )


@router.post("/listeners")
def invite_listeners(invitation: Invitation, bench: Bench) -> Test:
    """Give each new listener a key."""
    listeners.invite_listeners(bench.path, invitation.test, invitation.listeners)
    return read_listening_test(invitation.test, bench)


@router.post("/exclusions")
def exclude_listener(exclusion: Exclusion, bench: Bench) -> Test:
    """Leave a listener out of the report and stop their link, or undo that."""
    listeners.exclude(bench.path, exclusion.test, [exclusion.listener], exclusion.is_excluded)
    return read_listening_test(exclusion.test, bench)


def _listed(bench: Bench, progress: Recorder) -> Tests:
    tests = [summary(test) for test in files.read_tests(bench.path, progress)]
    return Tests(tests=tests, warnings=progress.warnings)


def _with_id(line: str) -> tuple[str, str]:
    id, bar, text = line.partition("|")
    return (id.strip(), text) if bar else ("", line)
