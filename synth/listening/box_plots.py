"""A report's box plots, as text and as a picture."""

from pathlib import Path

from corpusdb.errors import import_extra
from corpusdb.queries.plot import check_picture, save_picture
from corpusdb.store.listening.records import Score
from synth.listening.report import Report

TEXT_WIDTH = 41
_PARTS = {
    "whislo": "whisker_low",
    "q1": "q1",
    "med": "median",
    "q3": "q3",
    "whishi": "whisker_high",
}
"""Matplotlib's names, and ours, from left to right."""


def text_box(score: Score, scale: tuple[int, int]) -> str:
    """Such as `[  o  -----====|=====---    ]`, whose brackets enclose the scale."""

    def place(value: float) -> int:
        return round((value - scale[0]) / (scale[1] - scale[0]) * (TEXT_WIDTH - 1))

    if not score.answers:
        return ""
    low, q1, median, q3, high = (place(getattr(score, name)) for name in _PARTS.values())
    marks = {place(value): "o" for value in score.outliers}
    marks |= dict.fromkeys(range(low, high + 1), "-") | dict.fromkeys(range(q1, q3 + 1), "=")
    marks[median] = "|"
    return f"[{''.join(marks.get(own, ' ') for own in range(TEXT_WIDTH))}]"


def save_box_plots(report: Report, path: Path) -> None:
    check_picture(path)
    scores = [score for score in reversed(report.scores) if score.answers]
    size = (8, 1.2 + 0.45 * len(scores))
    figure = import_extra("matplotlib.figure", "plot").Figure(size, layout="constrained")
    axes, (low, high) = figure.subplots(), report.scale
    boxes = [
        {theirs: getattr(score, ours) for theirs, ours in _PARTS.items()}
        | {"mean": score.mean, "fliers": score.outliers}
        for score in scores
    ]
    if boxes:
        axes.bxp(
            boxes,
            orientation="horizontal",
            widths=0.55,
            showmeans=True,
            medianprops={"color": "black", "linewidth": 3},
            meanprops={"marker": "D", "markerfacecolor": "white", "markeredgecolor": "black"},
        )
    labels = [f"{score.system} (n = {score.answers})" for score in scores]
    axes.set_yticks(range(1, len(scores) + 1), labels, parse_math=False)
    axes.set_xlim(low - (high - low) / 25, high + (high - low) / 25)
    axes.set_xticks([low + (high - low) * step / 4 for step in range(5)])
    axes.set_xlabel(report.measure)
    axes.set_title(report.name, parse_math=False)
    save_picture(figure, path)
