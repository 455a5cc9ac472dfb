"""How well the automatic flags find faults, and how well `corpus select` covers diphones.

python benchmarks/flags.py CORPUS [--only share|planted|select] [--utterances N]

The corpus is only read. Faults are planted in a copy of its audio, which is ingested with the
corpus's own labels, so that the aligner can neither move a fault nor report it.
"""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import soundfile

from corpusdb import Corpus, ingest
from corpusdb.curation.automatic_flags import ALPHA
from corpusdb.curation.outliers import Outliers
from corpusdb.curation.prompts import pick, recorded_prompts
from corpusdb.exporters.textgrid import write_textgrid
from corpusdb.formats.records import Interval
from corpusdb.progress import SILENT
from corpusdb.workers import Workers

FAULTS = ("swap", "burst", "clipping", None, None, None, None, None, None, None)
"""For each ten utterances."""
BURST_S = 0.04
OVERDRIVE = 2
MINUTES, RANDOM_PICKS = 10, 20


def share(corpus: Corpus) -> None:
    phones = Outliers.of_speaker(corpus, corpus.choose_speaker(), Workers(1), SILENT)
    found, spent_s = {}, {}
    for mode, options in (("exact", {"references": None}), ("sampled", {})):
        started = time.process_time()
        found[mode] = phones.fit(**options)[1]["outlier"] > ALPHA
        spent_s[mode] = time.process_time() - started
        print(f"{mode}: {found[mode].sum()} of {len(phones.ids)} phones, {found[mode].mean():.2%}")
    recall = (found["exact"] & found["sampled"]).sum() / found["exact"].sum()
    print(
        f"sampled finds {recall:.1%} of the exact mode's outliers in {spent_s['sampled']:.1f} "
        f"CPU s, {spent_s['sampled'] / spent_s['exact']:.2f} of its time"
    )


def planted(corpus: Corpus, utterances: int | None) -> None:
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "source"
        source.mkdir()
        faults = _plant(corpus, source, utterances)
        ingest(source, Path(folder) / "db", lang=corpus.lang, jobs=1)
        with Corpus(Path(folder) / "db") as damaged:
            rows = damaged.rows(
                "SELECT DISTINCT utterance, position, flagged FROM units ORDER BY ALL"
            )
    flagged = {(name, position) for name, position, is_flagged in rows if is_flagged}
    for fault in ("swap", "burst", "clipping", "all"):
        own = [phone in flagged for phone, kind in faults.items() if fault in (kind, "all")]
        print(f"{fault}: {sum(own)} of {len(own)} flagged, {np.mean(own):.1%}")
    print(f"flagged in all: {len(flagged) / len(rows):.2%} of {len(rows)} phones")


def _plant(corpus: Corpus, source: Path, limit: int | None) -> dict[tuple[str, int], str]:
    random, faults = np.random.default_rng(1), {}
    fricatives = corpus.rows(
        "SELECT utterance_id, p.start_s - u.start_s, p.end_s - u.start_s FROM phones p "
        "JOIN utterances u ON u.id = utterance_id "
        "WHERE manner = 'fricative' AND p.duration_s >= 0.06 ORDER BY p.id"
    )
    query = "SELECT id, start_s, level_db FROM utterances WHERE speaker = ? ORDER BY id"
    for number, (id, start_s, level_db) in enumerate(
        corpus.rows(query, [corpus.choose_speaker()])[:limit]
    ):
        samples, rate = corpus.audio(id)
        phones = corpus.rows(
            "SELECT base_phone, start_s - $2, end_s - $2, is_vowel, is_pause FROM phones "
            "WHERE utterance_id = $1 ORDER BY id",
            [id, start_s],
        )
        if fault := FAULTS[number % len(FAULTS)]:
            fits = [not pause if fault == "burst" else vowel for *_, vowel, pause in phones]
            position = int(random.choice(np.flatnonzero(fits)))
            part = samples[round(phones[position][1] * rate) : round(phones[position][2] * rate)]
            if fault == "swap":
                other, start, end = fricatives[random.integers(len(fricatives))]
                sound = corpus.audio(other)[0][round(start * rate) : round(end * rate)]
                part[:] = np.resize(sound, len(part))
            elif fault == "burst":
                burst = part[max(0, len(part) - round(BURST_S * rate)) // 2 :]
                burst = burst[: round(BURST_S * rate)]
                burst += random.normal(0, 10 ** (level_db / 20), len(burst))
            else:
                part *= OVERDRIVE / np.abs(part).max()
            faults[f"u{id}", position] = fault
        soundfile.write(source / f"u{id}.wav", samples.clip(-1, 1), rate, "PCM_16")
        tiers = {"phones": [Interval(*phone[:3]) for phone in phones]}
        write_textgrid(source / f"u{id}.TextGrid", tiers, len(samples) / rate)
    return faults


def select(corpus: Corpus) -> None:
    prompts = recorded_prompts(corpus, corpus.choose_speaker())
    *_, last = pick(prompts, minutes=MINUTES)
    random, covered = np.random.default_rng(0), []
    for _ in range(RANDOM_PICKS):
        have, left_s = Counter[str](), 60.0 * MINUTES
        for prompt in (prompts[at] for at in random.permutation(len(prompts))):
            if prompt.duration_s <= left_s:
                have.update(prompt.diphones)
                left_s -= prompt.duration_s
        covered.append(len(have))
    every = len({name for prompt in prompts for name in prompt.diphones})
    print(
        f"diphone types in {MINUTES} minutes, of {every}: select {last[-1]}, "
        f"the best of {RANDOM_PICKS} random picks {max(covered)}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", choices=("share", "planted", "select"))
    parser.add_argument("--utterances", type=int, help="plant faults in only this many")
    arguments = parser.parse_args()
    with Corpus(arguments.corpus) as corpus:
        if arguments.only in (None, "share"):
            share(corpus)
        if arguments.only in (None, "planted"):
            planted(corpus, arguments.utterances)
        if arguments.only in (None, "select"):
            select(corpus)


if __name__ == "__main__":
    main()
