"""Word error rate and predicted opinion score of methods, by listeners outside this project.

python benchmarks/quality.py JUDGE DB SENTENCES [METHOD...] [--judge-options="--mos"]

JUDGE is a command that takes an `id|text` file and a folder of ID.wav, and prints a JSON object.
A METHOD is a built-in one or a TOML file.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from measuring import CORPUS, measure, speech_s


def judged_parser(description: str, speech: str = "db") -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("judge")
    parser.add_argument(speech, type=Path)
    parser.add_argument("sentences", type=Path)
    parser.add_argument("--judge-options", default="--mos")
    return parser


def print_scores(args: argparse.Namespace, label: str, db: Path, method: object = "hybrid") -> None:
    with tempfile.TemporaryDirectory() as folder:
        synth, out = (*CORPUS, "synth", "--db", db, "--method", method), Path(folder) / "speech"
        measure(*synth, "Train and compile first.", "--out", Path(folder) / "first.wav")
        cost = measure(*synth, "--batch", args.sentences, "--out", out, "--jobs", 1)
        judge = [args.judge, args.sentences, out, *args.judge_options.split()]
        scores = json.loads(subprocess.run(judge, capture_output=True, check=True).stdout)
        speed = round(speech_s(out) / cost.cpu_s)
    print(json.dumps({"voice": label, **scores, "s_per_cpu_s": speed}), flush=True)


def main() -> None:
    parser = judged_parser(__doc__)
    parser.add_argument("methods", nargs="*", default=["hybrid"])
    args = parser.parse_args()
    for method in args.methods:
        print_scores(args, method, args.db, method)


if __name__ == "__main__":
    main()
