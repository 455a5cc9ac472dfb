"""Praat TextGrids, in the long text format."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from corpusdb.formats.records import Interval
from corpusdb.timing import TIME_DECIMALS


def write_textgrid(path: Path, tiers: Mapping[str, Sequence[Interval]], duration_s: float) -> None:
    """Gaps become empty intervals. Labels are cut to fit, and dropped if they have no length."""
    end_s = round(max(duration_s, 10**-TIME_DECIMALS), TIME_DECIMALS)
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', ""]
    lines += ["xmin = 0", f"xmax = {seconds(end_s)}", "tiers? <exists>"]
    lines += [f"size = {len(tiers)}", "item []:"]
    for number, (name, tier) in enumerate(tiers.items(), 1):
        intervals = list(_gapless(tier, end_s))
        lines += [
            f"    item [{number}]:",
            '        class = "IntervalTier"',
            f"        name = {_quoted(name)}",
            "        xmin = 0",
            f"        xmax = {seconds(end_s)}",
            f"        intervals: size = {len(intervals)}",
        ]
        for index, (start, end, label) in enumerate(intervals, 1):
            lines += [
                f"        intervals [{index}]:",
                f"            xmin = {seconds(start)}",
                f"            xmax = {seconds(end)}",
                f"            text = {_quoted(label)}",
            ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


def seconds(time_s: float) -> str:
    """Never with an exponent, which several readers cannot take."""
    return f"{time_s:.{TIME_DECIMALS}f}".rstrip("0").rstrip(".")


def _gapless(tier: Sequence[Interval], end_s: float) -> Iterator[tuple[float, float, str]]:
    reached = 0.0
    for interval in tier:
        start = max(round(interval.start_s or 0.0, TIME_DECIMALS), reached)
        end = min(round(interval.end_s or 0.0, TIME_DECIMALS), end_s)
        if end > start:
            if start > reached:
                yield reached, start, ""
            yield start, end, interval.label
            reached = end
    if reached < end_s:
        yield reached, end_s, ""


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
