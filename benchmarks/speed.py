"""Speed as ratios from one run, start-up included. Needs Debian's festival and festvox-ru.

python benchmarks/speed.py SOURCE MORE SENTENCES... [--db DIR]

SOURCE is an LJSpeech folder, and MORE another by the same speaker, of which ten are added.
"""

import argparse
import re
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import pyworld
import soundfile
from festival import festival_command
from measuring import CORPUS, copy_recording, measure, report, speech_s, write_batch

from corpusdb.formats.layouts import read_source

RUSSIAN = Path("/usr/share/festival/voices/russian/msu_ru_nsh_clunits/etc/txt.done.data")
BATCH, LONG_BATCH, FESTIVAL_BATCH, REPEATS = 500, 4000, 100, 5


def world_cpu_s(source: Path) -> float:
    total = 0.0
    for recording in read_source(source).recordings:
        samples, rate = soundfile.read(recording.audio)
        started = time.process_time()
        f0, times = pyworld.dio(samples, rate)
        pyworld.cheaptrick(samples, pyworld.stonemask(samples, f0, times, rate), times, rate)
        total += time.process_time() - started
    return total


def festival(texts: list[str], folder: Path) -> tuple[object, ...]:
    numbered = {str(n): text for n, text in enumerate(texts)}
    return festival_command("msu_ru_nsh_clunits", numbered, folder)


def by_turns(field: str, *commands: tuple[object, ...], clear: Path | None = None) -> list[float]:
    """Medians of a field of `Cost`, from runs by turns, so that all meet the same machine.
    Before each round, the audio under `clear` is deleted: replacing a file costs more."""
    runs = []
    for _ in range(REPEATS):
        for path in list(clear.rglob("*.wav")) if clear else ():
            path.unlink()
        runs.append([getattr(measure(*command), field) for command in commands])
    return [median(own) for own in zip(*runs, strict=True)]


def ingests(source: Path, more: Path, db: Path, work: Path) -> None:
    whole, world_s = measure(*CORPUS, "ingest", source, "--db", db), world_cpu_s(source)
    own = f"{whole.cpu_s:.0f} CPU s ({whole.wall_s:.0f} s wall)"
    report("ingest", own, f"WORLD, {world_s:.0f} CPU s", whole.cpu_s / world_s)
    (ten := work / "ten").mkdir()
    for recording in read_source(more).recordings[:10]:
        copy_recording(recording, ten)
    for copy in ("compiled.db", "grown.db"):  # The first may have kernels to compile.
        added = measure(*CORPUS, "ingest", ten, "--db", shutil.copytree(db, work / copy))
    report("add 10, CPU", f"{added.cpu_s:.1f} s", "the ingest", added.cpu_s / whole.cpu_s)
    report("add 10, wall", f"{added.wall_s:.1f} s", "the ingest", added.wall_s / whole.wall_s)


def synthesis(sentences: list[Path], db: Path, work: Path) -> None:
    synth = (*CORPUS, "synth", "--db", db)
    russian = re.findall(r'"(.*)"', RUSSIAN.read_text())
    ours, theirs = by_turns(
        "wall_s",
        (*synth, "The goat chewed through the thick rope.", "--out", work / "one.wav"),
        festival(["Коза перегрызла толстую верёвку."], work / "festival-one"),
    )
    report("one sentence", f"{ours:.2f} s", f"Festival, {theirs:.2f} s", ours / theirs)
    (out := work / "batches").mkdir()
    batch = write_batch(work / "batch.txt", sentences, BATCH)
    ours, theirs = by_turns(
        "cpu_s",
        (*synth, "--batch", batch, "--out", out / "ours"),
        festival(russian[:FESTIVAL_BATCH], out / "theirs"),
        clear=out,
    )
    ours, theirs = speech_s(out / "ours") / ours, speech_s(out / "theirs") / theirs
    report(f"batch of {BATCH}", f"{ours:.0f} s a CPU s", f"Festival, {theirs:.0f}", ours / theirs)
    batch = write_batch(work / "long.txt", sentences, LONG_BATCH)
    long = [(*synth, "--batch", batch, "--out", out / f"long{n}", "--jobs", n) for n in (1, 2)]
    one, two = by_turns("wall_s", *long, clear=out)
    report(f"batch of {LONG_BATCH}, 2 jobs", f"{two:.1f} s", f"1 job, {one:.1f} s", one / two)
    ours, theirs = by_turns(
        "wall_s",
        (*CORPUS, "sql", "SELECT phone, count(*) FROM phones GROUP BY 1", "--db", db),
        (sys.executable, "-c", "import duckdb; duckdb.sql('select 1').fetchall()"),
    )
    report("sql", f"{ours:.2f} s", f"bare DuckDB, {theirs:.2f} s", ours / theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("more", type=Path)
    parser.add_argument("sentences", type=Path, nargs="+")
    parser.add_argument("--db", type=Path, help="keep the corpus here; if it exists, skip ingest")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        db = args.db or work / "corpus.db"
        if not db.exists():
            ingests(args.source, args.more, db, work)
        synthesis(args.sentences, db, work)


if __name__ == "__main__":
    main()
