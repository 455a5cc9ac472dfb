"""Compare three kinds of named voice: all the speech, some minutes by `select`, and random ones.

python benchmarks/named_voices.py DB HELDOUT [--minutes 15] [--seeds 3] [--judge JUDGE SENTENCES]

It works on a copy of DB. HELDOUT holds recordings of the same speaker that DB lacks. JUDGE is a
command that takes an `id|text` file and a folder of ID.wav, and prints a JSON object.
"""

import argparse
import shutil
import subprocess
import tempfile
from pathlib import Path

from measuring import CORPUS

RANDOM = """utterance_id IN (
    SELECT id FROM utterances
    QUALIFY sum(duration_s) OVER (ORDER BY md5('{seed}' || name)) <= {minutes} * 60
)"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db", type=Path)
    parser.add_argument("heldout", type=Path)
    parser.add_argument("--minutes", type=float, default=15)
    parser.add_argument("--seeds", type=int, default=3, help="how many random voices")
    parser.add_argument("--judge", nargs=2, metavar=("JUDGE", "SENTENCES"))
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        db = shutil.copytree(args.db, folder / "corpus.db")

        def corpus(*arguments: object) -> str:
            command = list(map(str, (*CORPUS, *arguments, "--db", db)))
            return subprocess.check_output(command, encoding="utf-8")

        chosen = folder / "chosen.csv"
        chosen.write_text(corpus("select", "--minutes", args.minutes, "--format", "csv"), "utf-8")
        voices = {"full": (), "chosen": ("--utterances", chosen)}
        for seed in range(1, args.seeds + 1):
            voices[f"random{seed}"] = ("--where", RANDOM.format(seed=seed, minutes=args.minutes))
        for voice, options in voices.items():
            corpus("voice", "add", voice, *options)
        print(corpus("voice", "list"), flush=True)
        compared = (f"--voice={voice}" for voice in voices)
        print(corpus("eval", "--recordings", args.heldout, *compared), flush=True)
        for voice in voices if args.judge else ():
            judge, sentences = args.judge
            corpus("synth", "--voice", voice, "--batch", sentences, "--out", folder / voice)
            scores = subprocess.check_output([judge, sentences, folder / voice], encoding="utf-8")
            print(voice, scores.strip(), flush=True)


if __name__ == "__main__":
    main()
