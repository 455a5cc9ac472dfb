"""How quality grows with the amount of speech: voices built from the start of a source alone.

python benchmarks/growth.py SOURCE SENTENCES [--minutes 5 15] [--method hybrid] [--mos 40]
"""

import tempfile
from pathlib import Path

import soundfile
from judge import Judge
from measuring import CORPUS, copy_recording, measure, run
from quality import judged_parser, print_scores

from corpusdb.formats.layouts import read_source


def copy_start(source: Path, folder: Path, minutes: float) -> Path:
    folder.mkdir()
    seconds = 0.0
    for recording in read_source(source).recordings:
        if seconds >= 60 * minutes:
            break
        copy_recording(recording, folder)
        seconds += soundfile.info(recording.audio).duration
    return folder


def main() -> None:
    parser = judged_parser(__doc__, speech="source")
    parser.add_argument("--minutes", type=float, nargs="+", default=[5, 15])
    parser.add_argument("--method", default="hybrid")
    args = parser.parse_args()
    judge = Judge(args)
    for minutes in args.minutes:
        with tempfile.TemporaryDirectory() as folder:
            source = copy_start(args.source, Path(folder) / "source", minutes)
            measure(*CORPUS, "ingest", source, "--db", db := Path(folder) / "corpus.db")
            print_scores(judge, f"{minutes:g} minutes", db, args.method)


if __name__ == "__main__":
    run(main)
