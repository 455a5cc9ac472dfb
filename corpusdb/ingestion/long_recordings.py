"""Which recordings of a source are cut into sentences. docs/long-recordings.md states the rule."""

import tempfile
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from pathlib import Path

from corpusdb.cutting.records import Cut, Reading
from corpusdb.errors import CorpusError
from corpusdb.formats.records import Recording, Reject
from corpusdb.ingestion.aligners import OWN_MODEL_S
from corpusdb.ingestion.analysing import LITTLE_S
from corpusdb.ingestion.cut_tables import CutRecording, carry_over, store_cuts, stored_cuts
from corpusdb.ingestion.decisions import Action, Plan
from corpusdb.ingestion.job import Job, reject
from corpusdb.ingestion.reporting import some
from corpusdb.ingestion.stored_utterances import StoredUtterances
from corpusdb.ingestion.uncut import Uncut
from corpusdb.ingestion.work_folder import entry_of
from corpusdb.limits import MAX_RECORDING_S
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft
from corpusdb.store.removal import remove_utterances
from corpusdb.workers import Workers

LONG_S = 60.0
"""A longer recording is compared with its text before it is taken whole."""
RETRY_S = 20.0
"""A longer one is cut if it cannot be aligned whole."""
SHORT_FILE_BYTES = 1_000_000
SHORT_TEXT_CHARS = 200
"""A recording that is under both is not opened to see whether it is long."""


@dataclass(frozen=True)
class CutReport:
    """Of the recordings that one ingest cut."""

    recordings: int
    sentences: int
    seconds: float
    """Of the recordings."""
    audio_used: float
    """The share of those seconds that is in the sentences."""
    text_used: float


@dataclass(frozen=True)
class _NewCut:
    uncut: Uncut
    rows: CutRecording


class LongRecordings:
    """A source's recordings, with the sentences in place of those that are cut."""

    def __init__(
        self,
        corpus: Corpus,
        recordings: Sequence[Recording],
        is_asked: bool,
        realign: bool,
        refused: Collection[Recording] = (),
    ) -> None:
        """The `refused` ones could not be aligned whole."""
        self._corpus, self._is_asked, self._realign = corpus, is_asked, realign
        self._refused = refused
        self._earlier = stored_cuts(corpus)
        self._earlier_names = {cut.recording for cut in self._earlier}
        self._source = recordings
        self._replaced: dict[str, list[Recording]] = {}
        """The sentences of each recording that is cut, by its name. A rejected one has none."""
        self._new: list[_NewCut] = []
        self._outdated: set[str] = set()
        """The fingerprints of the earlier cuts that the new ones replace."""
        self._displaced: list[str] = []
        """The `audio_hash` of what new sentences take the place of, if it is stored."""
        self._pending: list[Uncut] = []
        self.rejects: list[Reject] = []
        self.is_news = False
        """`store` has changed something."""
        for recording in filter(self._may_be_cut, recordings):
            try:
                self._sort(Uncut(recording))
            except CorpusError as error:
                if recording.cues or recording.later_audio:
                    self._reject(recording, error)

    @property
    def recordings(self) -> list[Recording]:
        return [own for whole in self._source for own in self._replaced.get(whole.name, [whole])]

    @property
    def sentences(self) -> set[Recording]:
        return {own for sentences in self._replaced.values() for own in sentences}

    @property
    def names(self) -> list[str]:
        """Of the recordings that are cut."""
        return [name for name, sentences in self._replaced.items() if sentences]

    def preview(self) -> list[Recording]:
        """In place of `cut`: take out those that are sure to be cut, and give them."""
        sure = [
            own.recording
            for own in self._pending
            if self._must_be_cut(own)
            or self._earlier_cuts(own)
            or (self._is_asked and own.duration_s > RETRY_S)
        ]
        self._replaced |= {own.name: [] for own in sure}
        return sure

    def cut(self, draft: Draft, workers: Workers, progress: Progress) -> None:
        if not self._pending:
            return
        from corpusdb.cutting.cutter import cut_readings

        is_all = len(self._pending) == len(self._source)
        if is_all and sum(own.duration_s for own in self._pending) < LITTLE_S:
            workers.expect_little()
        names = {recording.name for recording in self._source}
        for group in _by_speaker(self._pending):
            readings = [own.readings(draft.lang, progress) for own in group]
            every = [reading for own in readings for reading in own]
            with tempfile.TemporaryDirectory(dir=draft.path / "work") as folder:
                cuts = iter(cut_readings(every, draft.front_end(), Path(folder), workers, progress))
            for uncut, own in zip(group, readings, strict=True):
                try:
                    self._settle(uncut, own, list(islice(cuts, len(own))), names)
                except CorpusError as error:
                    self._reject(uncut.recording, error)

    def worth_cutting(self, plan: Plan, rejects: Sequence[Reject]) -> set[Recording]:
        """The recordings behind those of the aligner's rejects that may do better cut."""
        if self._refused or self._is_asked:
            return set()
        names, sentences = {own.name for own in rejects}, self.sentences
        new = (own for own in plan.decisions if own.action in (Action.ADD, Action.NEW_TAKE))
        refused = (own.file.recording for own in new if own.key[1] in names)
        return {
            own
            for own in refused
            if self._is_cuttable(own) and own not in sentences and Uncut(own).duration_s > RETRY_S
        }

    def leave_out(self, plan: Plan, rejects: Sequence[Reject]) -> list[Reject]:
        """A new sentence that cannot be aligned is left out as others are. Gives the rest."""
        if not (self._new and rejects):
            return list(rejects)
        reasons = {own.name: own.reason for own in rejects}
        added = {
            own.file.recording: own.key[1] for own in plan.decisions if own.action == Action.ADD
        }
        for new in self._new:
            sentences = list(new.rows.sentences)
            for own, recording in zip(sentences, new.uncut.recordings(sentences), strict=True):
                if reason := reasons.pop(added.get(recording, ""), None):
                    new.rows.leave_out(own, reason.removesuffix(f" ({recording.origin})"))
        return [own for own in rejects if own.name in reasons]

    def store(self, draft: Draft, plan: Plan, progress: Progress) -> CutReport | None:
        """Once the sentences are stored."""
        if not self._new:
            return None
        self.is_news = store_cuts(draft, [new.rows for new in self._new], self._outdated)
        takes = (take for own in self._displaced for take in plan.stored.with_hash(own))
        if gone := [take.utterance.entry for take in takes if take.utterance and take.is_current]:
            remove_utterances(draft, [entry.id for entry in gone])
            self.is_news = True
            progress.warn(
                f"{some([entry.name for entry in gone])}: replaced by the sentences that were cut "
                f"now; version {draft.version} still has the earlier labels and notes"
            )
        sentences = [own for new in self._new for own in new.rows.sentences]
        seconds = sum(new.uncut.duration_s for new in self._new)
        used_s = sum(own.end_s - own.start_s for own in sentences)
        letters = sum(_letters(new.uncut.recording.text) for new in self._new)
        text_used = sum(_letters(own.text) for own in sentences) / max(1, letters)
        shares = (min(1.0, used_s / seconds), min(1.0, text_used))
        return CutReport(len(self._new), len(sentences), seconds, *shares)

    @cached_property
    def _stored(self) -> StoredUtterances:
        return StoredUtterances(self._corpus)

    def _must_be_cut(self, uncut: Uncut) -> bool:
        own = uncut.recording
        return bool(own.cues or own.later_audio) or uncut.duration_s > MAX_RECORDING_S

    def _is_cuttable(self, own: Recording) -> bool:
        is_labelled = own.labels and own.labels.phones and not self._realign
        return bool(own.text) and not (is_labelled or own.start_s or own.end_s is not None)

    def _may_be_cut(self, own: Recording) -> bool:
        if not self._is_cuttable(own):
            return False
        if own.cues or own.later_audio or self._is_wanted(own) or own.name in self._earlier_names:
            return True
        try:
            return len(own.text) > SHORT_TEXT_CHARS or own.audio.stat().st_size > SHORT_FILE_BYTES
        except OSError:
            return False

    def _is_wanted(self, recording: Recording) -> bool:
        return self._is_asked or recording in self._refused

    def _sort(self, uncut: Uncut) -> None:
        own = uncut.recording
        is_wanted = self._is_wanted(own) or self._must_be_cut(uncut)
        if not (is_wanted or uncut.duration_s > LONG_S or own.name in self._earlier_names):
            return
        earlier = self._earlier_cuts(uncut)
        same = (cut for cut in earlier if cut.fingerprint == uncut.fingerprint)
        known = min(same, key=lambda cut: cut.recording != own.name, default=None)
        if known and not self._realign:
            self._replaced[own.name] = list(uncut.recordings(known.sentences))
        elif (
            is_wanted or earlier or (uncut.duration_s > LONG_S and not self._is_stored_whole(uncut))
        ):
            self._pending.append(uncut)

    def _is_stored_whole(self, uncut: Uncut) -> bool:
        return any(take.utterance for take in self._stored.with_hash(uncut.whole_hash))

    def _earlier_cuts(self, uncut: Uncut) -> list[CutRecording]:
        """Of the same audio, or of what stood in its place."""
        own = uncut.recording
        return [
            cut
            for cut in self._earlier
            if (cut.folder, cut.recording) == (uncut.folder, own.name)
            or (
                not cut.file_hashes.isdisjoint(uncut.file_hashes)
                and (own.channel is None or cut.sentences[0].channel == own.channel)
            )
        ]

    def _settle(
        self, uncut: Uncut, readings: list[Reading], results: list[Cut | str], names: set[str]
    ) -> None:
        recording, earlier = uncut.recording, self._earlier_cuts(uncut)
        cuts = [
            (own, cut) for own, cut in zip(readings, results, strict=True) if isinstance(cut, Cut)
        ]
        rows, is_faithful = uncut.rows(cuts), all(cut.is_faithful for _, cut in cuts)
        if not (earlier or self._must_be_cut(uncut)):
            is_one = len(rows.sentences) == 1 and recording not in self._refused
            if not rows.sentences or (is_faithful and (is_one or not self._is_wanted(recording))):
                return
        if not rows.sentences:
            raise CorpusError(
                next((result for result in results if isinstance(result, str)), None)
                or "no sentence of the text was found in the audio: check the language, "
                "and that they belong together"
            )
        before = [sentence for cut in earlier for sentence in cut.sentences]
        displaced = carry_over(rows, before, uncut.file_hashes, recording.text, names)
        names.update(sentence.name for sentence in rows.sentences)
        self._displaced += [uncut.whole_hash, *(sentence.audio_hash for sentence in displaced)]
        self._outdated.update(cut.fingerprint for cut in earlier)
        self._replaced[recording.name] = list(uncut.recordings(rows.sentences))
        self._new.append(_NewCut(uncut, rows))

    def _reject(self, recording: Recording, cause: CorpusError) -> None:
        self._replaced[recording.name] = []
        self.rejects.append(reject(recording, cause))


def suggest_cutting(jobs: Sequence[Job], progress: Progress) -> None:
    new = (job for job in jobs if not (job.is_correction or job.labels or job.recording.end_s))
    if names := [job.recording.name for job in new if entry_of(job).duration_s > LONG_S]:
        progress.warn(
            f"{some(names)}: long, and taken whole. With --cut each sentence is an utterance, "
            "and those that were misread are left out"
        )


def _by_speaker(recordings: Sequence[Uncut]) -> Iterator[list[Uncut]]:
    """Speakers with little speech are taken together."""
    seconds: Counter[str | None] = Counter()
    for own in recordings:
        seconds[own.recording.speaker] += round(own.duration_s)
    groups: dict[str | None, list[Uncut]] = {}
    for own in recordings:
        speaker = own.recording.speaker
        groups.setdefault(speaker if seconds[speaker] >= OWN_MODEL_S else None, []).append(own)
    return iter(groups.values())


def _letters(text: str) -> int:
    return sum(map(str.isalnum, text))
