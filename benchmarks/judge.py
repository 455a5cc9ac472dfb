"""Error rates and a predicted opinion score for folders of speech, by models.

python benchmarks/judge.py SENTENCES FOLDER... [--asr sphinx] [--mos 40] [--misheard]

SENTENCES has one `id|text` a line, and each FOLDER an audio file for each id. Prints a line of JSON
for each folder: the word error rate in percent with its 95% interval, the character error rate, and
the mean opinion score from 1 to 5.
"""

import argparse
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
from listening_models import DistillMos, Moonshine, Sphinx, required
from measuring import run
from num2words import num2words
from sentence_lists import count, read_sentences, sentence_file

from synth.evaluation.measures import Tally, pooled
from synth.evaluation.outside import SpeechFolder
from synth.evaluation.recognizers import Recognizer, whisper

LOWEST_MOS = 1.0


def add_judge_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the judge").add_argument
    add("--asr", choices=["moonshine", "sphinx", "whisper", "none"], default="moonshine")
    add("--whisper-model", default="base", help="a folder, or a name that faster-whisper fetches")
    add("--lang", default="en", help="any but en needs --asr whisper")
    add("--first", type=count, metavar="N", help="use the first N sentences only")
    add("--mos", type=count, metavar="N", help="the MOS of the first N only, or none with 0")
    add("--misheard", action="store_true", help="list the misheard sentences on standard error")
    add("--judge", metavar="COMMAND", help="another judge: given SENTENCES FOLDER, it prints JSON")


def spelt_out(text: str, lang: str) -> str:
    """Without case or punctuation, and with numbers as words. Homophones stay apart."""
    tokens = re.findall(r"\d{1,12}|\D+", text)
    spelt = " ".join(num2words(int(t), lang=lang) if t.isdecimal() else t for t in tokens)
    kept = (
        letter if letter.isalpha() else " " for letter in spelt.casefold() if letter not in "'’"
    )
    return " ".join("".join(kept).split())


def error_tally(said: str, heard: str) -> Tally:
    """A sentence is at most all wrong, since a recognizer may repeat itself without end."""
    jiwer, tally = required("jiwer"), {}
    for name, edits, length in (
        ("wer", jiwer.process_words(said, heard), len(said.split())),
        ("cer", jiwer.process_characters(said, heard), len(said)),
    ):
        wrong = edits.substitutions + edits.deletions + edits.insertions
        tally[name] = (100 * min(wrong, length), length)
    return tally


class Judge:
    """Of one list of sentences. Its models are loaded once, for any number of folders."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._options = options
        self.texts = read_sentences(options.sentences, options.first)
        if options.judge:
            return
        if options.lang != "en" and options.asr in ("moonshine", "sphinx"):
            raise SystemExit(f"{options.asr} knows only English: add --asr whisper")
        self._hear: Recognizer | None = {
            "moonshine": Moonshine,
            "sphinx": Sphinx,
            "whisper": lambda: whisper(options.whisper_model, options.lang),
            "none": lambda: None,
        }[options.asr]()
        self._rated = set(list(self.texts)[: options.mos])
        self._predict = DistillMos() if self._rated else None

    def scores(self, folder: Path) -> dict[str, object]:
        if command := self._options.judge:
            with sentence_file(self.texts) as sentences:
                return json.loads(
                    subprocess.check_output([*shlex.split(command), sentences, folder])
                )
        speech = SpeechFolder(folder)
        speech.require(self.texts)
        if isinstance(self._hear, Sphinx):  # It must forget the last folder's voice.
            self._hear = Sphinx()
        tallies = [self._tally(id, *speech.read(id)) for id in self.texts]
        scores: dict[str, object] = {"sentences": len(tallies)}
        if self._hear:
            (wer, *interval), cer = pooled(tallies, "wer"), pooled(tallies, "cer")[0]
            scores |= {"wer": wer, "wer_95": interval, "cer": cer}
        if self._predict:
            scores |= {"mos": pooled(tallies, "mos")[0], "mos_sentences": len(self._rated)}
        return scores

    def report(self, label: str, folder: Path, **more: object) -> None:
        line = {"voice": label, **self.scores(folder), **more}
        print(json.dumps(line, ensure_ascii=False), flush=True)

    def _tally(self, id: str, samples: np.ndarray, rate: int) -> Tally:
        tally, lang = {}, self._options.lang
        if self._hear:
            said = spelt_out(self.texts[id], lang)
            heard = spelt_out(self._hear(samples, rate), lang) if samples.any() else ""
            if self._options.misheard and heard != said:
                print(f"{id}\t{said}\t{heard}", file=sys.stderr)
            tally = error_tally(said, heard)
        if id in self._rated:
            tally["mos"] = (self._predict(samples, rate) if samples.any() else LOWEST_MOS, 1)
        return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sentences", type=Path)
    parser.add_argument("folders", type=Path, nargs="+")
    add_judge_options(parser)
    args = parser.parse_intermixed_args()
    judge = Judge(args)
    for folder in args.folders:
        judge.report(str(folder), folder)


if __name__ == "__main__":
    run(main)
