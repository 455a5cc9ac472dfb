"""Settling what a recording starts from: its corpus, sentences, speaker and folder."""

from dataclasses import dataclass
from pathlib import Path

from corpusdb.curation.prompts import Prompt, pool_prompts, shipped_pool
from corpusdb.errors import InputError
from corpusdb.formats.filenames import safe_relative_path
from corpusdb.ingestion.identity import DEFAULT_SPEAKER
from corpusdb.ingestion.pipeline import (
    Options,
    chosen_language,
    prepare_corpus,
    read_options,
    stored_language,
)
from corpusdb.overwriting import check_outputs
from corpusdb.progress import Progress
from corpusdb.recording.studio import MAX_TEXT_CHARS
from corpusdb.recording.takes import Stage, TakeFolder
from corpusdb.store import versions
from corpusdb.store.corpus import Corpus
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.language import Lexicon


@dataclass(frozen=True)
class Opening:
    speaker: str
    folder: TakeFolder
    pool: list[Prompt]
    is_new: bool


def open_recording(
    db: Path, pool: Path | None, takes: Path | None, options: Options, progress: Progress
) -> Opening:
    """A new corpus is made only once the pool has been read."""
    pool = pool or shipped_pool(chosen_language(db, options))
    lang, entries = read_options(db, options, progress)
    prompts = _read_pool(db, pool, lang, entries, progress)
    beside = db.resolve()
    root = takes or beside.with_name(f"{beside.name.removesuffix('.db')}-takes")
    is_new = not versions.exists(db)
    prepare_corpus(db, lang, entries, options.speaker, progress)
    check_outputs([root / Stage.KEPT])
    with Corpus(db) as corpus:
        speaker = options.speaker or _usual_speaker(corpus, progress)
    folder = TakeFolder(root.absolute() / safe_relative_path(speaker.replace("/", "\\")))
    for other in sorted({path.parents[1] for path in root.absolute().glob("*/*ing/*.flac")}):
        if other != folder.path:
            progress.warn(f"{other} has takes that wait for `corpus record --speaker` of that name")
    return Opening(speaker, folder, prompts, is_new)


def _read_pool(
    db: Path, pool: Path, lang: str, entries: Lexicon, progress: Progress
) -> list[Prompt]:
    if lang == stored_language(db):
        with Corpus(db) as corpus:
            front_end = corpus.front_end(entries)
    else:
        front_end = FrontEnd(lang, entries or None)
    prompts = pool_prompts(pool, front_end, (), progress)
    short = [prompt for prompt in prompts if len(prompt.text) <= MAX_TEXT_CHARS]
    too_long = f"over {MAX_TEXT_CHARS} characters, too many for one take"
    if not short:
        raise InputError(pool, f"every line has {too_long}: put each sentence on its own")
    if len(short) < len(prompts):
        progress.warn(f"{pool}: lines left out that have {too_long}: {len(prompts) - len(short)}")
    return short


def _usual_speaker(corpus: Corpus, progress: Progress) -> str:
    if not corpus.manifest.shards:
        return corpus.manifest.speaker or DEFAULT_SPEAKER
    speaker = corpus.choose_speaker()
    if len(corpus.rows("FROM speakers LIMIT 2")) > 1:
        progress.warn(
            f"recording as {speaker}, the default speaker. If that is not you, give --speaker"
        )
    return speaker
