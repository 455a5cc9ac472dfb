"""Latency of `corpus serve`, and its errors while an ingest changes the corpus under it.

python benchmarks/serve.py CORPUS SOURCE

SOURCE holds recordings that CORPUS lacks. They go into a temporary copy of it.
"""

import itertools
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median

import httpx

CORPUS = (sys.executable, "-m", "corpusdb.cli")
CLIENTS, REQUESTS, SENTENCES = 8, 1000, 60
SETTLE_S = 8
"""For the server to ready its voice."""


def new_sentences(client: httpx.Client) -> list[str]:
    """Eight of the corpus's words each, in an order that no one has spoken."""
    query = f"SELECT word FROM words ORDER BY hash(id) LIMIT {8 * SENTENCES}"
    words = [word for (word,) in client.post("/api/sql", json={"query": query}).json()["rows"]]
    return [" ".join(words[start : start + 8]) + "." for start in range(0, len(words), 8)]


def timed_ms(client: httpx.Client, path: str, **body: object) -> float:
    started = time.perf_counter()
    client.post(path, json=body).raise_for_status()
    return (time.perf_counter() - started) * 1000


def measure_latency(client: httpx.Client, texts: list[str]) -> None:
    floor = median(timed_ms(client, "/api/sql", query="SELECT 1") for _ in texts)
    times = {
        f"/api/synth, {name}": [timed_ms(client, "/api/synth", text=text) for text in texts]
        for name in ("a new sentence", "the same again")
    }
    for name, own in times.items():
        print(f"{name}: median {median(own):.1f} ms, {median(own) / floor:.1f} times SELECT 1")


def count_errors(link: str, texts: list[str], db: Path, source: str) -> int:
    """The clients go on until the ingest has ended, so that they meet its commit."""
    ingest = subprocess.Popen([*CORPUS, "ingest", source, "--db", db], stdout=sys.stderr)
    numbers = itertools.count()

    def work(_: int) -> list[tuple[str, bool]]:
        outcomes = []
        with httpx.Client(base_url=link, timeout=120, trust_env=False) as client:
            while (n := next(numbers)) < REQUESTS or ingest.poll() is None:
                method, path, body = (
                    ("POST", "/api/synth", {"text": texts[n // 4 % len(texts)]}),
                    (
                        "POST",
                        "/api/sql",
                        {"query": "SELECT phone, count(*) FROM phones GROUP BY 1"},
                    ),
                    ("GET", "/api/utterances?search=the", None),
                    ("GET", "/api/status", None),
                )[n % 4]
                try:
                    outcome = str(client.request(method, path, json=body).status_code)
                except httpx.HTTPError as error:
                    outcome = repr(error)
                outcomes.append((outcome, ingest.poll() is None))
        return outcomes

    with ThreadPoolExecutor(CLIENTS) as pool:
        results = list(itertools.chain(*pool.map(work, range(CLIENTS))))
    errors = Counter(outcome for outcome, _ in results if outcome != "200")
    print(
        f"{CLIENTS} clients: {len(results)} requests, {sum(during for _, during in results)} "
        f"of them during the ingest; {errors.total()} errors {dict(errors) or ''}"
    )
    return errors.total() + abs(ingest.wait())


def main() -> None:
    corpus, source = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        db = shutil.copytree(corpus, Path(folder) / "corpus.db")
        command = [*CORPUS, "serve", "--db", db, "--port", "0"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                link = server.stdout.readline().strip()
                with httpx.Client(base_url=link, timeout=120, trust_env=False) as client:
                    texts = new_sentences(client)
                    timed_ms(client, "/api/synth", text=texts.pop())
                    time.sleep(SETTLE_S)
                    measure_latency(client, texts)
                failures = count_errors(link, texts, db, source)
            finally:
                server.terminate()
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
