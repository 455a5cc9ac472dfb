"""Quick tests of two systems. Which is which stays on the server until the ratings are stored."""

import random
from typing import Annotated, Any

from fastapi import APIRouter, HTTPException, Path
from pydantic import BaseModel, Field

from corpusdb.store.versions import unique_name
from corpusdb.store.voices import qualified
from synth.audio_files import wav_bytes
from synth.listening import sittings
from synth.listening.sittings import Kind, Sitting, System
from synth.speech import Speech

from .audio import RETURNS_WAV, Wav
from .listening import Choice
from .speaking import Saying, speak
from .workbench import Bench, Body, Workbench

OPEN_SITTINGS = 32
MAX_TEXTS = 100
MAX_SITTING_S = 1800

router = APIRouter(prefix="/api", tags=["quick listening tests"])

Place = Annotated[int, Path(ge=0, description="From 0")]


class Design(Body):
    kind: Kind = Field(description="`ab` asks for a preference, `mos` for a score from 1 to 5")
    listener: str = Field(min_length=1, max_length=100)
    systems: tuple[Choice, Choice]
    texts: list[Annotated[str, Field(max_length=500)]] = Field(min_length=1, max_length=MAX_TEXTS)
    speaker: str | None = None
    voice: str | None = Field(None, description="A named voice")


class Begun(BaseModel):
    id: str
    kind: Kind
    texts: list[str] = Field(description="Of each trial")


class Scores(Body):
    scores: list[int] = Field(
        description="From the first trial on. `ab`: 1 for the first sound, -1 the second, 0 neither"
    )


class Results(BaseModel):
    version: int
    preferences: list[dict[str, Any]] = Field(description="`share`, with `low` and `high` at 95%")
    opinion_scores: list[dict[str, Any]] = Field(description="`mean`, with `low` and `high` at 95%")


@router.post("/tests")
def begin_test(design: Design, bench: Bench) -> Begun:
    """Speak the texts by two systems, and put them in a random order."""
    seconds, systems = 0.0, [_system(choice, design, bench) for choice in design.systems]

    def spoken(system: System, text: str) -> Speech:
        nonlocal seconds
        speech, _ = speak(dict(systems)[system].model_copy(update={"text": text}), bench)
        if (seconds := seconds + speech.duration_s) > MAX_SITTING_S:
            raise HTTPException(
                413, f"a test holds at most {MAX_SITTING_S // 60} minutes of speech"
            )
        return speech

    compared = [system for system, _ in systems]
    trials = sittings.plan_trials(design.kind, compared, design.texts, spoken, random.Random())
    sitting = Sitting(unique_name(), design.kind, design.listener, trials)
    bench.sittings[sitting.id] = sitting
    if len(bench.sittings) > OPEN_SITTINGS:
        bench.sittings.popitem(last=False)
    return Begun(id=sitting.id, kind=sitting.kind, texts=[trial.text for trial in trials])


@router.get("/tests/{id}/trials/{trial}/audio/{sound}", **RETURNS_WAV)
def get_stimulus(id: str, trial: Place, sound: Place, bench: Bench) -> Wav:
    """A sound of a trial: `ab` has two, `mos` one."""
    try:
        stimulus = _sitting(bench, id).trials[trial].stimuli[sound]
    except IndexError:
        raise HTTPException(404, f"the test has no sound {sound} in trial {trial}") from None
    return Wav(wav_bytes(stimulus.samples, stimulus.sample_rate))


@router.post("/tests/{id}/ratings")
def rate(id: str, given: Scores, bench: Bench) -> Results:
    """Store a test's scores in the table `ratings`, as one new version."""
    sitting = _sitting(bench, id)
    with bench.draft() as draft:
        sittings.store_ratings(draft, sitting, given.scores)
    return sum_up_ratings(bench)


@router.get("/ratings")
def sum_up_ratings(bench: Bench) -> Results:
    """All stored ratings, summed up by system."""
    corpus = bench.corpus()
    return Results(
        version=corpus.version,
        preferences=sittings.preferences(corpus),
        opinion_scores=sittings.opinion_scores(corpus),
    )


def _system(choice: Choice, design: Design, bench: Workbench) -> tuple[System, Saying]:
    """What the ratings call it, and how it is asked to speak."""
    version = sittings.speaking_version(bench.path, choice.version)
    speaker, name = (None, choice.voice) if choice.voice else (design.speaker, design.voice)
    with bench.voices.borrow(choice.method, speaker, name, version) as voice:
        system = System(qualified(voice.method.name, voice.name), version)
    saying = {"method": choice.method, "speaker": speaker, "voice": name, "version": version}
    return system, Saying.model_validate({"text": "", **saying})


def _sitting(bench: Workbench, id: str) -> Sitting:
    if (sitting := bench.sittings.get(id)) is None:
        raise HTTPException(404, "the server no longer has this test: begin another")
    return sitting
