"""`synth.add_voice`, `synth.list_voices` and `synth.remove_voice`."""

import re
from collections.abc import Iterable
from dataclasses import asdict, replace
from os import PathLike
from unicodedata import normalize

import pyarrow as pa

from corpusdb.arguments import one_or_many, optional_text, text
from corpusdb.errors import CorpusError, UsageError
from corpusdb.formats.tables.names import read_names
from corpusdb.paths import PathName, user_path
from corpusdb.progress import Progress, Recorder
from corpusdb.store import sql
from corpusdb.store.change_report import ChangeReport, commit_if_any, counted
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import change
from corpusdb.store.subset import Subset, checked
from corpusdb.store.voices import (
    WITHOUT_LTS,
    NamedVoice,
    all_of,
    delete_voice,
    find_voice,
    store_voice,
    stored_voices,
)

NAME = re.compile(r"\w[\w.-]{0,63}")
_LISTED = pa.schema(
    {
        "name": pa.string(),
        "speaker": pa.string(),
        "method": pa.string(),
        "utterances": pa.int64(),
        "phones": pa.int64(),
        "minutes": pa.float64(),
        "condition": pa.string(),
        "problem": pa.string(),
    }
)


def add_voice(
    db: PathName,
    name: str,
    *,
    where: str | None = None,
    utterances: PathName | Iterable[str] | None = None,
    skip_lts: bool = False,
    method: PathName | None = None,
    speaker: str | None = None,
) -> ChangeReport:
    """Store a voice whose units and models come from the `units` that meet the SQL condition
    `where`, in place of any of that name. `utterances` is a list of names, or a file of them."""
    from synth.methods.files import storable_method

    root, speaker = user_path(db), optional_text(speaker, "speaker")
    if not NAME.fullmatch(name := normalize("NFC", text(name, "name"))):
        raise UsageError(f"name a voice with up to 64 letters, digits and . _ -, not {name!r}")
    where, names = optional_text(where, "where"), _names(utterances)
    listed = None if names is None else f"utterance IN ({sql.literals(names)})"
    condition = all_of(where, listed, WITHOUT_LTS if skip_lts else None) or "true"
    with Recorder() as progress:
        stored_method = (None, None) if method is None else storable_method(method, progress)
        voice = NamedVoice(name, "", condition, *stored_method)
        with change(root, "voice", progress) as draft:
            if where is not None:
                checked(draft, replace(voice, condition=where))
                sql.condition(draft.connection, where, "units")
            _warn_of_unknown(draft, names or [], progress)
            _warn_of_unknown_labels(draft, where or "", progress)
            voice = replace(voice, speaker=_speaker(draft, voice, speaker, progress))
            subset, known = Subset(draft, voice), {own.name: own for own in stored_voices(draft)}
            _warn_of_lacking(draft, subset, progress)
            minutes, count = _size(subset)["minutes"], len(subset.utterance_ids)
            summary = (
                f"voice {name} {'defined anew' if name in known else 'added'}, with "
                f"{minutes:.1f} minutes from {counted(count, 'utterance')}"
            )
            if known.get(name) == voice:
                progress.warn(f"that is so already, so {root} is unchanged")
                return progress.added_to(ChangeReport(draft.version, f"voice {name} is as it was"))
            store_voice(draft, voice)
            return progress.added_to(commit_if_any(draft, 1, summary, root, progress))


def list_voices(db: PathName, *, version: int | None = None) -> pa.Table:
    """A row for each named voice, with the speech that it has now. One that cannot speak has
    none, and its `problem` says why."""
    rows = []
    with Corpus(db, version) as corpus:
        for voice in stored_voices(corpus):
            try:
                rows.append(asdict(voice) | _size(Subset(corpus, voice)))
            except CorpusError as error:
                none = {"utterances": 0, "phones": 0, "minutes": 0.0}
                rows.append(asdict(voice) | none | {"problem": str(error)})
    return pa.Table.from_pylist(rows, _LISTED)


def remove_voice(db: PathName, name: str) -> ChangeReport:
    """Forget a voice and its models. Its recordings stay."""
    root, name = user_path(db), text(name, "name")
    with Recorder() as progress, change(root, "voice", progress) as draft:
        name = find_voice(draft, name).name
        delete_voice(draft, name)
        return progress.added_to(commit_if_any(draft, 1, f"voice {name} removed", root, progress))


def _names(utterances: PathName | Iterable[str] | None) -> list[str] | None:
    if utterances is None:
        return None
    if isinstance(utterances, str | PathLike):
        names = read_names(user_path(utterances))
    elif not (names := [text(n, "each name") for n in one_or_many(utterances, "utterances")]):
        raise UsageError("the list of utterances is empty")
    return sorted({normalize("NFC", name) for name in names})


def _speaker(corpus: Corpus, voice: NamedVoice, asked: str | None, progress: Progress) -> str:
    """Of those that the condition finds: the corpus's default, else the one with most."""
    chosen = corpus.choose_speaker(asked)
    if asked is not None:
        return chosen
    with sql.reported(f"the condition of the voice {voice.name!r} failed"):
        found = corpus.rows(
            f"SELECT speaker FROM units WHERE NOT is_pause AND {checked(corpus, voice)} "
            "GROUP BY 1 ORDER BY speaker = ? DESC, count(*) DESC, 1",
            [chosen],
        )
    chosen = found[0][0] if found else chosen
    if len(found) > 1:
        progress.warn(
            f"the condition fits {len(found)} speakers, and the voice is of {chosen} alone; "
            "--speaker chooses another"
        )
    return chosen


def _size(subset: Subset) -> dict[str, float]:
    return {
        "utterances": len(subset.utterance_ids),
        "phones": int((~subset.phones["is_pause"]).sum()),
        "minutes": round(float(subset.phones["duration_s"].sum()) / 60, 2),
    }


def _warn_of_unknown(corpus: Corpus, names: list[str], progress: Progress) -> None:
    if unknown := sorted(set(names) - {n for (n,) in corpus.rows("SELECT name FROM utterances")}):
        progress.warn(
            f"the corpus lacks {len(unknown)} of the {counted(len(names), 'utterance')} listed, "
            f"such as {unknown[0]!r}; they join the voice if they are ingested"
        )


def _warn_of_unknown_labels(corpus: Corpus, where: str, progress: Progress) -> None:
    """A misspelt name would quietly give every unit the empty label."""
    known = [name for (name,) in corpus.rows("SELECT DISTINCT name FROM annotations ORDER BY 1")]
    for quoted in re.findall(r"annotat(?:ion|ed)\s*\(\s*'((?:[^']|'')*)'", where, re.IGNORECASE):
        if (name := quoted.replace("''", "'")) not in known:
            has = f"; it has {', '.join(known[:20])}" if known else ""
            progress.warn(f"the corpus has no annotation named {name!r} yet{has}")


def _warn_of_lacking(corpus: Corpus, subset: Subset, progress: Progress) -> None:
    lacking = corpus.rows(
        "SELECT base_phone FROM phones WHERE NOT is_pause AND utterance_id IN "
        "(SELECT id FROM utterances WHERE speaker = ?) "
        f"GROUP BY 1 HAVING NOT bool_or({subset.has('id')}) ORDER BY 1",
        [subset.voice.speaker],
    )
    if lacking:
        phones = " ".join(phone for (phone,) in lacking)
        progress.warn(f"the voice lacks {phones}; the nearest phones will stand in")
