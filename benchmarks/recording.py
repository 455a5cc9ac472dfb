"""A sitting at `corpus record`, with a source's recordings for takes.

python benchmarks/recording.py SOURCE [--takes N] [--rate HZ] [--db DIR]

The source has one speaker. Each take is sent once the one before it is in the voice. Then spoiled
copies of other recordings are judged against them. `--db` records into a corpus, and keeps it.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from typing import Any

import httpx
import numpy as np
from recording_faults import RANDOM, RATE, SPOILINGS

from corpusdb.analysis.sampling import resample, to_analysis_rate
from corpusdb.formats.audio import read_audio
from corpusdb.formats.layouts import read_source
from corpusdb.formats.records import Recording
from corpusdb.recording.verdict import KIND_OF_FAULT, Judge, earlier_takes
from corpusdb.store.corpus import Corpus

SPOILED = 40
WRONG = "not the words shown"


def sound(recording: Recording, rate: int) -> np.ndarray:
    audio = read_audio(recording.audio)
    return resample(audio.samples, audio.rate, rate)


def sit(client: httpx.Client, recordings: list[Recording], rate: int) -> None:
    verdicts, lengths, joins, faults = [], [], [], Counter[str]()
    earlier = client.get("/api/record").json()["sentences"]
    for recording in recordings:
        samples, started = sound(recording, rate), time.perf_counter()
        answer = client.post(
            "/api/record/takes",
            params={"text": recording.text, "rate": rate},
            content=samples.astype("<f4").tobytes(),
            headers={"Content-Type": "application/octet-stream"},
        )
        verdicts.append(time.perf_counter() - started)
        lengths.append(len(samples) / rate)
        outcome, standing = answer.raise_for_status().json().values()
        faults.update(fault["kind"] for fault in outcome["faults"])
        while standing["waiting"]:
            time.sleep(0.25)
            standing = client.get("/api/record").json()
        if outcome["is_kept"]:
            joins.append(time.perf_counter() - started)
    print(f"The first take: its verdict in {verdicts[0]:.2f} s, in the voice in {joins[0]:.1f} s")
    shares = np.divide(verdicts, lengths)
    for name, own in {"Verdict, s": verdicts, "Over its length": shares, "Join, s": joins}.items():
        middle, high, most = np.percentile(own[1:], [50, 95, 100])
        print(f"{name}: median {middle:.2f}, 95% under {high:.2f}, most {most:.2f}")
    print(f"Refused {len(recordings) - len(joins)} of {len(recordings)}: {dict(faults)}")
    print(f"Rejected by ingest: {earlier + len(joins) - standing['sentences']}")
    print(f"In the corpus: {standing['seconds'] / 60:.1f} minutes")


def misreadings(texts: list[str]) -> dict[str, list[str]]:
    """What the page might have shown instead. Only words of four letters or more change."""
    others = [word for text in texts for word in text.split() if word.isalpha() and word[3:]]
    shown: dict[str, list[str]] = {"Another sentence": [*texts[1:], texts[0]]}
    for words in map(str.split, texts):
        at = RANDOM.choice([n for n, word in enumerate(words) if word[3:]] or [0])
        other = RANDOM.choice([word for word in others if word not in words[at]])
        for name, middle in {
            "One word changed": [other],
            "One word left out": [other, words[at]],
            "One word added": [],
        }.items():
            shown.setdefault(name, []).append(" ".join([*words[:at], *middle, *words[at + 1 :]]))
    return shown


def spoil(db: Path, recordings: list[Recording]) -> None:
    texts = [recording.text or "" for recording in recordings]
    sounds = [to_analysis_rate(sound(recording, RATE), RATE) for recording in recordings]
    cases: dict[str, tuple[str, Any, list[str]]] = {"As recorded": ("", sounds, texts)}
    for name, (fault, change) in SPOILINGS.items():
        cases[name] = (KIND_OF_FAULT.get(fault, fault), map(change, sounds), texts)
    cases |= {name: (WRONG, sounds, shown) for name, shown in misreadings(texts).items()}
    with Corpus(db) as corpus:
        judge, read = Judge(corpus.lang), corpus.front_end().transcript
        earlier = earlier_takes(corpus, corpus.choose_speaker())
    for name, (kind, own, shown) in cases.items():
        found = [
            [f.kind for f in judge.judge(x.astype("f4"), RATE, read(text).words, earlier).faults]
            for x, text in zip(own, shown, strict=True)
        ]
        named = f", {sum(kind in kinds for kinds in found)} as {kind}" * (kind not in "%")
        print(f"{name}: {sum(map(bool, found))} of {len(found)} refused{named}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("--takes", type=int, default=60)
    parser.add_argument("--rate", type=int, default=48_000)
    parser.add_argument("--db", type=Path)
    arguments = parser.parse_args()
    recordings = list(read_source(arguments.source).recordings)
    with tempfile.TemporaryDirectory() as folder:
        db = arguments.db or Path(folder, "corpus.db")
        command = [sys.executable, "-m", "corpusdb.cli", "record", "--port", "0", "--db", db]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                link = server.stdout.readline().partition("#")[0]
                with httpx.Client(base_url=link, timeout=600, trust_env=False) as client:
                    sit(client, recordings[: arguments.takes], arguments.rate)
            finally:
                server.terminate()
        size = sum(path.stat().st_size for path in db.rglob("*") if path.is_file())
        print(f"The corpus, with its history: {size / 1e6:.0f} MB")
        spoil(db, recordings[-SPOILED:])


if __name__ == "__main__":
    main()
