"""How closely --rate and --pitch are met, and whether each leaves the other alone.

python benchmarks/prosody.py DB SENTENCES [METHOD...]
"""

import argparse
from pathlib import Path

import numpy as np

from corpusdb.analysis.world import analyze
from corpusdb.formats.batch import read_batch
from synth import Voice

ASKED = ((0.5, 0), (0.8, 0), (2, 0), (1, -6), (1, 2), (1, 6))
F0_RANGE, SENTENCES = (60.0, 600.0), 8


def errors_percent(voice: Voice, texts: list[str], rate: float, pitch: float) -> list[float]:
    """F0 is compared at the same point of each phone, where both are voiced."""
    lengths, ratios = np.zeros(2), []
    for text in texts:
        pair = voice.speak(text), voice.speak(text, rate=rate, pitch=pitch)
        plain, changed = (analyze(s.samples, s.sample_rate, F0_RANGE).f0 for s in pair)
        plain = plain[np.linspace(0, len(plain) - 1, len(changed)).round().astype(int)]
        ratios += list(changed[changed * plain > 0] / plain[changed * plain > 0])
        lengths += [speech.duration_s for speech in pair]
    reached = lengths[0] / lengths[1] / rate, np.median(ratios) / 2 ** (pitch / 12)
    return [100 * abs(value - 1) for value in reached]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db", type=Path)
    parser.add_argument("sentences", type=Path)
    parser.add_argument("methods", nargs="*", default=["hybrid"])
    args = parser.parse_args()
    texts = [line.text for line in read_batch(args.sentences)[:SENTENCES]]
    for method in args.methods:
        with Voice(args.db, method=method) as voice:
            rate, pitch = np.max([errors_percent(voice, texts, *asked) for asked in ASKED], axis=0)
        print(f"{method}: worst error of rate {rate:.2f}%, of pitch {pitch:.2f}%", flush=True)


if __name__ == "__main__":
    main()
