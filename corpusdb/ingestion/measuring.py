"""`corpus measure`, and keeping its tracks up to date.

A speaker is measured if they have a ceiling. Tracks depend on that and on the audio, and on no
label, so a correction leaves them as they are.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyarrow as pa

from corpusdb.analysis.formants import find_formants
from corpusdb.analysis.moments import spectral_moments
from corpusdb.analysis.offset import centred
from corpusdb.ingestion.ceilings import fit_ceilings, is_guessed
from corpusdb.ingestion.recording_quality import measure_recordings
from corpusdb.progress import Progress
from corpusdb.store import tracks
from corpusdb.store.change_report import ChangeReport, counted
from corpusdb.store.draft import Draft, change
from corpusdb.store.shards import Entry, read_index, shard_folder
from corpusdb.store.versions import Ceiling
from corpusdb.timing import FRAME_S, frame_count
from corpusdb.workers import Workers

NAMED_SPEAKERS = 4


@dataclass(frozen=True)
class _Task:
    root: Path
    shard: str
    ceilings: tracks.Ceilings
    previous: str | None
    """The shard's file so far. What is still right in it is copied."""


def run_measure(
    root: Path,
    speaker: str | None,
    ceiling_hz: int | None,
    refit: bool,
    workers: Workers,
    progress: Progress,
) -> ChangeReport:
    """Measure one speaker or all. Without `ceiling_hz` or `refit`, each keeps their ceiling."""
    with change(root, "measure", progress) as draft:
        chosen, before = draft.choose_speaker(speaker), draft.manifest.ceilings
        speakers = _speakers(draft) if speaker is None else [chosen]
        tracks.drop_damaged_tracks(draft, progress, is_remade=True)
        if ceiling_hz is None:
            unfitted = [s for s in speakers if refit or s not in before or is_guessed(before[s])]
            fit_ceilings(draft, unfitted, workers, progress)
        else:
            if len(speakers) > 1:
                progress.warn(
                    f"{ceiling_hz} Hz is now the ceiling of all {len(speakers)} speakers. To set "
                    "it for one, `corpus rollback` and give --speaker"
                )
            given = dict.fromkeys(speakers, Ceiling(hz=ceiling_hz, source="user"))
            draft.update(ceilings=before | given)
        count = update_tracks(draft, workers, progress)
        described = _described(draft, speakers)
        count = max(count, measure_recordings(draft, workers, progress))
        if not count and draft.manifest.ceilings == before:
            return ChangeReport(draft.version, f"measured already; {described}")
        summary = f"{counted(count, 'utterance')} measured; {described}"
        return ChangeReport(draft.commit(summary), summary, count)


def is_all_measured(draft: Draft) -> bool:
    ceilings = draft.manifest.ceilings
    return bool(ceilings) and ceilings.keys() >= set(_speakers(draft))


def measure_ingested(
    draft: Draft, was_all_measured: bool, unfitted: set[str], workers: Workers, progress: Progress
) -> bool:
    """A new speaker is measured if all the others were, and those `unfitted` in any case. Says
    if anything changed."""
    before = draft.manifest.ceilings
    if not (was_all_measured or before or draft.manifest.tracks):
        return False
    draft.update(ceilings=(kept := {s: own for s, own in before.items() if s not in unfitted}))
    new = [s for s in _speakers(draft) if s in unfitted or (was_all_measured and s not in kept)]
    fit_ceilings(draft, [*new, *(s for s in kept if is_guessed(kept[s]))], workers, progress)
    for speaker, was in kept.items():
        if (hz := draft.manifest.ceilings[speaker]["hz"]) != was["hz"]:
            progress.warn(
                f"{speaker} now has enough vowels to fit a formant ceiling, so all their "
                f"recordings are measured with {hz} Hz, not the {was['hz']} Hz that was guessed"
            )
    return bool(update_tracks(draft, workers, progress)) or draft.manifest.ceilings != before


def update_tracks(draft: Draft, workers: Workers, progress: Progress) -> int:
    """Make the tracks those that the ceilings ask for. Gives the number of utterances that got
    new ones."""
    outdated, previous = tracks.outdated_shards(draft), draft.manifest.tracks
    files = {shard: file for shard, file in previous.items() if shard not in outdated}
    tasks = [
        _Task(draft.path, shard, ceilings, previous.get(shard))
        for shard, ceilings in outdated.items()
        if ceilings
    ]
    count = 0
    if tasks:
        results = progress.track(workers.map(_measure_shard, tasks), "Measuring", len(tasks))
        for (file, new), task in zip(results, tasks, strict=True):
            files[task.shard] = file
            count += new
    draft.update(tracks=dict(sorted(files.items())))
    return count


def _speakers(draft: Draft) -> list[str]:
    return [name for (name,) in draft.rows("SELECT DISTINCT speaker FROM utterances ORDER BY 1")]


def _described(draft: Draft, speakers: list[str]) -> str:
    if len(speakers) > NAMED_SPEAKERS:
        return f"`formant_ceilings` has the ceilings of the {len(speakers)} speakers"
    ceilings = draft.manifest.ceilings
    each = (f"{ceilings[s]['hz']} Hz for {s} ({ceilings[s]['source']})" for s in speakers)
    return f"formant ceiling {', '.join(each)}"


def _measure_shard(task: _Task) -> tuple[str, int]:
    """The shard's new file, and how many of its utterances the previous one did not give."""
    root, ceilings = task.root, task.ceilings
    entries = [e for e in read_index(shard_folder(root, task.shard))[0] if e.id in ceilings]
    kept, parts = [], []
    if task.previous and tracks.is_whole(path := root / task.previous):
        kept = [id for id, hz in tracks.stored_ceilings(path).items() if ceilings.get(id) == hz]
        parts.append(tracks.read_blocks(path, kept))
    new = [entry for entry in entries if entry.id not in kept]
    if not (file := tracks.find_tracks(root, entries, ceilings)):
        parts += [_measure(root, entry, ceilings[entry.id]) for entry in new]
        file = tracks.write_tracks(root, entries, ceilings, pa.concat_tables(parts))
    return file, len(new)


def _measure(root: Path, entry: Entry, ceiling_hz: int) -> pa.Table:
    samples, rate = entry.clip(root).read()
    samples = centred(samples, rate)
    times_s = np.arange(frame_count(len(samples), rate)) * FRAME_S
    formants = find_formants(samples, rate, ceiling_hz, times_s)
    return tracks.to_blocks(
        entry.id, np.hstack([formants, spectral_moments(samples, rate, times_s)])
    )
