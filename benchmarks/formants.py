"""Formants at the middle of stressed vowels, beside Praat's with the same ceiling.

python benchmarks/formants.py CORPUS.db...

Each corpus is copied and measured. This needs praat-parselmouth, which is under the GPL and is no
dependency of corpusdb.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import numpy as np
import parselmouth
from measuring import CORPUS, measure

from corpusdb import Corpus

TOLERANCE = 0.1
SHOWN_VOWELS = ("iy", "ae", "aa", "uw", "er")
VOWELS = """
SELECT s.utterance_id, (s.start_s + s.end_s) / 2 - u.start_s AS middle_s, base_phone, f1, f2, f3
FROM segments s JOIN utterances u ON u.id = s.utterance_id
WHERE is_vowel AND stress > 0 AND s.speaker = ? ORDER BY s.id
"""


def praat_formants(corpus: Corpus, vowels: dict[str, np.ndarray], ceiling_hz: int) -> np.ndarray:
    """[V, 3], by "To Formant (burg)" with its standard settings."""
    found = []
    for id in np.unique(vowels["utterance_id"]):
        samples, rate = corpus.audio(id)
        sound = parselmouth.Sound(samples.astype(float), rate)
        track = sound.to_formant_burg(maximum_formant=ceiling_hz)
        for time_s in vowels["middle_s"][vowels["utterance_id"] == id]:
            found.append([track.get_value_at_time(number, time_s) for number in (1, 2, 3)])
    return np.array(found)


def compare(corpus: Corpus, speaker: str, ceiling_hz: int) -> None:
    """A formant that either lacks counts as a disagreement."""
    vowels = corpus.arrays(VOWELS, [speaker])
    ours = np.column_stack([vowels[name] for name in ("f1", "f2", "f3")])
    theirs = praat_formants(corpus, vowels, ceiling_hz)
    close = np.abs(ours / theirs - 1) <= TOLERANCE
    f1, f2, f3 = close.mean(axis=0)
    print(
        f"  {speaker}: ceiling {ceiling_hz} Hz, {len(ours)} vowels. Within {TOLERANCE:.0%}: "
        f"F1 {f1:.1%}, F2 {f2:.1%}, both {close[:, :2].all(axis=1).mean():.1%}, F3 {f3:.1%}"
    )
    for phone in SHOWN_VOWELS:
        if (own := vowels["base_phone"] == phone).any():
            medians = (np.nanmedian(values[own], axis=0).round() for values in (ours, theirs))
            print("    {}: medians {}, Praat's {}".format(phone, *medians))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", nargs="+", type=Path, help="Corpora that are not measured yet")
    for path in parser.parse_args().corpora:
        with tempfile.TemporaryDirectory() as folder:
            db = shutil.copytree(path, Path(folder) / "corpus.db")
            measure(*CORPUS, "migrate", "--db", db)
            cost = measure(*CORPUS, "measure", "--jobs", 1, "--db", db)
            megabytes = sum(file.stat().st_size for file in (db / "tracks").iterdir()) / 1e6
            with Corpus(db) as corpus:
                ((minutes,),) = corpus.rows("SELECT sum(duration_s) / 60 FROM utterances")
                print(f"{path}: {minutes:.0f} minutes, {cost.cpu_s:.1f} CPU s, {megabytes:.1f} MB")
                for speaker, ceiling_hz, _ in corpus.rows("FROM formant_ceilings"):
                    compare(corpus, speaker, ceiling_hz)


if __name__ == "__main__":
    main()
