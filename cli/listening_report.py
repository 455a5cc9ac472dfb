"""A listening test's report, as tables for people to read."""

from synth.listening.box_plots import text_box
from synth.listening.report import Report

from .options import TableFormat
from .output import print_records


def print_scores(results: Report) -> None:
    low, high = results.scale
    decimals = 2 if high - low < 10 else 1

    def fixed(value: float | None) -> str:
        return "" if value is None else f"{value:.{decimals}f}"

    print(results.measure, end="\n\n")
    rows = [
        {
            "system": own.system,
            "listeners": own.listeners,
            "answers": own.answers,
            "mean": fixed(own.mean),
            "95% interval": f"{fixed(own.mean_low)}–{fixed(own.mean_high)}" * (own.listeners > 1),
            "median": fixed(own.median),
            f"box plot, {low} to {high}": text_box(own, results.scale),
        }
        for own in results.scores
    ]
    print_records(rows, TableFormat.table)
    print()


def print_comparisons(results: Report) -> None:
    def short(value: float | None, spec: str) -> str:
        return "" if value is None else f"{value:{spec}}"

    print("Wilcoxon signed-rank tests of listeners' means, with Holm's correction", end="\n\n")
    rows = [
        {
            "system": own.system,
            "against": own.other_system,
            "difference": short(own.difference, "+.2f"),
            "listeners": own.listeners,
            "higher": own.higher,
            "lower": own.lower,
            "p": short(own.p, ".2g"),
            "corrected": short(own.p_corrected, ".2g"),
            "significant": "yes" if own.is_significant else "no",
        }
        for own in results.comparisons
    ]
    print_records(rows, TableFormat.table)
