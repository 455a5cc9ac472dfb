"""Word error rate and predicted opinion score of methods, by listeners outside this project.

python benchmarks/quality.py JUDGE DB SENTENCES [VARIANT...] [--judge-options "--mos"]

JUDGE is a command that takes an `id|text` file and a folder of ID.wav, and prints a JSON object.
A VARIANT is a method, or `setting=value,...` for the default method with other settings.
"""

import argparse
import json
import subprocess
import tempfile
from pathlib import Path

from measuring import CORPUS, measure, speech_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("judge")
    parser.add_argument("db", type=Path)
    parser.add_argument("sentences", type=Path)
    parser.add_argument("variants", nargs="*", default=["hybrid"])
    parser.add_argument("--judge-options", default="--mos")
    args = parser.parse_args()
    for variant in args.variants:
        with tempfile.TemporaryDirectory() as folder:
            method, out = variant, Path(folder) / "speech"
            if "=" in variant:
                method = Path(folder) / "variant.toml"
                method.write_text("\n".join(["[settings]", *variant.split(",")]))
            synth = (*CORPUS, "synth", "--db", args.db, "--method", method)
            measure(*synth, "Train and compile first.", "--out", Path(folder) / "first.wav")
            cost = measure(*synth, "--batch", args.sentences, "--out", out, "--jobs", 1)
            judge = [args.judge, args.sentences, out, *args.judge_options.split()]
            scores = json.loads(subprocess.run(judge, capture_output=True, check=True).stdout)
            speed = round(speech_s(out) / cost.cpu_s)
            print(json.dumps({"variant": variant, **scores, "s_per_cpu_s": speed}), flush=True)


if __name__ == "__main__":
    main()
