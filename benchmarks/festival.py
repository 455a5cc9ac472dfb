"""Speak a list of sentences with one of Festival's voices, for judge.py.

python benchmarks/festival.py VOICE SENTENCES FOLDER [--load FILE.scm] [--first 200]

VOICE is such as cmu_us_slt_arctic_hts. One that is not installed needs --load, with its definition.
"""

import argparse
from pathlib import Path

from measuring import measure, run
from sentence_lists import count, read_sentences


def quoted(value: object) -> str:
    return '"' + str(value).replace("\\", "\\\\").replace('"', '\\"') + '"'


def festival_command(
    voice: str, texts: dict[str, str], folder: Path, *definitions: Path
) -> tuple[object, ...]:
    """The command that writes each text to ID.wav."""
    folder.mkdir(parents=True, exist_ok=True)
    lines = [f"(eval (list (intern {quoted('voice_' + voice)})))"]
    for id, text in texts.items():
        speech = f"(utt.synth (Utterance Text {quoted(text)}))"
        lines.append(f"(utt.save.wave {speech} {quoted(folder / f'{id}.wav')} 'riff)")
    (folder / "run.scm").write_text("\n".join(lines), "utf-8")
    return "festival", "-b", *definitions, folder / "run.scm"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("voice")
    parser.add_argument("sentences", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--load", type=Path, action="append", default=[], metavar="FILE")
    parser.add_argument("--first", type=count, metavar="N", help="use the first N sentences only")
    args = parser.parse_args()
    texts = read_sentences(args.sentences, args.first)
    measure(*festival_command(args.voice, texts, args.folder, *args.load))


if __name__ == "__main__":
    run(main)
