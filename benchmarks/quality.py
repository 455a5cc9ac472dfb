"""The judge's scores of methods, and how many seconds each speaks in a CPU second.

python benchmarks/quality.py DB SENTENCES [METHOD...] [--first 200] [--mos 40] [--keep FOLDER]

A METHOD is a built-in one or a TOML file. Each gets a line of JSON as soon as it is scored.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from judge import Judge, add_judge_options
from measuring import CORPUS, measure, run, speech_s
from sentence_lists import sentence_file


def judged_parser(description: str, speech: str = "db") -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(speech, type=Path)
    parser.add_argument("sentences", type=Path)
    add_judge_options(parser)
    return parser


def print_scores(
    judge: Judge, label: str, db: Path, method: object = "hybrid", keep: Path | None = None
) -> None:
    with tempfile.TemporaryDirectory() as folder, sentence_file(judge.texts) as sentences:
        synth, out = (*CORPUS, "synth", "--db", db, "--method", method), Path(folder) / "speech"
        # Training and compiling are not part of the speed.
        measure(*synth, "--out", Path(folder) / "first.wav", "--", next(iter(judge.texts.values())))
        cost = measure(*synth, "--batch", sentences, "--out", out, "--jobs", 1)
        if keep:
            shutil.copytree(out, keep / Path(label).stem, dirs_exist_ok=True)
        judge.report(label, out, s_per_cpu_s=round(speech_s(out) / cost.cpu_s))


def main() -> None:
    parser = judged_parser(__doc__)
    parser.add_argument("methods", nargs="*", default=["hybrid"])
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep speech in FOLDER/METHOD")
    args = parser.parse_intermixed_args()
    judge = Judge(args)
    for method in args.methods:
        print_scores(judge, method, args.db, method, args.keep)


if __name__ == "__main__":
    run(main)
