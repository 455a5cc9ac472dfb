"""What an ingest has decided to do with each file."""

from dataclasses import dataclass
from enum import StrEnum

from corpusdb.exporters.names import Key
from corpusdb.ingestion.identity import SourceFile
from corpusdb.ingestion.job import Job
from corpusdb.ingestion.stored_utterances import Origin, StoredUtterances, Utterance


class Action(StrEnum):
    ADD = "add"
    NEW_TAKE = "new take"
    CORRECT = "correct"
    UNCHANGED = "unchanged"
    LEAVE_OUT = "leave out"
    REJECT = "reject"


@dataclass(frozen=True)
class Decision:
    file: SourceFile
    action: Action
    key: Key
    """The speaker and the name of its utterance afterwards."""
    reason: str = ""
    needs_saying: bool = False
    """The reason is a guess, or tells of something that the user may not expect."""
    job: Job | None = None
    origin: Origin | None = None
    """What to remember of the file."""
    fingerprint: str = ""


@dataclass(frozen=True)
class Plan:
    decisions: list[Decision]
    moved: dict[Utterance, Key]
    """The stored utterances that get another speaker or name."""
    stored: StoredUtterances

    @property
    def jobs(self) -> list[Job]:
        return [decision.job for decision in self.decisions if decision.job]
