"""Large corpora, which are made and not recorded.

python benchmarks/scale.py copies SOURCE WORK SENTENCES... [--hours 15]
    ingests copies of real speech, each at another speed and level, and speaks a batch
python benchmarks/scale.py catalog DB WORK [--hours 150]
    repeats the rows of a corpus, with no audio behind them, and looks up and flags units
"""

import argparse
import json
import shutil
import time
from itertools import count
from pathlib import Path
from statistics import median

import numpy as np
import soundfile
import soxr
from measuring import CORPUS, measure, report, speech_s, write_batch

from corpusdb import Corpus
from corpusdb.formats.layouts import read_source
from corpusdb.store.draft import change
from corpusdb.store.lookup_order import store_halfphones
from corpusdb.store.rewrite import ID_COLUMNS
from synth import Voice
from synth.stages.candidates.halfphones import HalfphoneCandidates
from synth.stages.resources import Resources

BATCH = 2213
"""ucd-2011's test batch."""
SENTENCES = (
    "The goat chewed through the thick rope.",
    "Copper kettles hung above the hearth.",
    "A gust of wind tore the sail in two.",
    "The hikers camped beside a shallow creek.",
    "Few birds stay through the harsh winter.",
    "Beige thongs annoy Zsa Zsa.",  # Has diphones that few corpora do, so it needs a second query.
)


def write_copies(source: Path, folder: Path, hours: float) -> None:
    folder.mkdir(parents=True)
    recordings, random, seconds = read_source(source).recordings, np.random.default_rng(0), 0.0
    for copy in count():
        for recording in recordings:
            samples, rate = soundfile.read(recording.audio, dtype="float32")
            samples = soxr.resample(samples, rate * random.uniform(0.95, 1.05), rate)
            name = folder / f"copy{copy:02d}_{recording.name}"
            soundfile.write(f"{name}.wav", samples * random.uniform(0.6, 0.95), rate)
            Path(f"{name}.txt").write_text(recording.text)
            seconds += len(samples) / rate
            if seconds >= 3600 * hours:
                return


def megabytes(folder: Path) -> float:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6


def copies(args: argparse.Namespace) -> None:
    sizes, per_hour, rates = (1, args.hours), [], []
    for hours in sizes:
        db = args.work / f"{hours}h.db"
        if db.exists():
            continue
        write_copies(args.source, source := args.work / f"{hours}h", hours)
        cost = measure(*CORPUS, "ingest", source, "--db", db)
        shutil.rmtree(source)
        per_hour.append(cost.cpu_s / hours)
        value = f"{per_hour[-1]:.0f} CPU s an hour, {cost.peak_mb:.0f} MB"
        report(f"ingest {hours} h", value, "1 h", per_hour[-1] / per_hour[0])
        with Corpus(db) as corpus:
            ((pcm_mb, diphones),) = corpus.rows(
                "SELECT 2 * sum(samples) / 1e6, (SELECT count(*) FROM diphones) FROM utterances"
            )
        value = f"{megabytes(db):.0f} MB, {diphones} diphones"
        report(f"size at {hours} h", value, "16-bit PCM", megabytes(db) / pcm_mb)
    batch = write_batch(args.work / "batch.txt", args.sentences, BATCH)
    for hours in sizes:
        synth, out = (*CORPUS, "synth", "--db", args.work / f"{hours}h.db"), args.work / "out"
        measure(*synth, SENTENCES[0], "--out", args.work / "compiled.wav")
        cost = measure(*synth, "--batch", batch, "--out", out, "--jobs", 1)
        rates.append(speech_s(out) / cost.cpu_s)
        value = f"{rates[-1]:.0f} s a CPU s, {cost.peak_mb:.0f} MB"
        report(f"batch at {hours} h", value, "1 h", rates[-1] / rates[0])


def repeat_catalog(db: Path, hours: float) -> None:
    with change(db, "simulate") as draft:
        ((stored_s,),) = draft.rows("SELECT sum(duration_s) FROM utterances")
        times, steps = round(3600 * hours / stored_s), draft.manifest.next_ids
        draft.edit("notes")
        draft.execute("SET memory_limit = '12GB'")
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
                rows = (
                    f"SELECT t.* {unranked} REPLACE ({', '.join(shifted)}) "
                    f"FROM {previous[table]} t, range({times}) r(copy)"
                )
                if unranked:
                    draft.execute(f"CREATE VIEW scratch.halfphones AS {rows}")
                    store_halfphones(draft)
                else:
                    draft.execute(f"INSERT INTO catalog.{table} {rows}")
        draft.execute(
            f"INSERT INTO notes.flag_records SELECT f.* REPLACE (phone_id + copy * "
            f"{steps['phones']} AS phone_id) FROM flag_records f, range(1, {times}) r(copy)"
        )
        draft.update(next_ids={name: step * times for name, step in steps.items()})
        draft.commit(f"simulated: {times} copies")


def print_plan(step: dict, depth: int = 0) -> None:
    if step["operator_name"].strip() != "PROJECTION":
        details = [str(step["extra_info"].get(key, "")) for key in ("Join Type", "Table")]
        name = " ".join([step["operator_name"], *details]).split()
        rows, cpu_ms = step["operator_cardinality"], 1000 * step["operator_timing"]
        print(f"{'  ' * depth + ' '.join(name):48} {rows:8,} rows {cpu_ms:5.1f} ms")
        depth += 1
    for child in step["children"]:
        print_plan(child, depth)


def catalog(args: argparse.Namespace) -> None:
    db = args.work / "simulated.db"
    if not db.exists():
        repeat_catalog(shutil.copytree(args.db, db), args.hours)
    with Voice(args.db) as small:
        sentences = [small.stages.targets(next(small.requests(text))) for text in SENTENCES]
    medians = []
    for path in (args.db, db):
        with Voice(path) as voice:
            times, first_sql = [], ""
            for targets in sentences * 4:
                # DuckDB is warm, but the voice remembers nothing.
                resources = Resources.of(voice.corpus, voice.speaker, voice.resources.models)
                with resources.inventory.traced() as trace:
                    started = time.perf_counter()
                    HalfphoneCandidates.of(resources, {})([targets])
                    times.append(1000 * (time.perf_counter() - started))
                first_sql = first_sql or trace[0].sql
            medians.append(median(times[len(sentences) :]))
            ((halves,),) = voice.corpus.rows("SELECT count(*) FROM halfphones")
            job = f"candidates among {halves} half-phones"
            value = f"{medians[-1]:.0f} ms, at most {max(times[len(sentences) :]):.0f}"
            report(job, value, "the first", medians[-1] / medians[0])
            plan = voice.corpus.rows(f"EXPLAIN (ANALYZE, FORMAT json) {first_sql}")[0][1]
    before = megabytes(db)
    cost = measure(*CORPUS, "flag", 1000, "--db", db)
    written = megabytes(db) - before
    report("flag", f"{cost.wall_s:.1f} s, {written:.1f} MB", f"{before:.0f} MB", written / before)
    print(first_sql)
    print_plan(json.loads(plan)["children"][0]["children"][0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(required=True)
    for run, first, hours in ((copies, "source", 15), (catalog, "db", 150)):
        command = commands.add_parser(run.__name__)
        command.add_argument(first, type=Path)
        command.add_argument("work", type=Path)
        command.add_argument("--hours", type=int, default=hours)
        if run is copies:
            command.add_argument("sentences", type=Path, nargs="+")
        command.set_defaults(run=run)
    args = parser.parse_args()
    args.run(args)


if __name__ == "__main__":
    main()
