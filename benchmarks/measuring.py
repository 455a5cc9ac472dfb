"""Running a command and measuring it, with all the processes that it starts."""

import os
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import soundfile

from corpusdb.errors import CorpusError
from corpusdb.formats.records import Recording

CORPUS = (sys.executable, "-m", "corpusdb.cli")
WORDS_PER_SENTENCE = 8


@dataclass(frozen=True)
class Cost:
    wall_s: float
    cpu_s: float
    peak_mb: float
    """Of the largest process."""


def run(main: Callable[[], None]) -> None:
    try:
        main()
    except (CorpusError, OSError, subprocess.CalledProcessError) as error:
        raise SystemExit(f"error: {error}") from error


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)


def measure(*command: object) -> Cost:
    with tempfile.TemporaryFile() as log:
        started = time.perf_counter()
        process = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - started
        if status:
            log.seek(0)
            raise SystemExit(f"{command} failed:\n{log.read().decode()}")
    return Cost(wall_s, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024)


def speech_s(folder: Path) -> float:
    return sum(soundfile.info(path).duration for path in folder.glob("*.wav"))


def copy_recording(recording: Recording, folder: Path) -> None:
    shutil.copy(recording.audio, folder)
    (folder / f"{recording.name}.txt").write_text(recording.text)


def write_batch(path: Path, sentences: list[Path], count: int) -> Path:
    """The lines of these `id|text` files, and past their number new ones of their words."""
    texts = [line.split("|")[1] for file in sentences for line in file.read_text().splitlines()]
    words = [word.strip(".,?").lower() for text in texts for word in text.split()]
    draw = random.Random(0)
    distinct = dict.fromkeys(texts)
    while len(distinct) < count:
        distinct[" ".join(draw.choices(words, k=WORDS_PER_SENTENCE)).capitalize() + "."] = None
    path.write_text("".join(f"s{n}|{text}\n" for n, text in enumerate([*distinct][:count])))
    return path


def report(job: str, value: str, beside: str, ratio: float) -> None:
    print(f"| {job} | {value} | {beside} | {ratio:.2f} |", flush=True)
