"""How often `recording_faults` names a source's own recordings, and spoiled copies of some.

python benchmarks/recording_faults.py SOURCE

The source has one speaker. Each kind of copy is judged among the source's own recordings.
"""

import argparse
import io
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pyarrow as pa
import soundfile
from scipy import ndimage, signal
from spoiling import clipped, with_bursts

from corpusdb.analysis.sampling import ANALYSIS_RATE as RATE
from corpusdb.analysis.sampling import to_analysis_rate
from corpusdb.analysis.take import measure_take
from corpusdb.formats.audio import read_audio
from corpusdb.formats.layouts import read_source
from corpusdb.store.connection import VIEWS

COPIES = 20
RANDOM = np.random.default_rng(1)
Change = Callable[[np.ndarray], np.ndarray]


def echoing(samples: np.ndarray) -> np.ndarray:
    """It falls by 60 dB in 0.4 s, and is 3 dB under the direct sound."""
    echo = RANDOM.normal(size=2 * RATE // 5) * np.logspace(0, -3, 2 * RATE // 5)
    room = np.append(1, 0.7 * echo / np.linalg.norm(echo))
    return np.asarray(signal.fftconvolve(samples, room)[: len(samples)])


def telephone_band(samples: np.ndarray) -> np.ndarray:
    size = 2 << len(samples).bit_length()
    hz = np.fft.rfftfreq(size, 1 / RATE) + 1
    gain = ((1 + (300 / hz) ** 8) * (1 + (hz / 3400) ** 8)) ** -0.5
    return np.fft.irfft(np.fft.rfft(samples, size) * gain)[: len(samples)]


def through_mp3(samples: np.ndarray) -> np.ndarray:
    soundfile.write(file := io.BytesIO(), 0.7 * samples, RATE, format="MP3")
    return np.asarray(soundfile.read(io.BytesIO(file.getvalue()))[0])


def trimmed(samples: np.ndarray) -> np.ndarray:
    """To 10 ms around all that is within 30 dB of the loudest."""
    power = ndimage.uniform_filter1d(
        samples**2, margin := RATE // 100, output=float, mode="constant"
    )
    first, *_, last = np.flatnonzero(power > power.max() / 1000)
    return samples[max(0, first - margin) : last + margin]


SPOILINGS: dict[str, tuple[str, Change]] = {
    "Trimmed to 10 ms of silence": ("%", trimmed),
    "Clipped": ("clipped", lambda own: clipped(own, RANDOM)),
    "Clipped, then MP3": ("clipped", lambda own: through_mp3(clipped(own, RANDOM))),
    "Noise 20 dB down": ("noisy", lambda own: own + RANDOM.normal(0, own.std() / 10, len(own))),
    "Bursts": ("noisy", lambda own: with_bursts(own, RATE, RANDOM)),
    "Cut at the middle": ("cut off", lambda own: own[: len(own) // 2]),
    "15 dB quieter": ("quiet", lambda own: own * 0.178),
    "Echo": ("another room", echoing),
    "Telephone band": ("another room", telephone_band),
}


def row(name: str, samples: np.ndarray) -> dict[str, Any]:
    measures = asdict(measure_take(samples.astype(np.float32), RATE))
    return {"name": name, "samples": len(samples), "duration_s": len(samples) / RATE, **measures}


def count(rows: list[dict[str, Any]], name: str, fault: str) -> str:
    table = pa.Table.from_pylist([own | {"id": id} for id, own in enumerate(rows)])
    with duckdb.connect() as connection:
        connection.register("takes", table)
        connection.execute(
            "CREATE VIEW utterances AS SELECT id, name, '' speaker, samples, duration_s FROM takes;"
            "CREATE VIEW recording_measures AS "
            "SELECT id utterance_id, * EXCLUDE (id, name, samples, duration_s) FROM takes;"
            + (VIEWS / "recordings.sql").read_text()
        )
        query = "SELECT DISTINCT utterance_id FROM recording_faults "
        query += "WHERE utterance = ? AND fault LIKE ?"
        found = connection.execute(query, [name, fault]).fetchall()
    return f"{name}: {len(found)} of {sum(own['name'] == name for own in rows)}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    audio = (read_audio(own.audio) for own in read_source(parser.parse_args().source).recordings)
    takes = [to_analysis_rate(own.samples, own.rate) for own in audio]
    rows = [row("As recorded", own) for own in takes]
    print(count(rows, "As recorded", "%"))
    for name, (fault, spoil) in SPOILINGS.items():
        copies = [row(name, spoil(takes[at])) for at in RANDOM.permutation(len(takes))[:COPIES]]
        print(count(rows + copies, name, fault))


if __name__ == "__main__":
    main()
