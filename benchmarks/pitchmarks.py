"""Pitchmarks and F0 against the glottal closures of a laryngograph.

python benchmarks/pitchmarks.py FOLDER CLOSURES

FOLDER is a corpus, whose stored marks are measured, or holds audio files, which are analysed.
CLOSURES has a heading, then lines of an utterance's name, a tab and its closures in seconds.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree

import corpusdb
from corpusdb.analysis.pitchmarks import find_pitchmarks
from corpusdb.analysis.world import analyze, estimate_f0_range
from corpusdb.formats.audio import read_audio
from corpusdb.ingestion.analysing import F0_RANGE_CLIPS
from corpusdb.timing import FRAME_S

LONGEST_PERIOD_S = 0.02
SAME_CLOSURE_S = 0.0025
"""A stretch's first and last closures have no cycle, but a mark this near to one is right."""
GROSS_ERROR = 0.2
Analysis = tuple[str, np.ndarray, np.ndarray]
"""An utterance's name, its voiced marks in seconds, and each frame's F0."""


def read_closures(path: Path) -> dict[str, np.ndarray]:
    rows = [line.split("\t") for line in path.read_text(encoding="utf-8").splitlines()[1:]]
    return {name: np.array(times.split(), float) for name, times in rows}


def analysed(paths: list[Path]) -> Iterator[Analysis]:
    clips = [(audio.samples, audio.rate) for audio in map(read_audio, paths)]
    f0_range = estimate_f0_range(clips[:: max(1, len(clips) // F0_RANGE_CLIPS)])
    for path, (samples, rate) in zip(paths, clips, strict=True):
        f0 = analyze(samples, rate, f0_range).f0
        marks = find_pitchmarks(samples, rate, f0)
        yield path.stem, marks.samples[marks.voiced] / rate, f0


def stored(db: Path, names: list[str]) -> Iterator[Analysis]:
    query = """
        SELECT name,
            (SELECT list(time_s ORDER BY time_s) FROM pitchmarks
             WHERE utterance_id = u.id AND voiced),
            (SELECT list(f0 ORDER BY time_s) FROM frames WHERE utterance_id = u.id)
        FROM utterances u WHERE name IN ?"""
    for name, marks, f0 in corpusdb.connect(db).execute(query, [names]).fetchall():
        yield name, np.array(marks or []), np.array(f0)


def count_marks(marks: np.ndarray, closures: np.ndarray) -> tuple[Counter[str], np.ndarray]:
    """The counts, and how late each closure's only mark is, in seconds (NaN if it has no such).

    A cycle runs between the midpoints to a closure's neighbours, where both are near.
    """
    near = np.diff(closures) <= LONGEST_PERIOD_S
    is_cycle = near[:-1] & near[1:]
    midpoints = (closures[:-1] + closures[1:]) / 2
    firsts = marks.searchsorted(midpoints)
    held = np.diff(firsts)
    is_single = is_cycle & (held == 1)
    errors = np.where(is_single, np.append(marks, 0)[firsts[:-1]] - closures[1:-1], np.nan)
    distances = KDTree(closures[:, None]).query(marks[:, None])[0]
    in_cycle = np.r_[False, is_cycle, False][midpoints.searchsorted(marks, "right")]
    counts = Counter(
        cycles=is_cycle.sum(),
        single=is_single.sum(),
        missed=(is_cycle & (held == 0)).sum(),
        several=(is_cycle & (held > 1)).sum(),
        marks=len(marks),
        outside=(~in_cycle).sum(),
        false=(~in_cycle & (distances > SAME_CLOSURE_S)).sum(),
        stray=(distances > LONGEST_PERIOD_S).sum(),
    )
    return counts, errors


def count_frames(f0: np.ndarray, closures: np.ndarray) -> Counter[str]:
    """A frame's true F0 is that of the two closures around it."""
    periods = np.diff(closures, prepend=-np.inf, append=np.inf)
    period = periods[closures.searchsorted(np.arange(len(f0)) * FRAME_S)]
    truly, found = period <= LONGEST_PERIOD_S, f0 > 0
    both = truly & found
    return Counter(
        frames=len(f0),
        unvoiced=(truly & ~found).sum(),
        voiced=(found & ~truly).sum(),
        gross=(np.abs(f0[both] * period[both] - 1) > GROSS_ERROR).sum(),
    )


def report(analyses: list[Analysis], closures: dict[str, np.ndarray]) -> str:
    counts: Counter[str] = Counter()
    errors = []
    for name, marks, f0 in analyses:
        own, late_s = count_marks(marks, closures[name])
        counts.update(own)
        counts.update(count_frames(f0, closures[name]))
        errors += [*1000 * late_s, np.nan]
    late, slips = (values[~np.isnan(values)] for values in (np.array(errors), np.diff(errors)))

    def share(part: str, whole: str) -> str:
        return f"{counts[part] / counts[whole]:.2%}"

    counts["wrong"] = counts["unvoiced"] + counts["voiced"] + counts["gross"]
    return (
        f"{counts['cycles']} cycles of {len(analyses)} utterances: {share('single', 'cycles')} "
        f"with one mark, {share('missed', 'cycles')} missed, {share('several', 'cycles')} several\n"
        f"timing: deviation {late.std():.2f} ms; "
        f"{np.mean(np.abs(late - np.median(late)) <= 0.25):.1%} within 0.25 ms of the usual place; "
        f"{np.mean(np.abs(slips) > 0.5):.2%} move by over 0.5 ms from one cycle to the next\n"
        f"{counts['marks']} voiced marks: {share('outside', 'marks')} in no cycle, "
        f"{share('false', 'marks')} at no closure either, "
        f"{share('stray', 'marks')} over 20 ms from any closure\n"
        f"F0 frames: {share('wrong', 'frames')} wrong ({share('unvoiced', 'frames')} unvoiced, "
        f"{share('voiced', 'frames')} voiced, {share('gross', 'frames')} off by over 20%)"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("closures", type=Path)
    parser.add_argument("--half", type=int, choices=(0, 1), help="every other line, from this one")
    options = parser.parse_args()
    closures = read_closures(options.closures)
    names = list(closures) if options.half is None else list(closures)[options.half :: 2]
    paths = sorted(path for path in options.folder.rglob("*") if path.stem in closures)
    analyses = analysed(paths) if paths else stored(options.folder, names)
    if not (wanted := [analysis for analysis in analyses if analysis[0] in names]):
        parser.error(f"{options.folder} has none of the utterances of {options.closures}")
    print(report(wanted, closures))


if __name__ == "__main__":
    main()
