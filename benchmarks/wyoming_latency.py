"""How soon a paragraph is heard through `corpus serve --wyoming`.

python benchmarks/wyoming_latency.py CORPUS
"""

import asyncio
import subprocess
import sys
import time
from statistics import median, quantiles

from wyoming.client import AsyncTcpClient
from wyoming.event import Eventable
from wyoming.tts import Synthesize, SynthesizeChunk, SynthesizeStart, SynthesizeStop

from corpusdb.store.corpus import Corpus

PARAGRAPHS, SENTENCES, WORDS = 20, 6, 12
SETTLE_S = 12
"""For the server to ready its voice."""


def new_paragraphs(db: str, count: int) -> list[str]:
    """Of the corpus's words, in an order that no one has spoken."""
    with Corpus(db) as corpus:
        rows = corpus.rows(
            f"SELECT word FROM words ORDER BY hash(id) LIMIT {count * SENTENCES * WORDS}"
        )
    words = [word for (word,) in rows]
    sentences = [
        " ".join(words[at : at + WORDS]).capitalize() + "." for at in range(0, len(words), WORDS)
    ]
    return [" ".join(sentences[at : at + SENTENCES]) for at in range(0, len(sentences), SENTENCES)]


async def timed_ms(uri: str, text: str, is_streamed: bool) -> tuple[float, float]:
    """From connecting to the first audio, and to the last."""
    events: list[Eventable] = [Synthesize(text)]
    if is_streamed:
        events = [SynthesizeStart(), SynthesizeChunk(text), *events, SynthesizeStop()]
    started, times = time.perf_counter(), []
    async with AsyncTcpClient.from_uri(uri) as client:
        for event in events:
            await client.write_event(event.event())
        while answer := await client.read_event():
            if answer.type == "audio-chunk":
                times.append((time.perf_counter() - started) * 1000)
            elif answer.type == ("synthesize-stopped" if is_streamed else "audio-stop"):
                return times[0], times[-1]
    sys.exit("the server closed the connection")


async def measure(uri: str, texts: list[str]) -> None:
    await timed_ms(uri, texts.pop(), is_streamed=False)
    await asyncio.sleep(SETTLE_S)
    for name, is_streamed in (("whole text", False), ("streamed text", True)):
        times = [await timed_ms(uri, texts.pop(), is_streamed) for _ in range(PARAGRAPHS)]
        first, last = zip(*times, strict=True)
        print(
            f"{name}: first audio after a median of {median(first):.1f} ms "
            f"(9 in 10 by {quantiles(first, n=10)[-1]:.1f} ms), the last after "
            f"{median(last):.1f} ms; ratio {median(first) / median(last):.2f}"
        )


def main() -> None:
    (db,) = sys.argv[1:]
    command = [sys.executable, "-m", "corpusdb.cli", "serve", "--db", db, "--port=0", "--wyoming=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            _, uri = (server.stdout.readline().strip() for _ in range(2))
            asyncio.run(measure(uri, new_paragraphs(db, 2 * PARAGRAPHS + 1)))
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
