"""One sentence's lookup at each level of back-off, in a corpus and in a far larger catalog.

python benchmarks/lookups.py DB WORK [--hours 150]

The larger one is simulated: it repeats the rows of the corpus, with no audio behind them. DuckDB
is warm, but the voice remembers no candidate. A time includes making the candidates' arrays.
"""

import argparse
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import numpy as np

from corpusdb import Corpus, flag
from corpusdb.queries import lookup
from corpusdb.queries.finder import Finder
from corpusdb.queries.lookup import Key, Level
from corpusdb.store.draft import change
from corpusdb.store.history import migrate
from corpusdb.store.index.kinds import DIPHONE_HALVES
from corpusdb.store.index.records import RECORD_COLUMNS
from corpusdb.store.lookup_order import store_ranked
from corpusdb.store.rewrite import ID_COLUMNS
from corpusdb.store.sql import among
from synth import Voice, add_voice
from synth.methods.files import load_method
from synth.speaker.inventory import Inventory
from synth.stages.resources import Resources

SENTENCES = (
    "The goat chewed through the thick rope.",
    "Copper kettles hung above the hearth.",
    "A gust of wind tore the sail in two.",
    "The hikers camped beside a shallow creek.",
    "Few birds stay through the harsh winter.",
    "Beige thongs annoy Zsa Zsa.",  # Has diphones that few corpora do, so it needs a second query.
)
METHODS = ("hybrid", "diphone", "trajectory", "clunits", "syllable", "lesseme-units")
LEVELS = (
    *(lookup.DIPHONE, lookup.HALFPHONE),
    *(lookup.TONAL_SYLLABLE, lookup.TONELESS_SYLLABLE),
    *(lookup.LESSEME_LABEL, lookup.LESSEME_FIELDS),
    *(lookup.LESSEME_INFLECTION, lookup.LESSEME_STRESS),
    *(lookup.LABEL_DIPHONE, lookup.FIELDS_DIPHONE),
    *(lookup.INFLECTION_DIPHONE, lookup.STRESS_DIPHONE),
    *(lookup.WHOLE_DIPHONE, lookup.DUAL_DIPHONE),
    *(lookup.frequent_word(25), lookup.SYLLABLE_RUN, lookup.SYLLABLE),
)
VOICES = {
    "half": "hash(utterance_id) % 2 = 0",
    "6-percent": "hash(utterance_id) % 100 < 6",
    "1-percent": "hash(utterance_id) % 100 = 0",
    "15-minutes": "hash(utterance_id) % 600 = 0",
    "stressed": "stress = 1 OR is_pause",
}
ALL_FLAGGED = "base_phone IN ('oy', 'zh')"
"""The level `flagged` is asked only for a type that has no other unit."""
STORED_SENTENCES = 12
ROUNDS = 6

Job = Callable[[Resources], object]


def repeat_catalog(db: Path, hours: float) -> None:
    started = time.process_time()
    with change(db, "simulate") as draft:
        ((stored_s,),) = draft.rows("SELECT sum(duration_s) FROM utterances")
        times, steps = round(3600 * hours / stored_s), draft.manifest.next_ids
        draft.edit("notes")
        draft.execute("SET memory_limit = '8GB'")
        draft.execute("ATTACH ':memory:' AS scratch")
        ids = {"utterances": {"id": "utterances"}} | {
            table: columns | {"utterance_id": "utterances"} for table, columns in ID_COLUMNS.items()
        }
        with draft.starting_over("catalog") as previous:
            draft.execute(f"INSERT INTO catalog.speakers FROM {previous['speakers']}")
            for table, columns in ids.items():
                shifted = [
                    f"{c} + copy * {steps[counter]} AS {c}" for c, counter in columns.items()
                ]
                unranked = "EXCLUDE (diphone_rank, name_rank)" if table == "halfphones" else ""
                if table in ("syllables", "halfphones"):  # For the tonal levels to have an index.
                    shifted.append("(1 + utterance_id % 4)::INTEGER AS tone")
                rows = (
                    f"SELECT t.* {unranked} REPLACE ({', '.join(shifted)}) "
                    f"FROM {previous[table]} t, range({times}) r(copy)"
                )
                if unranked:
                    draft.execute(f"CREATE VIEW scratch.halfphones AS {rows}")
                    store_ranked(draft)
                else:
                    draft.execute(f"INSERT INTO catalog.{table} {rows}")
        draft.execute(
            f"INSERT INTO notes.flag_records SELECT f.* REPLACE (phone_id + copy * "
            f"{steps['phones']} AS phone_id) FROM flag_records f, range(1, {times}) r(copy)"
        )
        draft.update(next_ids={name: step * times for name, step in steps.items()})
        written = time.process_time()
        draft.commit(f"simulated: {times} copies")
    print(
        f"CPU seconds to write the simulated catalog: {written - started:.0f}; "
        f"to index and commit it: {time.process_time() - written:.0f}"
    )


def sizes(corpus: Corpus) -> str:
    catalog, *index = (
        (corpus.path / file).stat().st_size / 1e6
        for file in (corpus.manifest.catalog, *corpus.manifest.index.values())
    )
    return f"catalog {catalog:.0f} MB, index {sum(index):.0f} MB"


def timed(resources: Resources, jobs: Sequence[Job]) -> tuple[float, float]:
    """Medians in ms: of the later rounds, and of the first, whose pages are new to the process."""
    times = []
    for job in [*jobs] * (1 + ROUNDS):
        inventory = Inventory(resources.corpus, resources.speaker, gains=resources.inventory.gains)
        inventory.finder = resources.inventory.finder
        own = replace(resources, inventory=inventory)
        started = time.perf_counter()
        job(own)
        times.append(1000 * (time.perf_counter() - started))
    return median(times[len(jobs) :]), median(times[: len(jobs)])


def show(name: str, small: tuple[float, float], large: tuple[float, float]) -> None:
    print(
        f"| {name} | {small[0]:.0f} | {large[0]:.1f} | {large[0] / small[0]:.1f} | {large[1]:.0f} |"
    )


def method_jobs(voice: Voice, name: str) -> list[Job]:
    """All the levels that a method goes through for a sentence."""
    voice.use(load_method(name))
    sentences = [voice.stages.targets(next(voice.requests(text))) for text in SENTENCES]
    finder = voice.stages.candidates
    return [
        lambda resources, own=own: type(finder)(resources, finder.settings)([own])
        for own in sentences
    ]


def level_jobs(corpus: Corpus, level: Level) -> Iterator[Job]:
    """The worst case: every unit of a stored sentence is asked for at this one level."""
    kind = level.kind
    for (id,) in corpus.rows(f"SELECT id FROM utterances ORDER BY id LIMIT {STORED_SENTENCES}"):
        keys = ", ".join("1" if key == "tone" else key for key in kind.keys)
        rows = corpus.rows(
            f"SELECT DISTINCT {keys}, {kind.last} - {kind.first} + 1 FROM {kind.source} "
            f"WHERE utterance_id = {id} AND {kind.keys[0]} IS NOT NULL"
        )
        if rows:
            yield partial(look_up, level, {tuple(key): size for *key, size in rows})


def look_up(level: Level, sizes: dict[Key, int], resources: Resources) -> None:
    inventory = resources.inventory
    if level.kind.is_half:
        inventory.pools(level, list(sizes))
    else:
        found = inventory.find(level, sizes)
        halves = [(ids[:, None] + range(sizes[key])).ravel() for key, ids in found.items()]
        inventory.rows_of(np.concatenate(halves))


def from_the_table(job: Job, resources: Resources) -> None:
    """What the records spare: the same half-phones, asked of DuckDB by their ids."""
    job(resources)
    ids = resources.inventory["id"].tolist()
    resources.corpus.table(f"SELECT {RECORD_COLUMNS} FROM halfphones WHERE {among('id', ids)}")


def opened(db: Path, name: str | None = None) -> tuple[Voice, float]:
    """With the seconds that it takes to open, and to ask for its flags and its units."""
    started = time.perf_counter()
    voice = Voice(db, voice=name)
    assert voice.resources.inventory.names
    return voice, time.perf_counter() - started


def reach(corpus: Corpus) -> str:
    """The share of each quarter's unflagged half-phones that the default method can take."""
    finder = Finder(corpus, corpus.choose_speaker())
    keys = corpus.rows("SELECT DISTINCT diphone, name FROM halfphones WHERE diphone IS NOT NULL")
    reached = np.concatenate(list(finder.find(lookup.DIPHONE, keys).values()))
    usable = corpus.arrays(
        f"SELECT id FROM {DIPHONE_HALVES.view} WHERE NOT flagged AND diphone IS NOT NULL "
        "ORDER BY utterance_id, id"
    )
    return ", ".join(
        f"{np.isin(own, reached).mean():.1%}" for own in np.array_split(usable["id"], 4)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--hours", type=int, default=150)
    args = parser.parse_args()
    small_db, large_db = args.work / "small.db", args.work / "simulated.db"
    if not large_db.exists():
        migrate(shutil.copytree(args.db, small_db))
        repeat_catalog(shutil.copytree(small_db, large_db), args.hours)
    for db in (small_db, large_db):
        flag(db, where=ALL_FLAGGED)
    for name, condition in VOICES.items():
        add_voice(large_db, name, where=condition)
    (small, small_s), (large, large_s) = opened(small_db), opened(large_db)
    methods = {name: method_jobs(small, name) for name in METHODS}
    # The simulated catalog has no sound to train on.
    resources = replace(large.resources, models=small.resources.models)
    print(f"Reach by quarter: {reach(small.corpus)}; simulated: {reach(large.corpus)}")
    print(f"Sizes: {sizes(small.corpus)}; simulated: {sizes(large.corpus)}")
    print(f"Opening: {small_s:.2f} s; simulated: {large_s:.2f} s")
    print("| ms | the corpus | simulated | ratio | simulated, first time |")
    for name, jobs in methods.items():
        show(name, timed(small.resources, jobs), timed(resources, jobs))
    levels = {
        f"{level.name} by {', '.join(level.kind.keys)}": list(level_jobs(small.corpus, level))
        for level in LEVELS
    }
    halves = {(f"{phone}_{side}",): 1 for phone in ("oy", "zh") for side in "LR"}
    levels["flagged"] = [partial(look_up, lookup.FLAGGED, halves)]
    for name, jobs in levels.items():
        show(name, timed(small.resources, jobs), timed(resources, jobs))
    jobs = [partial(from_the_table, levels["syllable by name"][0])]
    show("syllable, and again from the table", timed(small.resources, jobs), timed(resources, jobs))
    for name in VOICES:
        voice, open_s = opened(large_db, name)
        with voice:
            times = (timed(own, methods["hybrid"]) for own in (small.resources, voice.resources))
            show(f"voice {name}, open in {open_s:.1f} s", *times)


if __name__ == "__main__":
    main()
