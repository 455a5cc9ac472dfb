"""What an edit costs, on a corpus and on one that is many times its size.

python benchmarks/edits.py CORPUS LARGER_CORPUS SENTENCES

Both are copied first. `scale.py` makes a larger corpus from the same speech.
"""

import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from statistics import median

import httpx
from measuring import CORPUS, measure, report, write_batch

from corpusdb import Corpus
from corpusdb.queries.cookbook import recipes
from corpusdb.store.history import log
from synth import Voice

EDITS, BANS, BATCH, TURNS = 200, 40, 200, 7
SETTLE_S = 8
"""For the server to ready its voice."""


@contextmanager
def serving(db: Path) -> Iterator[httpx.Client]:
    command = [*CORPUS, "serve", "--db", db, "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            link = server.stdout.readline().strip()
            with httpx.Client(base_url=f"{link}api", timeout=300, trust_env=False) as client:
                client.post("synth", json={"text": "Ready."}).raise_for_status()
                time.sleep(SETTLE_S)
                yield client
        finally:
            server.terminate()


def timed_ms(client: httpx.Client, path: str, **body: object) -> float:
    started = time.perf_counter()
    client.post(path, json=body).raise_for_status()
    return 1000 * (time.perf_counter() - started)


def files_of(db: Path) -> dict[Path, int]:
    return {path: path.stat().st_size for path in db.rglob("*") if path.is_file()}


def move_boundaries(client: httpx.Client, db: Path) -> tuple[list[float], list[float]]:
    """The milliseconds and the kilobytes of each save, each in another utterance."""
    rows = client.post("sql", json={"query": "SELECT id FROM utterances ORDER BY hash(id)"})
    draw, times, sizes = random.Random(0), [], []
    for (id,) in rows.json()["rows"][:EDITS]:
        utterance = client.get(f"utterances/{id}").json()
        keys = ("id", "phone", "start_s", "end_s")
        phones = [{key: phone[key] for key in keys} for phone in utterance["phones"]]
        at = draw.choice(
            [n for n, p in enumerate(phones) if n and p["end_s"] - p["start_s"] > 0.02]
        )
        phones[at - 1]["end_s"] = phones[at]["start_s"] = round(phones[at]["start_s"] + 0.005, 6)
        before, path = files_of(db), f"utterances/{id}/phones"
        times.append(timed_ms(client, path, phones=phones, revision=utterance["revision"]))
        sizes.append(sum(size for file, size in files_of(db).items() if file not in before) / 1e3)
    return times, sizes


def ban_units(client: httpx.Client, texts: list[str]) -> list[float]:
    times = []
    for text in texts[:BANS]:
        unit = client.post("explain", json={"text": text}).json()["units"][9]
        spent = timed_ms(client, "flag", phone_ids=[unit["phone_id"]], kind="banned")
        times.append(spent + timed_ms(client, "explain", text=text))
    return times


def compare(job: str, run: Callable[[int], float], before: int, after: int) -> None:
    """Two versions by turns. `run` gives seconds."""
    turns = [(run(before), run(after)) for _ in range(TURNS)]
    old, new = (1000 * median(own) for own in zip(*turns, strict=True))
    report(f"{job}, after {EDITS} edits", f"{new:.0f} ms", f"before, {old:.0f} ms", new / old)


def compare_reading(db: Path, before: int, after: int, batch: Path) -> None:
    def command_s(version: int, *arguments: object) -> float:
        return measure(*CORPUS, *arguments, "--db", db, "--at", version).wall_s

    def cookbook_s(version: int) -> float:
        with Corpus(db, version) as corpus:
            started = time.perf_counter()
            for recipe in recipes():
                corpus.sql(recipe.sql)
            return time.perf_counter() - started

    def sentences_s(version: int) -> float:
        with Voice(db, version=version) as voice:
            started = time.perf_counter()
            for line in batch.read_text().splitlines()[:20]:
                voice.speak(line.partition("|")[2])
            return time.perf_counter() - started

    speak = ("synth", "--batch", batch, "--out", batch.with_name("out"), "--jobs", 1)
    jobs = {
        "`corpus sql`": lambda version: command_s(version, "sql", recipes()[0].sql),
        f"`corpus synth --batch` of {BATCH}": lambda version: command_s(version, *speak),
        "20 sentences by a new `Voice`": sentences_s,
        "The cookbook on an open `Corpus`": cookbook_s,
    }
    for job, run in jobs.items():
        compare(job, run, before, after)


def main() -> None:
    *corpora, sentences = map(Path, sys.argv[1:])
    first: dict[str, float] = {}
    for corpus in corpora:
        with tempfile.TemporaryDirectory() as folder:
            db = shutil.copytree(corpus, Path(folder) / "corpus.db")
            measure(*CORPUS, "migrate", "--db", db)
            batch = write_batch(Path(folder) / "batch.txt", [sentences], BATCH)
            texts = [line.partition("|")[2] for line in batch.read_text().splitlines()]
            with serving(db) as client:
                before = client.get("status").json()["version"]
                saves, sizes = move_boundaries(client, db)
                after = log(db)[0]["version"]
                bans = ban_units(client, texts)
            print(corpus.name)
            for job, unit, values in (
                ("Saving a boundary", "ms", saves[1:]),
                ("What that writes", "kB", sizes),
                ("A ban and the new speech", "ms", bans),
            ):
                typical = median(values)
                value = f"median {typical:.0f} {unit}, at most {max(values):.0f}"
                report(job, value, "the first corpus", typical / first.setdefault(job, typical))
            compare_reading(db, before, after, batch)


if __name__ == "__main__":
    main()
