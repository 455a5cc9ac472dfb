"""How well fast speech is understood, as it is and with all phones shortened evenly.

python benchmarks/fast_speech.py DB SENTENCES [--rates 2 3 4] [--method hybrid] [--first 40]
"""

import math
import tempfile
from pathlib import Path
from unittest.mock import patch

from judge import Judge
from measuring import run
from quality import judged_parser

from synth import Voice
from synth.pipeline import prosody


def print_scores(judge: Judge, label: str, voice: Voice, rate: float) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for id, text in judge.texts.items():
            voice.speak(text, rate=rate).save(Path(folder, f"{id}.wav"))
        judge.report(label, Path(folder))


def main() -> None:
    parser = judged_parser(__doc__)
    parser.add_argument("--rates", type=float, nargs="+", default=[2, 3, 4])
    parser.add_argument("--method", default="hybrid")
    args = parser.parse_args()
    judge = Judge(args)
    with Voice(args.db, method=args.method) as voice:
        for rate in args.rates:
            print_scores(judge, f"rate {rate:g}", voice, rate)
            if rate > prosody.HURRIED_RATE:
                with patch.object(prosody, "HURRIED_RATE", math.inf):
                    print_scores(judge, f"rate {rate:g}, even", voice, rate)


if __name__ == "__main__":
    run(main)
