"""Compare three kinds of named voice: all the speech, some minutes by `select`, and random ones.

python benchmarks/named_voices.py DB HELDOUT [--minutes 15] [--seeds 3] [--sentences FILE]

It works on a copy of DB. HELDOUT holds recordings of the same speaker that DB lacks. With
--sentences, each voice also speaks those for the judge.
"""

import argparse
import shutil
import subprocess
import tempfile
from pathlib import Path

from judge import Judge, add_judge_options
from measuring import CORPUS, run
from sentence_lists import write_sentences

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
    parser.add_argument("--method", default="hybrid")
    parser.add_argument("--sentences", type=Path)
    add_judge_options(parser)
    args = parser.parse_args()
    judge = Judge(args) if args.sentences else None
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
            corpus("voice", "add", voice, "--method", args.method, *options)
        print(corpus("voice", "list"), flush=True)
        compared = (f"--voice={voice}" for voice in voices)
        print(corpus("eval", "--recordings", args.heldout, *compared), flush=True)
        for voice in voices if judge else ():
            sentences = write_sentences(folder / "sentences.txt", judge.texts)
            corpus("synth", "--voice", voice, "--batch", sentences, "--out", folder / voice)
            judge.report(voice, folder / voice)


if __name__ == "__main__":
    run(main)
