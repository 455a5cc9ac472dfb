"""How accurate, how discerning and how costly the aligner is.

python benchmarks/alignment.py flite FOLDER      boundaries against flite's own times
python benchmarks/alignment.py labels FOLDER     a flat start against festvox-ru's labels
python benchmarks/alignment.py verdicts FOLDER   right and wrong transcripts refused
python benchmarks/alignment.py cost FOLDER       CPU time beside WORLD's

FOLDER is in the LJSpeech layout, but for `labels`, where it is the festvox-ru voice's.
"""

import argparse
import re
import subprocess
import tempfile
import time
from collections import Counter
from difflib import SequenceMatcher
from functools import partial
from pathlib import Path

import numpy as np
import pyworld
import soundfile

from corpusdb.align import AcousticModel, Example, align, train_aligner
from corpusdb.analysis.mfcc import mfcc
from corpusdb.analysis.pitchmarks import find_pitchmarks
from corpusdb.analysis.world import analyze, estimate_f0_range
from corpusdb.errors import CorpusError
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.records import PAUSE, Segment, Word
from corpusdb.timing import FRAME_S
from corpusdb.workers import Workers

Prompt = tuple[Path, str]
Labels = list[tuple[str, float]]
"""Each phone and its end."""
DOZEN = 12
DOZENS = 10


def read_prompts(folder: Path) -> list[Prompt]:
    lines = (folder / "metadata.csv").read_text(encoding="utf-8").splitlines()
    rows = [line.split("|") for line in lines]
    return [(next((folder / "wavs").glob(f"{row[0]}.*")), row[-1]) for row in rows]


def make_examples(prompts: list[Prompt], lang: str, scratch: Path) -> list[Example]:
    front_end, examples = FrontEnd(lang), []
    for index, (path, text) in enumerate(prompts):
        audio = partial(soundfile.read, path, dtype="float32")
        features, saved = mfcc(*audio()).astype(np.float16), scratch / f"{index}.npy"
        np.save(saved, features)
        examples.append(Example(saved, 0, len(features), front_end.transcript(text).words, audio))
    return examples


def segments_of(
    model: AcousticModel, example: Example, words: tuple[Word, ...] | None = None
) -> tuple[Segment, ...]:
    """Nothing if the recording is refused."""
    duration_s = (example.frames - 1) * FRAME_S
    try:
        return align(model, example.load_mfcc(), words or example.words, duration_s).segments
    except CorpusError:
        return ()


def boundary_errors_ms(segments: tuple[Segment, ...], truth: Labels) -> list[float]:
    """Of the boundaries whose two phones are the same in both."""
    found, known = [segment.phone for segment in segments], [phone for phone, _ in truth]
    return [
        1000 * abs(segments[a + i].end_s - truth[b + i][1])
        for a, b, size in SequenceMatcher(None, found, known, False).get_matching_blocks()
        for i in range(size - 1)
    ]


def flite(folder: Path, count: int | None, lang: str, scratch: Path) -> None:
    texts = [text for _, text in read_prompts(folder)[: count or 100]]
    for voice in ("slt", "rms", "awb", "kal16"):
        prompts, truths = [(scratch / f"{i}.wav", text) for i, text in enumerate(texts)], []
        for path, text in prompts:
            command = ["flite", "-voice", voice, "-psdur", "-t", text, "-o", str(path)]
            pairs = re.findall(r"(\S+):(\S+)", subprocess.check_output(command, text=True))
            truths.append([(phone, float(end)) for phone, end in pairs])
        examples = make_examples(prompts, lang, scratch)
        for start in ("seeded", "flat"):
            model = train_aligner(examples, lang, Workers(1), flat_start=start == "flat")
            found = [segments_of(model, example) for example in examples]
            errors = np.concatenate(list(map(boundary_errors_ms, found, truths)))
            compared = len(errors) / sum(len(truth) - 1 for truth in truths)
            print(
                f"{voice:6} {start:7} {np.mean(errors <= 20):.1%} within 20 ms, median "
                f"{np.median(errors):.1f} ms; {compared:.0%} compared; {found.count(())} refused"
            )


def labels(folder: Path, count: int | None, lang: str, scratch: Path) -> None:
    lines = (folder / "etc/txt.done.data").read_text(encoding="utf-8")
    rows = re.findall(r'\( (\S+) "(.*)" \)', lines)[:count]
    examples = make_examples([(folder / f"wav/{n}.wav", text) for n, text in rows], "ru", scratch)
    model = train_aligner(examples, "ru", Workers(1))
    errors, taken = [], 0
    for (name, _), example in zip(rows, examples, strict=True):
        if segments := segments_of(model, example):
            taken += 1
            text = (folder / f"lab/{name}.lab").read_text(encoding="utf-8")
            truth = [(p, float(end)) for end, p in re.findall(r"([\d.]+) \d+ (\S+)", text)]
            found = pause_edges([(segment.phone, segment.end_s) for segment in segments])
            errors += [1000 * np.abs(found - edge).min() for edge in pause_edges(truth)]
    print(
        f"{taken} of {len(rows)} taken; the {len(errors)} labelled pause boundaries are a median "
        f"of {np.median(errors):.1f} ms from the nearest one found"
    )


def pause_edges(phones: Labels) -> np.ndarray:
    is_pause = np.array([phone == PAUSE for phone, _ in phones])
    return np.array([end for _, end in phones[:-1]])[np.diff(is_pause)]


def verdicts(folder: Path, count: int | None, lang: str, scratch: Path) -> None:
    examples = make_examples(read_prompts(folder)[:count], lang, scratch)
    by_length = sorted(examples, key=lambda example: example.frames)

    def swapped(example: Example) -> tuple[Word, ...]:
        """The words of the recording nearest in length that says something else."""
        others = (e for e in by_length if e.words[0].text != example.words[0].text)
        return min(others, key=lambda other: abs(other.frames - example.frames)).words

    tried: Counter[str] = Counter()
    refused: Counter[str] = Counter()

    def judge(kind: str, model: AcousticModel, example: Example, words: tuple[Word, ...]) -> None:
        tried[kind] += 1
        refused[kind] += not segments_of(model, example, words)

    model = train_aligner(examples, lang, Workers(1))
    for example in examples:
        judge("right", model, example, example.words)
    for example in examples[::4]:
        judge("swapped", model, example, swapped(example))
        if len(example.words) >= 4:
            judge("second half missing", model, example, example.words[: len(example.words) // 2])
            judge("every other word missing", model, example, example.words[::2])
    for offset in range(DOZENS):
        first, *rest = examples[offset :: len(examples) // DOZEN][:DOZEN]
        wrong = Example(first.features, 0, first.frames, swapped(first), first.audio)
        model = train_aligner([wrong, *rest], lang, Workers(1))
        judge("swapped, in a dozen", model, wrong, wrong.words)
        for example in rest:
            judge("right, in a dozen", model, example, example.words)
    for kind in tried:
        print(f"{kind:26} {refused[kind]} of {tried[kind]} refused")


def cost(folder: Path, count: int | None, lang: str, scratch: Path) -> None:
    examples = make_examples(read_prompts(folder)[:count], lang, scratch)
    f0_range = estimate_f0_range(example.audio() for example in examples[:20])
    seconds: dict[str, float] = Counter()

    def timed(name, function, *arguments):
        start = time.process_time()
        result = function(*arguments)
        seconds[name] += time.process_time() - start
        return result

    def world(wave: np.ndarray, rate: int) -> None:
        f0, times = pyworld.dio(wave, rate)
        pyworld.cheaptrick(wave, pyworld.stonemask(wave, f0, times, rate), times, rate)

    model = timed("training", train_aligner, examples, lang, Workers(1))
    for example in examples:
        samples, rate = example.audio()
        timed("alignment", segments_of, model, example)
        frames = timed("analyze", analyze, samples, rate, f0_range)
        timed("pitchmarks", find_pitchmarks, samples, rate, frames.f0)
        timed("mfcc", mfcc, samples, rate)
        timed("WORLD", world, samples.astype(np.float64), rate)
    for name, spent in seconds.items():
        print(f"{name:11} {spent:5.1f} CPU s, {spent / seconds['WORLD']:.2f} x WORLD")


def main() -> None:
    measures = {measure.__name__: measure for measure in (flite, labels, verdicts, cost)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measure", choices=measures)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--count", type=int, help="use the first COUNT utterances")
    parser.add_argument("--lang", default="en")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measures[options.measure](options.folder, options.count, options.lang, Path(scratch))


if __name__ == "__main__":
    main()
