"""A picture of one speaker's phone durations, F0, vowel space and diphones."""

from pathlib import Path
from typing import Any

import numpy as np

from corpusdb.errors import CorpusError, import_extra
from corpusdb.overwriting import check_outputs
from corpusdb.queries.vowel_space import vowel_space
from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import Subset, within
from corpusdb.text.ipa import MANNERS
from corpusdb.whole_files import whole_file

SUFFIXES = (".png", ".svg", ".pdf")
VOWEL, CONSONANT = "#d95f02", "#1f6fa8"
LABEL_HZ = (90, 14)
"""About how wide and high a vowel's label is, so that none is written over another."""
_OWN = "utterance_id IN (SELECT id FROM utterances WHERE speaker = ?)"


def check_picture(path: Path) -> None:
    if path.suffix.lower() not in SUFFIXES:
        raise CorpusError(f"cannot draw {path}: its name must end in {', '.join(SUFFIXES)}")
    check_outputs([path])


def save_picture(figure: Any, path: Path) -> None:
    with whole_file(path) as partial:
        figure.savefig(partial, format=path.suffix[1:].lower(), dpi=110)


def plot_corpus(corpus: Corpus, speaker: str, path: Path, subset: Subset | None = None) -> None:
    check_picture(path)
    figure = import_extra("matplotlib.figure", "plot").Figure((15, 12), layout="constrained")
    axes = figure.subplot_mosaic(
        [["durations", "f0"], ["vowels", "diphones"]], height_ratios=[1, 2]
    )
    phones = corpus.records(
        "SELECT base_phone, any_value(manner) AS manner, "
        "quantile_cont(1000 * duration_s, [0.05, 0.25, 0.5, 0.75, 0.95]) AS ms "
        f"FROM phones WHERE {_OWN} AND {within(subset, 'id')} GROUP BY 1",
        [speaker],
    )
    phones.sort(key=lambda phone: (MANNERS.index(phone["manner"]), phone["base_phone"]))
    _durations(axes["durations"], [phone for phone in phones if phone["manner"] != "pause"])
    _f0(axes["f0"], corpus, speaker, subset)
    _vowels(axes["vowels"], vowel_space(corpus, speaker, subset))
    _diphones(axes["diphones"], corpus, speaker, subset, [phone["base_phone"] for phone in phones])
    whose = f"voice {subset.voice.name}" if subset else f"speaker {speaker}"
    figure.suptitle(f"{corpus.path.name}, {whose}", parse_math=False)
    save_picture(figure, path)


def _names(axis: Any, names: list[str], rotation: int = 0) -> None:
    size = min(8, 400 / len(names))
    axis.set_ticks(range(len(names)), names, fontsize=size, rotation=rotation, parse_math=False)


def _durations(axes: Any, phones: list[dict[str, Any]]) -> None:
    low, lower, median, upper, high = np.array([phone["ms"] for phone in phones]).T
    colours = [VOWEL if phone["manner"] == "vowel" else CONSONANT for phone in phones]
    places = np.arange(len(phones))
    axes.vlines(places, low, high, colours, linewidth=1)
    axes.bar(places, upper - lower, 0.7, lower, color=colours)
    axes.hlines(median, places - 0.35, places + 0.35, "black")
    _names(axes.xaxis, [phone["base_phone"] for phone in phones], 90)
    axes.set(title="Duration: median, quartiles, 5% to 95%", ylabel="ms", ylim=(0, None))


def _f0(axes: Any, corpus: Corpus, speaker: str, subset: Subset | None) -> None:
    bins = corpus.arrays(
        "SELECT round(24 * log2(f0)) AS step, count(*) AS count FROM phones "
        f"WHERE is_vowel AND f0 > 0 AND {_OWN} AND {within(subset, 'id')} GROUP BY 1",
        [speaker],
    )
    low, high = 2 ** ((bins["step"] - 0.5) / 24), 2 ** ((bins["step"] + 0.5) / 24)
    axes.bar(low, bins["count"], high - low, align="edge", color=VOWEL, edgecolor="white")
    axes.set(title="F0 of the vowels, in quarter tones", xlabel="Hz", ylabel="vowels")


def _vowels(axes: Any, vowels: list[dict[str, Any]]) -> None:
    if not vowels:
        advice = "No vowel of this speaker has been measured.\nRun: corpus measure"
        axes.text(0.5, 0.5, advice, ha="center", va="center", transform=axes.transAxes)
        axes.set(title="Vowel space", xticks=[], yticks=[])
        return
    written: list[tuple[float, float]] = []
    turn = np.linspace(0, 2 * np.pi, 60)
    for number, vowel in enumerate(vowels):
        colour, (f1, f2) = f"C{number % 10}", (vowel["f1_quartiles"], vowel["f2_quartiles"])
        x, y = (
            (low + high + (high - low) * wave) / 2
            for (low, _, high), wave in ((f2, np.cos(turn)), (f1, np.sin(turn)))
        )
        axes.fill(x, y, facecolor=(colour, 0.18), edgecolor=colour)
        across, down = f2[1], f1[1]
        while any(
            abs(across - a) < LABEL_HZ[0] and abs(down - d) < LABEL_HZ[1] for a, d in written
        ):
            down += 2
        written.append((across, down))
        axes.text(across, down, vowel["phone"], ha="center", va="center", size=13, parse_math=False)
    axes.set(title="Vowel space: medians and quartiles", xlabel="F2 in Hz", ylabel="F1 in Hz")
    axes.invert_xaxis()
    axes.invert_yaxis()


def _diphones(
    axes: Any, corpus: Corpus, speaker: str, subset: Subset | None, names: list[str]
) -> None:
    counts, place = np.full((len(names), len(names)), np.nan), {n: i for i, n in enumerate(names)}
    for left, right, count in corpus.rows(
        f"SELECT left_phone, right_phone, count(*) FROM diphones WHERE {_OWN} "
        f"AND {within(subset, 'id', 'id + 1')} GROUP BY ALL",
        [speaker],
    ):
        counts[place[left], place[right]] = count
    image = axes.imshow(counts, norm="log", vmin=1, vmax=np.nanmax(counts, initial=10))
    axes.figure.colorbar(image, ax=axes, shrink=0.6, label="units")
    _names(axes.xaxis, names, 90)
    _names(axes.yaxis, names)
    title = f"Diphones: {np.isfinite(counts).sum()} types; white is missing"
    axes.set(title=title, xlabel="second phone", ylabel="first phone")
