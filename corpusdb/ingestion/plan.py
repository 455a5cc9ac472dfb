"""Deciding, for each recording of a source, whether there is anything to do."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from corpusdb.errors import CorpusError
from corpusdb.export.records import stored_labels
from corpusdb.formats.records import Labels, Recording, Reject, Source
from corpusdb.ingestion.holdings import Holdings
from corpusdb.ingestion.job import Job, digest, reject
from corpusdb.ingestion.returns import label_offset_s, says_nothing_new, with_own_names
from corpusdb.store.draft import Draft
from corpusdb.store.shards import Entry

DEFAULT_SPEAKER = "default"


@dataclass
class Plan:
    jobs: list[Job] = field(default_factory=list)
    """The recordings that are new or have changed."""
    rejects: list[Reject] = field(default_factory=list)
    unchanged: list[Job] = field(default_factory=list)
    losing_labels: list[str] = field(default_factory=list)
    """Names of utterances whose supplied or corrected labels an alignment is to replace."""


@dataclass(frozen=True)
class _Stored:
    entry: Entry
    text: str
    is_supplied: bool
    fingerprint: str
    places: dict[str, str]


class Planner:
    def __init__(self, draft: Draft, speaker: str | None, realign: bool) -> None:
        self._draft, self._speaker, self._realign = draft, speaker, realign
        self._front_end = draft.front_end()
        self._holdings = Holdings(draft)
        places: dict[int, dict[str, str]] = {}
        for id, place, fingerprint in draft.rows("FROM ingested"):
            places.setdefault(id, {})[place] = fingerprint
        rows = draft.rows(
            "SELECT id, speaker, name, text, label_source = 'supplied', fingerprint FROM utterances"
        )
        self._stored = {
            (who, name): _Stored(self._holdings.entry(id), text, own, print_, places.get(id, {}))
            for id, who, name, text, own, print_ in rows
        }
        self._speakers_of: dict[str, list[str]] = {}
        for who, name in self._stored:
            self._speakers_of.setdefault(name, []).append(who)
        self._speakers = {who for who, _ in self._stored}

    def plan(self, source: Source) -> Plan:
        plan = Plan(rejects=list(source.rejects))
        recordings = list(with_own_names(source.recordings, self._stored))
        origins: dict[tuple[str, str], str] = {}
        jobs = []
        for recording, speaker in zip(recordings, self._assign_speakers(recordings), strict=True):
            key = (speaker, recording.name)
            try:
                if key in origins:
                    raise CorpusError(f"duplicate id {recording.name!r}: {origins[key]} has it too")
                origins[key] = recording.origin
                jobs.append(self._job(recording, speaker, self._stored.get(key)))
            except CorpusError as error:
                plan.rejects.append(reject(recording, error))
        echoes = self._echoes([job for job, is_news in jobs if is_news])
        for job, is_news in jobs:
            if not is_news or job.replaces in echoes:
                plan.unchanged.append(job)
                continue
            plan.jobs.append(job)
            stored = self._stored.get((job.speaker, job.recording.name))
            if stored and stored.is_supplied and not job.is_supplied:
                plan.losing_labels.append(job.recording.name)
        return plan

    def _assign_speakers(self, recordings: Sequence[Recording]) -> list[str]:
        named = Counter(recording.speaker for recording in recordings if recording.speaker)
        if self._speaker is not None and len(named) <= 1:
            return [self._speaker] * len(recordings)
        if self._speaker is not None and self._speaker not in named:
            choices = ", ".join(name for name, _ in named.most_common(20))
            raise CorpusError(f"the source has no speaker {self._speaker!r}; it has {choices}")
        return [recording.speaker or self._usual_speaker(recording) for recording in recordings]

    def _usual_speaker(self, recording: Recording) -> str:
        owners = self._speakers_of.get(recording.name, [])
        if len(owners) > 1:
            # The folder tells whose it is, if it was ingested before.
            place = _place(recording)
            known = [who for who in owners if place in self._stored[who, recording.name].places]
            if len(known) != 1:
                raise CorpusError(
                    f"{recording.origin}: {' and '.join(sorted(owners))} each have an utterance "
                    f"{recording.name!r}; say whose this is with --speaker"
                )
        else:
            known = owners or list(self._speakers)
        return known[0] if len(known) == 1 else DEFAULT_SPEAKER

    def _job(self, recording: Recording, speaker: str, stored: _Stored | None) -> tuple[Job, bool]:
        """The job, and whether its files tell anything that the corpus has not heard before."""
        is_supplied = bool(recording.labels and recording.labels.phones) and not self._realign
        current, offset_s = stored.entry if stored else None, recording.start_s
        entry: Entry | None
        if current and recording.labels and not recording.audio.exists():
            audio_hash, entry = current.audio_hash, current
            offset_s = label_offset_s(recording, current)
        else:
            audio_hash, entry = self._holdings.find(recording, speaker, current)
        text = self._text(recording, stored)
        sentence = self._front_end.transcript(text) if text else None
        if not is_supplied and not (sentence and sentence.words):
            raise CorpusError(f"the transcript has no words to align: {text[:80]!r}")
        fingerprint = of_files = digest(audio_hash, text, recording.labels if is_supplied else [])
        if sentence and not is_supplied:
            # A change to the user's lexicon matters to the utterances that hold its words.
            own_words = [word.pronunciations for word in sentence.words if word.source == "user"]
            fingerprint = digest(audio_hash, text, own_words)
        places = (stored.places if stored else {}) | {_place(recording): of_files}
        job = Job(
            *(recording, speaker, text, sentence, is_supplied, offset_s),
            *(audio_hash, fingerprint, places, current.id if current else None, entry),
        )
        return job, stored is None or self._is_news(job, of_files, stored)

    def _is_news(self, job: Job, of_files: str, stored: _Stored) -> bool:
        if self._realign and stored.is_supplied:
            return True
        if not job.is_supplied and _has_same_speech(job, stored):
            # Corrections stand, and an alignment is only made again for a new lexicon.
            return not stored.is_supplied and job.fingerprint != stored.fingerprint
        # Files that were ingested before do not undo what was corrected since, even if they moved.
        last_held = stored.places.get(_place(job.recording))
        seen = [last_held] if last_held else stored.places.values()
        return of_files not in seen

    def _text(self, recording: Recording, stored: _Stored | None) -> str:
        """Labels that give only the words keep the transcript's capitals and punctuation."""
        labelled = [word.label for word in (recording.labels or Labels()).words if word.label]
        if stored is None or not stored.text or recording.text not in ("", " ".join(labelled)):
            return recording.text
        written = [word.text for word in self._front_end.transcript(stored.text).words]
        is_same = not recording.text or written == [word.lower() for word in labelled]
        return stored.text if is_same else recording.text

    def _echoes(self, jobs: Sequence[Job]) -> set[int]:
        """The utterances whose labels come back as they were exported. They keep their scores."""
        suspects = [
            (job, stored.entry)
            for job in jobs
            if job.is_supplied
            and (stored := self._stored.get((job.speaker, job.recording.name)))
            and _has_same_speech(job, stored)
        ]
        labels = stored_labels(self._draft, [entry.id for _, entry in suspects])
        return {
            entry.id
            for (job, entry), own in zip(suspects, labels, strict=True)
            if job.recording.labels
            and says_nothing_new(job.recording.labels, job.offset_s, own, entry.duration_s)
        }


def _has_same_speech(job: Job, stored: _Stored) -> bool:
    return job.entry == stored.entry and job.text.split() == stored.text.split()


def _place(recording: Recording) -> str:
    return digest(str(recording.audio.parent.resolve()))
