"""What the systems of a comparison say: a file's sentences, or those of recordings."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from corpusdb.arguments import integer, one_or_many, text
from corpusdb.errors import CorpusError, InputError, UsageError
from corpusdb.formats.batch import BatchLine, read_batch
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Progress, Recorder
from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import Subset, choose_speech
from synth.evaluation import holdout
from synth.evaluation.holdout import Reference
from synth.evaluation.outside import file_id

Item = Reference | BatchLine


@dataclass(frozen=True)
class SentenceSet:
    """All voices of a speaker say the same, so that their figures can be compared."""

    speaker: str
    voices: Sequence[str | None]
    """None is the whole speaker."""
    f0_range: tuple[float, float]
    items: Sequence[Item] = ()
    file: Path | None = None
    held_out: Sequence[str] = ()
    """The names of the utterances that the voices must do without."""

    def is_like(self, other: "SentenceSet") -> bool:
        return self is other or self.file is not None

    def texts(self) -> dict[str, str]:
        """By name."""
        if wordless := [item.name for item in self.items if not item.text]:
            raise CorpusError(f"{wordless[0]} has no text for another synthesizer to read")
        return {item.name: item.text for item in self.items}


def evaluation_sentences(
    db: PathName,
    *,
    version: int | None = None,
    sentences: PathName | None = None,
    recordings: PathName | None = None,
    speaker: str | None = None,
    voice: str | Iterable[str] | None = None,
    limit: int = 200,
) -> dict[str, str]:
    """The texts by id that `evaluate`, with the same arguments, wants of a folder."""
    with Recorder() as progress, Corpus(db, version) as corpus:
        first, *others = choose_sentences(
            corpus, speaker, voice_names(voice), sentences, recordings, limit, progress
        )
    if not all(map(first.is_like, others)):
        raise CorpusError("the voices of several speakers say different things: name one's")
    return {file_id(name): said for name, said in first.texts().items()}


def voice_names(voice: str | Iterable[str] | None) -> list[str | None]:
    if not (names := one_or_many(voice, "voice")):
        raise UsageError("give no empty list of voices")
    return [None if voice is None else text(own, "voice") for own in names]


def require_faultless(lines: Iterable[BatchLine], place: Path | str) -> None:
    for line in lines:
        if line.error:
            raise InputError(place, line.error, line.line)


def choose_sentences(
    corpus: Corpus,
    speaker: str | None,
    voices: Sequence[str | None],
    sentences: PathName | None,
    recordings: PathName | None,
    limit: int,
    progress: Progress,
) -> list[SentenceSet]:
    """One for each speaker. With neither `sentences` nor `recordings`, a tenth is held out."""
    if sentences is not None and recordings is not None:
        raise UsageError("give --sentences or --recordings, not both")
    if (limit := integer(limit, "limit")) < 1:
        raise UsageError(f"limit must be 1 or more, not {limit}")
    subsets: dict[str, list[Subset]] = {}
    for name in voices:
        who, subset = choose_speech(corpus, speaker, name)
        subsets.setdefault(who, []).extend([subset] if subset else [])
    file = None if sentences is None else user_path(sentences)
    lines = read_batch(file, corpus.lang, warn=progress.warn) if file else []
    require_faultless(lines, str(file))
    sets = []
    for who, own in subsets.items():
        (f0_range,) = corpus.rows("SELECT f0_floor, f0_ceiling FROM speakers WHERE name = ?", [who])
        chosen = SentenceSet(
            who, [s.voice.name for s in own] or [None], f0_range, lines[:limit], file
        )
        if recordings is not None:
            found = holdout.recorded_references(corpus, who, user_path(recordings), limit, progress)
            chosen = replace(chosen, items=found)
        elif file is None:
            ids = holdout.every_tenth(corpus, who, own)
            names = [n for (n,) in corpus.rows("SELECT name FROM utterances WHERE id IN ?", [ids])]
            chosen = replace(chosen, items=holdout.references(corpus, ids, limit), held_out=names)
        sets.append(chosen)
    return sets
