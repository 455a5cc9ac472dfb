"""Whether each level of back-off speaks the Mandarin tone that was asked for, judged by F0.

python benchmarks/tones.py /usr/share/gcin-voice/ogg FOLDER [METHOD...] [--speaker 3] [--every 8]

It builds a corpus in FOLDER, or uses the one that is there, from one speaker of Debian's
gcin-voice. Some syllables, tones and finals are withheld, so that every level has to answer.
A classifier that is fitted on the corpus's recordings then names the tone of each spoken syllable.
"""

import argparse
import random
from collections import defaultdict
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyworld
import soundfile
import soxr

import corpusdb
from corpusdb.text.pinyin import read_zhuyin
from synth import Speech, Voice
from synth.methods.files import load_method

RATE, FRAME_S = 16000, 0.005
POINTS, NEIGHBOURS = 8, 7
QUIET_DB = 20
"""Frames this far below a syllable's loudest have no say."""
PER_CASE, PHRASE_SYLLABLES, WORDS = 80, 5, 40


class Syllable(NamedTuple):
    zhuyin: str
    final: str
    tone: int

    @property
    def text(self) -> str:
        return f"{self.zhuyin}{self.tone}"


def read_recordings(folder: Path, speaker: str) -> dict[Syllable, np.ndarray]:
    """Of the four full tones. A folder's 1 is the neutral tone, which few syllables have."""
    recordings = {}
    for path in sorted(folder.glob(f"*/{speaker}.ogg")):
        zhuyin = (name := path.parent.name).rstrip("234")
        if not name.endswith("1") and len(read := read_zhuyin(name)) == 1:
            samples, rate = soundfile.read(path)
            syllable = Syllable(zhuyin, read[0].phones[-1], read[0].tone)
            recordings[syllable] = soxr.resample(samples, rate, RATE)
    return recordings


def withhold(syllables: list[Syllable], lot: random.Random) -> dict[str, list[Syllable]]:
    """By what the corpus is to lack."""
    finals = sorted({own.final for own in syllables})
    common = [final for final in finals if 15 <= sum(s.final == final for s in syllables) <= 45]
    lot.shuffle(common)
    toneless = {(final, 1 + number % 4) for number, final in enumerate(common[2:14])}
    bases = lot.sample(sorted({own.zhuyin for own in syllables}), 35)
    singles = lot.sample(syllables, 100)
    cases = defaultdict(list)
    for own in syllables:
        if own.final in common[:2]:
            cases["the final"].append(own)
        elif (own.final, own.tone) in toneless:
            cases["the final in that tone"].append(own)
        elif own.zhuyin in bases:
            cases["the syllable"].append(own)
        else:
            cases["the syllable in that tone" if own in singles else "nothing"].append(own)
    return cases


def build(folder: Path, takes: dict[str, np.ndarray]) -> Path:
    if not (db := folder / "corpus.db").exists():
        (source := folder / "source").mkdir(parents=True, exist_ok=True)
        for number, (text, samples) in enumerate(takes.items()):
            soundfile.write(source / f"{number}.wav", np.pad(samples, RATE // 10), RATE)
            (source / f"{number}.txt").write_text(text, encoding="utf-8")
        corpusdb.ingest(source, db, lang="zh", jobs=1)
    return db


def contour(samples: np.ndarray) -> np.ndarray:
    """[POINTS] semitones over a syllable's loud, voiced part. NaN if it has none."""
    samples = np.pad(samples.astype(float), RATE // 20)
    f0, times_s = pyworld.dio(samples, RATE, 70, 600, frame_period=1000 * FRAME_S)
    f0 = pyworld.stonemask(samples, f0, times_s, RATE)
    power = np.convolve(samples**2, np.ones(RATE // 50), "same")
    power = power.take((times_s * RATE).astype(int), mode="clip")
    heard = np.flatnonzero((f0 > 0) & (power > power.max() * 10 ** (-QUIET_DB / 10)))
    if len(heard) < POINTS:
        return np.full(POINTS, np.nan)
    return np.array([np.median(own) for own in np.array_split(12 * np.log2(f0[heard]), POINTS)])


class Classifier:
    """The commonest tone among the nearest contours, or 0 for a syllable without F0."""

    def __init__(self, recordings: dict[Syllable, np.ndarray]) -> None:
        self._contours = np.array([contour(own) for own in recordings.values()])
        self._tones = np.array([own.tone for own in recordings])

    def __call__(self, samples: np.ndarray) -> int:
        distances = np.abs(self._contours - contour(samples)).sum(axis=1)
        if np.isnan(distances).all():
            return 0
        return int(np.bincount(self._tones[distances.argsort()[:NEIGHBOURS]]).argmax())


def spoken_syllables(voice: Voice, text: str) -> Iterator[tuple[int, str, np.ndarray]]:
    """The tone after sandhi, the level that gave the end of the final, and the samples."""
    context, speech = next(voice.requests(text)).context, voice.speak(text)
    for syllable in range(context["syllable_index"].max() + 1):
        first, last = np.flatnonzero(context["syllable_index"] == syllable)[[0, -1]]
        start_s, end_s = speech.phones[first].start_s, speech.phones[last].end_s
        samples = speech.samples[round(start_s * RATE) : round(end_s * RATE)]
        yield int(context["tone"][last]), level_at(speech, end_s - FRAME_S), samples


def level_at(speech: Speech, time_s: float) -> str:
    units = speech.unit_columns
    return units["level"][units["out_end_s"].searchsorted(time_s)] if units else "none"


def share(verdicts: Iterable[bool]) -> str:
    return f"{np.mean(own := list(verdicts)):.0%} of {len(own)}"


def judged(voice: Voice, texts: list[str], classify: Classifier) -> list[tuple[str, bool]]:
    """For each syllable its level, and whether its tone is right."""
    return [
        (level, classify(samples) == tone)
        for text in texts
        for tone, level, samples in spoken_syllables(voice, text)
    ]


def report(label: str, verdicts: list[tuple[str, bool]]) -> None:
    by_level = defaultdict(list)
    for level, is_right in verdicts:
        by_level[level].append(is_right)
    levels = ", ".join(f"{level} {share(own)}" for level, own in sorted(by_level.items()))
    print(f"{label}: {share(own for _, own in verdicts)} ({levels})", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recordings", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument("methods", nargs="*", default=["syllable", "hybrid"])
    parser.add_argument("--speaker", default="5", choices=["3", "5"])
    parser.add_argument("--every", type=int, default=1, help="Ingest only each Nth recording.")
    args, lot = parser.parse_args(), random.Random(0)
    recordings = read_recordings(args.recordings, args.speaker)
    cases = withhold(list(recordings), lot)
    kept = {own: recordings[own] for own in cases["nothing"]}
    # Runs need words, so some are made of two recordings. No third tone is first, for sandhi.
    firsts = lot.sample([own for own in kept if own.tone != 3], WORDS)
    words = list(zip(firsts, lot.sample(list(kept), WORDS), strict=True))
    takes = {own.text: samples for own, samples in kept.items()}
    takes |= {a.text + b.text: np.append(kept[a], kept[b]) for a, b in words}
    db, classify = build(args.folder, dict(list(takes.items())[:: args.every])), Classifier(kept)
    withheld = (classify(recordings[own]) == own.tone for own in recordings if own not in kept)
    print(f"{len(kept)} syllables are kept. The withheld recordings: {share(withheld)}")

    texts = {}
    for lack, own in sorted(cases.items()):
        asked = [syllable.text for syllable in lot.sample(own, min(len(own), PER_CASE))]
        texts[f"lacks {lack}, alone"] = asked
        texts[f"lacks {lack}, in phrases"] = [
            " ".join(asked[at : at + PHRASE_SYLLABLES])
            for at in range(0, len(asked), PHRASE_SYLLABLES)
        ]
    texts["recorded words"] = [a.text + b.text for a, b in words]
    texts["those words in other tones"] = [
        "".join(f"{own.zhuyin}{own.tone % 4 + 1}" for own in word) for word in words
    ]
    thirds = [own.text for own in kept if own.tone == 3]
    sandhi = [" ".join(lot.sample(thirds, 2)) for _ in range(WORDS)]
    for name in args.methods:
        with Voice(db, method=(method := load_method(name))) as voice:
            verdicts = {label: judged(voice, own, classify) for label, own in texts.items()}
            voice.use(method.with_settings({"frequent_word_count": 1}))
            verdicts["two third tones, every word frequent"] = judged(voice, sandhi, classify)
        verdicts["all"] = [verdict for own in verdicts.values() for verdict in own]
        for label, own in verdicts.items():
            report(f"{name}, {label}", own)


if __name__ == "__main__":
    main()
