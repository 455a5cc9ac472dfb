"""What the flags are worth: a voice from a source of which a part was spoiled on purpose.

python benchmarks/spoiling.py SOURCE SENTENCES [--share 0.2] [--seed 1] [--method hybrid]

Scores the clean voice, the spoiled one, and the spoiled one without flags. The spoiled utterances
take turns at wrong words, bursts of noise and clipping.
"""

import tempfile
from itertools import cycle
from pathlib import Path

import numpy as np
import soundfile
from judge import Judge
from measuring import CORPUS, measure, run
from parts import DATA_OFF, changed_copy
from quality import judged_parser, print_scores

from corpusdb.formats.audio import read_audio
from corpusdb.formats.layouts import read_source

FAULTS = ("words", "bursts", "clipping")
WHOLLY_WRONG = 0.15
"""The share of wrong transcripts that are another utterance's."""
BURST_S, BURST_DB, OVERDRIVE = (0.05, 0.4), (-6, 6), (3, 12)


def wrong_words(text: str, texts: list[str], random: np.random.Generator) -> str:
    """One to three words are substituted, dropped or added."""
    if random.random() < WHOLLY_WRONG:
        return str(random.choice(texts))
    words = text.split()
    for _ in range(random.integers(1, 4)):
        other = str(random.choice(random.choice(texts).split())).strip(".,").lower()
        at = random.integers(len(words))
        edits = [[other], [other, words[at]], *([[]] if len(words) > 2 else [])]
        words[at : at + 1] = edits[random.integers(len(edits))]
    return " ".join(words)


def with_bursts(samples: np.ndarray, rate: int, random: np.random.Generator) -> np.ndarray:
    """One to four, white to pink, and about as loud as the speech."""
    spoiled = samples.copy()
    for _ in range(random.integers(1, 5)):
        size = min(round(random.uniform(*BURST_S) * rate), len(samples) - 1)
        tilt = np.arange(1, size // 2 + 2) ** -random.uniform(0, 0.5)
        noise = np.fft.irfft(np.fft.rfft(random.normal(size=size)) * tilt, size)
        gain = samples.std() / noise.std() * 10 ** (random.uniform(*BURST_DB) / 20)
        spoiled[random.integers(len(samples) - size) :][:size] += gain * noise
    return spoiled


def clipped(samples: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Half are turned down again afterwards."""
    peak = np.abs(samples).max()
    driven = (samples * random.uniform(*OVERDRIVE) / peak).clip(-1, 1)
    return np.asarray(driven * random.choice([1, peak]))


def spoil(source: Path, folder: Path, share: float, seed: int) -> dict[str, str]:
    """Copy the source. Gives the fault of each spoiled utterance."""
    random, recordings = np.random.default_rng(seed), read_source(source).recordings
    texts = [recording.text for recording in recordings]
    chosen = random.permutation(len(recordings))[: round(share * len(recordings))]
    faults = {recordings[at].name: fault for at, fault in zip(chosen, cycle(FAULTS))}
    folder.mkdir()
    for recording in recordings:
        audio, text, fault = read_audio(recording.audio), recording.text, faults.get(recording.name)
        samples = audio.samples
        if fault == "words":
            text = wrong_words(text, texts, random)
        elif fault == "bursts":
            samples = with_bursts(samples, audio.rate, random)
        elif fault == "clipping":
            samples = clipped(samples, random)
        whole = np.rint(samples * 2**15).clip(-(2**15), 2**15 - 1).astype(np.int16)
        soundfile.write(folder / f"{recording.name}.wav", whole, audio.rate)
        (folder / f"{recording.name}.txt").write_text(text)
    return faults


def main() -> None:
    parser = judged_parser(__doc__, speech="source")
    parser.add_argument("--share", type=float, default=0.2)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--method", default="hybrid")
    args = parser.parse_args()
    judge = Judge(args)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        spoil(args.source, folder / "source", args.share, args.seed)
        for label, source in (("clean", args.source), ("spoiled", folder / "source")):
            measure(*CORPUS, "ingest", source, "--db", db := folder / f"{label}.db")
            print_scores(judge, label, db, args.method)
        unflagged = changed_copy(db, folder / "unflagged.db", *DATA_OFF["flags"])
        print_scores(judge, "spoiled, no flags", unflagged, args.method)


if __name__ == "__main__":
    run(main)
