"""Deciding what is to happen to each recording of a source."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from corpusdb.errors import CorpusError
from corpusdb.formats.records import Labels, Recording
from corpusdb.formats.transcription import Transcription
from corpusdb.ingestion.copies import is_processed_copy
from corpusdb.ingestion.decisions import Action, Decision, Plan
from corpusdb.ingestion.edits import Edit, EditBase, encoded, file_fingerprint, given_in
from corpusdb.ingestion.identity import Identifier, SourceFile
from corpusdb.ingestion.job import Job, alignment_fingerprint, digest
from corpusdb.ingestion.merging import CollisionError, same_labels, words_of
from corpusdb.ingestion.naming import Namer
from corpusdb.ingestion.stored_utterances import Origin, StoredUtterances, Utterance
from corpusdb.store.corpus import Corpus
from corpusdb.store.units import Units, stored_tiers
from corpusdb.text.frontend import FrontEnd

OVERWRITE = "--overwrite takes the file as it is"


@dataclass(frozen=True)
class PlanOptions:
    speaker: str | None = None
    realign: bool = False
    overwrite: bool = False
    sentences: Collection[Recording] = ()
    """Those that were cut from long recordings."""


def plan_ingest(
    corpus: Corpus, front_end: FrontEnd, recordings: Sequence[Recording], choices: PlanOptions
) -> Plan:
    stored = StoredUtterances(corpus)
    files = Identifier(stored, choices.speaker).identify(recordings)
    namer = Namer(stored, files, choices.speaker)
    planner = _Planner(corpus, stored, front_end, namer, choices)
    return Plan(planner.decide(files), namer.moved, stored)


class _Planner:
    def __init__(
        self,
        corpus: Corpus,
        stored: StoredUtterances,
        front_end: FrontEnd,
        namer: Namer,
        choices: PlanOptions,
    ) -> None:
        self._corpus, self._stored, self._front_end = corpus, stored, front_end
        self._namer, self._choices = namer, choices
        self._changed_by: dict[Utterance, SourceFile] = {}
        self._held: set[Utterance | None] = set()
        """Those whose present take is in the source."""
        self._added: dict[str, str] = {}
        self._losing_labels = (
            "an alignment replaces the supplied or corrected labels, "
            f"which stay in version {corpus.version}"
        )

    def decide(self, files: Sequence[SourceFile]) -> list[Decision]:
        self._held = {f.utterance for f in files if f.take and f.take.is_current and not f.exported}
        ids = [file.utterance.entry.id for file in files if file.utterance]
        tiers, decisions = stored_tiers(self._corpus, ids), []
        for file in files:
            units = next(tiers) if file.utterance else Units()
            try:
                if file.fault:
                    raise file.fault
                decisions.append(self._decide(file, units))
            except CorpusError as error:
                key = (file.speaker or "", file.recording.name)
                key = self._namer.key(file.utterance) if file.utterance else key
                decisions.append(Decision(file, Action.REJECT, key, str(error)))
        return decisions

    def _decide(self, file: SourceFile, units: Units) -> Decision:
        if (utterance := file.utterance) is None:
            return self._unknown(file)
        if file.take is None and file.file_hash:
            decision = self._new_take(file, utterance, units)
        else:
            decision = self._known(file, utterance, units)
        if decision.job and (first := self._changed_by.setdefault(utterance, file)) is not file:
            raise CorpusError(
                f"duplicate id {decision.key[1]!r}: {first.recording.origin} changes it too"
            )
        return decision

    def _unknown(self, file: SourceFile) -> Decision:
        recording, exported = file.recording, file.exported
        removed = [take for take in file.takes if take.utterance is None]
        is_own_export = removed and exported and all(t.folder != file.place[0] for t in removed)
        # A sentence has no file of its own that the user could delete too.
        is_sentence = removed and recording in self._choices.sentences
        if (is_own_export or is_sentence) and not (self._choices.overwrite and file.file_hash):
            reason = f"removed since it was {'cut' if is_sentence else 'exported'}; {OVERWRITE}"
            return Decision(
                file, Action.LEAVE_OUT, (file.speaker or "", recording.name), reason, True
            )
        if file.file_hash is None:
            raise CorpusError(f"the audio is missing: {recording.audio}")
        key, reason = self._namer.new_key(file), ""
        if removed:
            reason = "added again, though you had removed it"
        elif file.takes and not any(take.is_current for take in file.takes):
            reason = f"added for {key[0]}, though it was once a take of another speaker"
        elif self._has_twin(file, key[0]):
            reason = (
                "added beside an utterance of the same file name and words; "
                "`corpus remove` takes out the one that you do not want"
            )
        elif key[1] != recording.name:
            reason = "another recording has its name, so both are kept"
        elif self._added.setdefault(file.audio_hash, key[1]) != key[1]:
            reason = "added, though another file of the source has the very same sound"
        return self._with_audio(
            Decision(file, Action.ADD, key, reason, bool(reason)), recording.text
        )

    def _has_twin(self, file: SourceFile, speaker: str) -> bool:
        """A stored utterance that this file would have replaced, but for its sub-folder."""
        words = words_of(file.recording.text)
        return bool(words) and any(
            self._namer.key(utterance)[0] == speaker and words_of(utterance.text) == words
            for utterance in self._stored.named(file.recording.name)
        )

    def _new_take(self, file: SourceFile, utterance: Utterance, units: Units) -> Decision:
        is_elsewhere = file.place not in utterance.places
        reason = "a new take of the same name and words"
        if is_elsewhere:
            reason = "taken for a new take: it is from elsewhere, but has the same name and words"
        decision = Decision(file, Action.NEW_TAKE, self._namer.key(utterance), reason, is_elsewhere)
        text = Edit(file, utterance, self._front_end).text_beside(utterance.text)
        losses = []
        if text != utterance.text and text in utterance.texts:
            losses.append("its transcript replaces the corrected one")
        if utterance.is_supplied and not self._labels(file.recording):
            losses.append(self._losing_labels)
        if losses and self._may_inherit(file, utterance, text):
            return self._inheriting(self._with_audio(decision, text), utterance, units)
        if losses:
            reason = ", and ".join([reason, *losses])
            decision = replace(decision, reason=reason, needs_saying=True)
        return self._with_audio(decision, text)

    def _may_inherit(self, file: SourceFile, utterance: Utterance, text: str) -> bool:
        """Corrections hold for a copy of the take that they were made to."""
        is_plain = not (self._choices.realign or self._choices.overwrite)
        return (
            is_plain
            and text in utterance.texts
            and not self._labels(file.recording)
            and is_processed_copy(file.recording, utterance.entry, self._corpus.path)
        )

    def _inheriting(self, decision: Decision, utterance: Utterance, units: Units) -> Decision:
        labels = units.labels() if utterance.is_supplied else None
        job = self._job(decision, utterance.text, labels, 0.0, decision.file.audio_hash)
        job = replace(job, entry=decision.job.entry if decision.job else None, previous=units)
        reason = "a processed copy of the stored take, so its corrections stay"
        return replace(decision, reason=reason, needs_saying=True, job=job)

    def _with_audio(self, decision: Decision, text: str) -> Decision:
        file, recording = decision.file, decision.file.recording
        # The same samples in another container are still the same take.
        audio_hash = file.take.audio_hash if file.take else file.audio_hash
        given = given_in(recording, recording.start_s)
        job = self._job(decision, text, self._labels(recording), recording.start_s, audio_hash)
        if entry := self._stored.take_analysed(decision.key[0], audio_hash):
            job = replace(job, entry=replace(entry, name=decision.key[1]))
        remembered = replace(given, labels=None) if self._choices.realign else given
        return self._remembering(replace(decision, job=job), audio_hash, remembered, text, True)

    def _known(self, file: SourceFile, utterance: Utterance, units: Units) -> Decision:
        """The corpus has, or had, its audio."""
        edit, entry = Edit(file, utterance, self._front_end), utterance.entry
        current = Transcription(utterance.text, units.labels())
        base = edit.known_base() or edit.guessed_base(current)
        if self._choices.overwrite and not file.take:
            base = EditBase(entry.audio_hash, current)
        if base.audio_hash != entry.audio_hash:
            return self._earlier_take(file, utterance, edit, base)
        decision = Decision(file, Action.UNCHANGED, self._namer.key(utterance))
        wanted, is_newer = current, edit.differs_from(current)
        if is_newer and self._choices.overwrite:
            wanted = Transcription(edit.text_beside(current.text), edit.given.labels)
        elif is_newer and edit.differs_from(base.transcription):
            wanted = self._merged(edit, base.transcription, current)
        decision = self._corrected(decision, utterance, units, current, wanted, edit)
        if decision.job is None and is_newer:
            decision = replace(decision, reason="the corpus has later corrections, which stay")
        elif decision.job and base.is_guess and wanted is not current:
            reason = "taken for an edit of earlier labels, so later corrections stay"
            decision = replace(decision, reason=reason, needs_saying=True)
        is_own_record = file.exported and file.exported.transcription and not file.origin
        if is_own_record and not edit.differs_from(base.transcription):
            return decision  # The export's index goes on telling this.
        return self._remembering(
            decision, entry.audio_hash, edit.given, edit.text_beside(current.text)
        )

    def _merged(self, edit: Edit, base: Transcription, current: Transcription) -> Transcription:
        try:
            if self._choices.realign:
                return Transcription(edit.merged_text(base, current))
            return edit.applied(base, current)
        except CollisionError as error:
            raise CorpusError(
                f"its edit collides with a newer one in the corpus: {error}. "
                f"Export it again and edit that; or {OVERWRITE}"
            ) from error

    def _corrected(
        self,
        decision: Decision,
        utterance: Utterance,
        units: Units,
        current: Transcription,
        wanted: Transcription,
        edit: Edit,
    ) -> Decision:
        """With a job, unless `wanted` is what the corpus has."""
        entry, labels, offset_s = utterance.entry, wanted.labels, 0.0
        is_same_text = wanted.text.split() == current.text.split()
        is_same = is_same_text and bool(
            labels and current.labels and same_labels(labels, current.labels, entry.duration_s)
        )
        if self._choices.realign or (is_same and not utterance.is_supplied):
            labels = None
        elif is_same:
            return decision
        elif labels is edit.given.labels:
            labels, offset_s = self._labels(decision.file.recording), edit.offset_s
        job = self._job(decision, wanted.text, labels, offset_s, entry.audio_hash)
        reason = "new labels" if labels and is_same_text else "a new transcript"
        if labels is None and utterance.is_supplied:
            reason = self._losing_labels
        elif labels is None and is_same_text:
            # An alignment is only made again for a new lexicon, and not for a mere export.
            is_export = edit.given.labels and not self._choices.realign
            if is_export or job.fingerprint == utterance.fingerprint:
                return decision
            reason = "aligned again for the lexicon"
        speaker, name = decision.key
        job = replace(job, entry=replace(entry, speaker=speaker, name=name), previous=units)
        needs_saying = labels is None and utterance.is_supplied
        if self._agree(current.text, current.labels) and not self._agree(wanted.text, labels):
            needs_saying = True
            reason = "its transcript and its words tier now differ; edit both, or use --realign"
        return replace(
            decision, action=Action.CORRECT, reason=reason, needs_saying=needs_saying, job=job
        )

    def _agree(self, text: str, labels: Labels | None) -> bool:
        labelled = " ".join(word.label for word in labels.words) if labels else ""
        if not (labelled and text):
            return True
        written = " ".join(word.text for word in self._front_end.transcript(text).words)
        return words_of(labelled) in (words_of(written), words_of(text))

    def _earlier_take(
        self, file: SourceFile, utterance: Utterance, edit: Edit, base: EditBase
    ) -> Decision:
        origin = file.origin
        is_put_back = origin is not None and origin.audio_hash != base.audio_hash
        is_wanted = is_put_back or (self._choices.overwrite and utterance not in self._held)
        if file.file_hash and is_wanted:
            reason = "an earlier take, which is put back"
            decision = Decision(file, Action.NEW_TAKE, self._namer.key(utterance), reason, True)
            return self._with_audio(decision, edit.text_beside(utterance.text))
        if edit.differs_from(base.transcription):
            raise CorpusError(
                "its edit collides with a newer take in the corpus. "
                f"Export it again and edit that; or, with its audio, {OVERWRITE}"
            )
        reason = f"the corpus has a newer take; with its audio, {OVERWRITE}"
        return Decision(file, Action.LEAVE_OUT, self._namer.key(utterance), reason, True)

    def _labels(self, recording: Recording) -> Labels | None:
        has_phones = recording.labels and recording.labels.phones
        return recording.labels if has_phones and not self._choices.realign else None

    def _job(
        self, decision: Decision, text: str, labels: Labels | None, offset_s: float, audio_hash: str
    ) -> Job:
        sentence = self._front_end.transcript(text) if text else None
        if labels is None and not (sentence and sentence.words):
            lang = self._front_end.lang
            raise CorpusError(
                f"the transcript has no words to align in language {lang!r}: {text[:80]!r}"
            )
        fingerprint = digest(audio_hash, text, labels)
        if sentence and labels is None:
            fingerprint = alignment_fingerprint(audio_hash, text, sentence)
        (speaker, name), utterance = decision.key, decision.file.utterance
        return Job(
            *(replace(decision.file.recording, name=name), speaker, text, sentence, labels),
            *(offset_s, audio_hash, fingerprint, utterance.entry.id if utterance else None),
        )

    def _remembering(
        self,
        decision: Decision,
        audio_hash: str,
        given: Transcription,
        text: str,
        gives_audio: bool = False,
    ) -> Decision:
        file = decision.file
        gave_audio = gives_audio or bool(file.origin and file.origin.gave_audio)
        origin = Origin(
            *(*file.place, file.recording.speaker, gave_audio, file.file_hash),
            *(audio_hash, text, encoded(given)),
        )
        fingerprint = file_fingerprint(audio_hash, text, file.recording)
        return replace(decision, origin=origin, fingerprint=fingerprint)
