"""Ingests copies of real speech, each at another speed and level, and speaks a batch.

python benchmarks/scale.py SOURCE WORK SENTENCES... [--hours 15]
"""

import argparse
import shutil
from itertools import count
from pathlib import Path

import numpy as np
import soundfile
import soxr
from measuring import CORPUS, measure, report, speech_s, write_batch

from corpusdb import Corpus
from corpusdb.formats.layouts import read_source

BATCH = 2213
"""ucd-2011's test batch."""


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
        measure(*synth, "The goat chewed the rope.", "--out", args.work / "compiled.wav")
        cost = measure(*synth, "--batch", batch, "--out", out, "--jobs", 1)
        rates.append(speech_s(out) / cost.cpu_s)
        value = f"{rates[-1]:.0f} s a CPU s, {cost.peak_mb:.0f} MB"
        report(f"batch at {hours} h", value, "1 h", rates[-1] / rates[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("sentences", type=Path, nargs="+")
    parser.add_argument("--hours", type=int, default=15)
    copies(parser.parse_args())


if __name__ == "__main__":
    main()
