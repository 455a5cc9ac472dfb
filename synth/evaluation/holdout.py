"""Recordings that a voice has not heard, to compare it with."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from corpusdb.errors import CorpusError
from corpusdb.progress import Progress
from corpusdb.store import versions
from corpusdb.store.arrow import Arrays
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import change
from corpusdb.store.removal import remove_utterances
from corpusdb.store.rewrite import rewrite_catalog
from corpusdb.store.subset import Subset
from corpusdb.store.voices import SEPARATOR
from corpusdb.text.records import Script, Segment
from corpusdb.text.tokens import without_notes
from corpusdb.units.scripts import stored_scripts
from corpusdb.workers import Workers
from synth.models.trainers import TRAINERS

EVERY = 10
"""cmu-2007, section 2."""


@dataclass(frozen=True)
class Reference:
    id: int
    script: Script
    frames: Arrays
    name: str
    text: str
    """For a synthesizer that cannot be given phones. Empty if the labels had no words."""

    def untimed(self) -> Script:
        """The same phones and pauses, for a voice to time in its own way."""
        return replace(self.script, segments=tuple(Segment(s.phone) for s in self.script.segments))


def every_tenth(corpus: Corpus, speaker: str, subsets: Sequence[Subset] = ()) -> list[int]:
    """Of the speaker's utterances, or of those that any of the `subsets` draws on."""
    drawn_on = " OR ".join(subset.has_part_of("id") for subset in subsets) or "true"
    query = f"SELECT id FROM utterances WHERE speaker = ? AND ({drawn_on}) ORDER BY name"
    rows = corpus.rows(query, [speaker])
    if len(rows) < EVERY:
        raise CorpusError(f"holding out needs {EVERY} utterances, and there are {len(rows)}")
    return [id for (id,) in rows[EVERY - 1 :: EVERY]]


def names_and_texts(corpus: Corpus, ids: Sequence[int]) -> dict[int, tuple[str, str]]:
    """By id, in the order of the names. A text lacks the transcriber's notes, such as [cough]."""
    query, found = "SELECT id, name, text FROM utterances WHERE id IN ? ORDER BY name", {}
    for id, name, text in corpus.rows(query, [ids]):
        words = without_notes(text or "").replace("|", " ").split()
        words = words or [word.text for word in stored_scripts(corpus, [id])[id].words]
        found[id] = name, " ".join(words).strip()
    return found


def references(corpus: Corpus, ids: Sequence[int], most: int) -> list[Reference]:
    """At most `most` of them, evenly spread."""
    chosen = ids[:: -(-len(ids) // most)]
    scripts = stored_scripts(corpus, chosen)
    labels = names_and_texts(corpus, chosen)
    return [
        Reference(id, scripts[id], frames, *labels[id])
        for id, frames in corpus.signals.each_frames(chosen)
    ]


@contextmanager
def without(corpus: Corpus, speaker: str, names: Sequence[str]) -> Iterator[Path]:
    """A passing copy of the corpus that lacks these utterances, and every model that saw them."""
    with _copy(corpus) as path:
        with change(path, "eval") as draft:
            query = "SELECT id FROM utterances WHERE speaker = ? AND name IN ?"
            remove_utterances(draft, [id for (id,) in draft.rows(query, [speaker, names])])
            rewrite_catalog(draft, ())  # Ranks the units as if these had never been there.
            own = draft.manifest.models.get(speaker, {})
            kept = {n: f for n, f in own.items() if n.partition(SEPARATOR)[0] not in TRAINERS}
            draft.update(models={speaker: kept})
            draft.commit("held out")
        yield path


def recorded_references(
    corpus: Corpus, speaker: str, source: Path, most: int, progress: Progress
) -> list[Reference]:
    with with_recordings(corpus, speaker, source, progress) as (grown, ids):
        return references(grown, ids, most)


@contextmanager
def with_recordings(
    corpus: Corpus, speaker: str, source: Path, progress: Progress
) -> Iterator[tuple[Corpus, list[int]]]:
    """A passing copy of the corpus that also has these recordings from outside, and their ids."""
    from corpusdb.ingestion.pipeline import Options, run_ingest

    with _copy(corpus) as path, Workers() as workers:
        report = run_ingest(source, path, Options(speaker=speaker), workers, progress)
        if known := report.unchanged + report.replaced + report.left_out:
            raise CorpusError(f"{known} of the recordings in {source} are in the corpus already")
        for reject in report.rejects:
            progress.warn(f"left out {reject.name}: {reject.reason}")
        with Corpus(path) as grown:
            first = corpus.manifest.next_ids["utterances"]
            rows = grown.rows("SELECT id FROM utterances WHERE id >= ? ORDER BY id", [first])
            yield grown, [id for (id,) in rows]


@contextmanager
def _copy(corpus: Corpus) -> Iterator[Path]:
    """Of one version. Its files never change, so links to them do."""
    with tempfile.TemporaryDirectory(prefix="corpusdb-") as folder:
        root = Path(folder)
        for file in corpus.manifest.files():
            (root / file).parent.mkdir(parents=True, exist_ok=True)
            original = corpus.path / file
            for path in original.parent.iterdir() if file.startswith("shards/") else [original]:
                _link(path, root / path.relative_to(corpus.path))
        (root / "versions").mkdir()
        versions.publish(root, corpus.manifest)
        yield root


def _link(original: Path, copy: Path) -> None:
    if not copy.exists():
        try:
            os.link(original, copy)
        except OSError:
            shutil.copyfile(original, copy)
