"""`corpus check`: every fault of a corpus, found without changing it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import duckdb

from corpusdb.errors import CorpusError, interruptible
from corpusdb.progress import SILENT, Progress
from corpusdb.store import versions
from corpusdb.store.connection import connect
from corpusdb.store.corpus import Corpus
from corpusdb.store.integrity import Verifier
from corpusdb.store.listening.files import listening_faults
from corpusdb.store.notes import NOTE_KEYS, UNIT_NAMES
from corpusdb.store.shards import read_index
from corpusdb.store.stored_conditions import refusal
from corpusdb.store.tracks import outdated_shards
from corpusdb.store.versions import Manifest
from corpusdb.store.voices import stored_voices
from corpusdb.timing import FRAMES_PER_S

UNIT_TABLES = [f"{level}s" for level in UNIT_NAMES]
ADDED_IN_0002 = ("origins", "earlier_takes", "earlier_labels", "recording_measures")
REFERENCES = (
    ("phones", "word_id", "words"),
    ("phones", "syllable_id", "syllables"),
    ("syllables", "word_id", "words"),
    ("syllables", "first_phone_id", "phones"),
    ("syllables", "last_phone_id", "phones"),
    ("words", "first_phone_id", "phones"),
    ("words", "last_phone_id", "phones"),
    ("halfphones", "phone_id", "phones"),
    ("diphones", "id", "phones"),
)


@dataclass(frozen=True)
class Fault:
    versions: list[int]
    """Those that it spoils."""
    place: str
    """A file, relative to the corpus, or a table."""
    fault: str


def check(root: Path, progress: Progress = SILENT) -> list[Fault]:
    """The files of every version, and the tables of the current one."""
    if versions.is_unborn(root):
        progress.warn(f"{root} has no version yet: its first ingest has not finished")
        return []
    stored, history = versions.stored_versions(root), versions.readable_manifests(root)
    faults = []
    try:
        versions.current_version(root)
    except CorpusError:
        advice = f"is missing or damaged; `corpus rollback {stored[-1]}` restores it"
        faults.append(Fault([], versions.POINTER, advice))
    spoilt: dict[tuple[str, str], list[int]] = {}
    verifier = Verifier(root)
    for number in progress.track(stored, "Checking", len(stored)):
        if number in history:
            found = verifier.faults(history[number])
        else:
            found = {versions.manifest_path(Path(), number).as_posix(): "is missing or damaged"}
        for file, fault in found.items():
            spoilt.setdefault((file, fault), []).append(number)
    faults += [Fault(numbers, *fault) for fault, numbers in spoilt.items()]
    if (current := history.get(stored[-1])) is not None:
        bad = {file for file, _ in spoilt}
        faults += [Fault(stored[-1:], *fault) for fault in table_faults(root, current, bad)]
        if current.ceilings and not any(current.version in fault.versions for fault in faults):
            faults += _missing_tracks(root, current.version)
        faults += [Fault(stored[-1:], "voices", fault) for fault in _voice_faults(root, progress)]
    return faults + [Fault([], *fault) for fault in listening_faults(root)]


def _voice_faults(root: Path, progress: Progress) -> Iterator[str]:
    """What `corpus voice add` would not have stored. No condition is run."""
    # Tables that cannot be read are listed already.
    with suppress(CorpusError, duckdb.Error), Corpus(root) as corpus:
        speakers = {name for (name,) in corpus.rows("SELECT name FROM speakers")}
        for voice in stored_voices(corpus):
            if cause := refusal(corpus, voice.condition):
                advice = "`corpus voice remove` drops it"
                yield f"the condition of {voice.name!r} is refused, and {advice}: {cause}"
            elif voice.speaker not in speakers:
                progress.warn(f"the voice {voice.name!r} is of {voice.speaker}, who has no speech")


def _missing_tracks(root: Path, version: int) -> list[Fault]:
    with Corpus(root, version) as corpus:
        return [
            Fault([version], "tracks", f"those of shard {shard} are missing; run `corpus repair`")
            for shard in outdated_shards(corpus)
        ]


def table_faults(root: Path, manifest: Manifest, bad: set[str]) -> Iterator[tuple[str, str]]:
    """Whatever the `bad` files, which are listed already, leave readable."""
    spoilt = {file.split("/")[1] for file in bad if file.startswith("shards/")}
    whole = [shard for shard in manifest.shards if shard not in spoilt]
    tables = (manifest.catalog, manifest.notes, *chain(*manifest.changes.values()))
    is_listed = not bad.isdisjoint(tables)
    try:
        connection, _ = connect(root.absolute(), manifest, shards=whole)
    except CorpusError as error:
        if not is_listed:
            yield manifest.catalog, str(error).splitlines()[0]
        return
    with connection, interruptible():
        for table, query in _rules(manifest):
            if table in ADDED_IN_0002 and manifest.format == "0001":
                continue
            try:
                yield from ((table, fault) for (fault,) in connection.execute(query).fetchall())
            except duckdb.Error as error:
                if not is_listed:
                    yield table, f"cannot be read: {str(error).splitlines()[0]}"
        try:
            yield from _signal_faults(connection, root, manifest, whole)
        except duckdb.Error as error:
            if not is_listed:
                yield "shards", f"cannot be read: {str(error).splitlines()[0]}"


def _rules(manifest: Manifest) -> Iterator[tuple[str, str]]:
    """A table, and a query for the sentences that describe its faults."""
    yield (
        "utterances",
        "SELECT format('{} has {} utterances named {}', speaker, count(*), name) FROM utterances "
        "GROUP BY speaker, name HAVING count(*) > 1",
    )
    yield (
        "speakers",
        "SELECT DISTINCT format('lacks {}', speaker) FROM utterances "
        "WHERE speaker NOT IN (SELECT name FROM speakers)",
    )
    for table in ("utterances", *UNIT_TABLES):
        yield (
            table,
            f"SELECT format('{{}} rows have the id {{}}', count(*), id) FROM {table} "
            "GROUP BY id HAVING count(*) > 1 ORDER BY id",
        )
        if table in manifest.next_ids:
            yield (
                table,
                f"SELECT format('ids up to {{}} would be given out again', max(id)) FROM {table} "
                f"HAVING max(id) >= {manifest.next_ids[table]:d}",
            )
    for table in ("ingested", *ADDED_IN_0002, *UNIT_TABLES):
        orphan = "utterance_id IS NOT NULL AND utterance_id NOT IN (SELECT id FROM utterances)"
        yield table, _by_utterance(table, orphan, "belong to no utterance")
    yield (
        "recording_measures",
        "SELECT format('utterance {} has {} rows', utterance_id, count(*)) "
        "FROM recording_measures GROUP BY utterance_id HAVING count(*) > 1 ORDER BY utterance_id",
    )
    for table in UNIT_TABLES:
        yield table, _by_utterance(table, "NOT end_s >= start_s", "run backward")
    for table, column, other in REFERENCES:
        found = f"FROM {other} o WHERE o.id = t.{column} AND o.utterance_id = t.utterance_id"
        dangling = f"t.{column} IS NOT NULL AND NOT EXISTS ({found})"
        yield table, _by_utterance(table, dangling, f"have a {column} that is not in {other}")
    gaps = (
        "(SELECT utterance_id, start_s - lag(end_s) OVER "
        "(PARTITION BY utterance_id ORDER BY id) AS gap FROM phones)"
    )
    yield "phones", _by_utterance(gaps, "abs(gap) > 1e-6", "do not start where the last one ends")
    yield (
        "utterances",
        f"""SELECT format('utterance {{}} has {{}} phones, {{}} half-phones and {{}} diphones',
            id, phones, halfphones, diphones)
        FROM (SELECT id, {", ".join(map(_count, ("phones", "halfphones", "diphones")))}
            FROM utterances u)
        WHERE halfphones != 2 * phones OR diphones != phones - 1 ORDER BY id""",
    )
    units = " UNION ALL ".join(
        f"SELECT '{level}' AS level, id FROM {level}s" for level in ("utterance", *UNIT_NAMES)
    )
    for table, (level, key) in NOTE_KEYS.items():
        yield (
            table,
            f"SELECT DISTINCT format('there is no {{}} {{}}', {level}, {key}) FROM {table} n "
            f"ANTI JOIN ({units}) u ON u.level = {level} AND u.id = n.{key} ORDER BY 1",
        )


def _by_utterance(rows: str, fault: str, saying: str) -> str:
    return (
        f"SELECT format('utterance {{}}: {{}} rows {saying}', utterance_id, count(*)) "
        f"FROM {rows} t WHERE {fault} GROUP BY utterance_id ORDER BY utterance_id"
    )


def _count(table: str) -> str:
    return f"(SELECT count(*) FROM {table} WHERE utterance_id = u.id) AS {table}"


def _signal_faults(
    connection: duckdb.DuckDBPyConnection, root: Path, manifest: Manifest, whole: list[str]
) -> Iterator[tuple[str, str]]:
    indexed = {
        (shard, entry.id): (entry.audio_offset, entry.samples, entry.sample_rate, entry.bit_depth)
        for shard in whole
        for entry in read_index(root / "shards" / shard)[0]
    }
    rows = connection.execute(
        f"SELECT id, shard, {_count('frames')}, samples * {FRAMES_PER_S} // sample_rate + 1, "
        "audio_offset, samples, sample_rate, bit_depth FROM utterances u ORDER BY id"
    )
    damaged = set(manifest.shards) - set(whole)
    for id, shard, frames, expected, *clip in rows.fetchall():
        if shard in damaged:
            continue
        if indexed.get((shard, id)) != tuple(clip):
            yield "utterances", f"the audio of utterance {id} is not where it says, in {shard}"
        elif frames != expected:
            yield "frames", f"utterance {id} has {frames} frames, not {expected}"
