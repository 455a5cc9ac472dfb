"""How well imported lessemes are predicted for utterances that the voice has not seen.

python benchmarks/lessemes.py DB

It labels the recordings by rules of its own, which read the sound and never the text's stress or
position, and imports them into a copy of the corpus that lacks every tenth utterance. It then asks
a voice of that copy which lessemes it wants for those utterances' words, phones and pauses: once
with a tenth of the copy's utterances labelled, and once with all of them.
"""

import argparse
import csv
import subprocess
import tempfile
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import asdict, fields
from pathlib import Path

from measuring import CORPUS

from corpusdb import Corpus
from corpusdb.curation.lessemes import Lesseme
from synth.evaluation import holdout
from synth.models.imported_lessemes import SCORED
from synth.models.lessemes import WantedLessemes
from synth.pipeline.requests import script_request
from synth.voice import Voice

RULES = """
WITH measured AS (
    SELECT p.id, utterance_id, position, base_phone, is_vowel, p.voicing,
        percent_rank() OVER (PARTITION BY base_phone ORDER BY p.duration_s) AS length,
        percent_rank() OVER (PARTITION BY base_phone ORDER BY p.energy - u.energy) AS loudness,
        percent_rank() OVER (PARTITION BY is_vowel ORDER BY coalesce(p.f0, u.f0)) AS height,
        12 * log2(p.f0 / p.f0_start) AS opening, 12 * log2(p.f0_end / p.f0) AS closing
    FROM phones p JOIN (
        SELECT utterance_id, avg(energy) AS energy, median(f0) AS f0 FROM phones
        WHERE is_vowel GROUP BY 1
    ) u USING (utterance_id)
    WHERE NOT is_pause AND utterance_id IN (SELECT id FROM utterances WHERE speaker = ?)
), marked AS (
    SELECT *, upper(base_phone) || if(NOT is_vowel AND voicing < 0.5, 'h', '') AS symbol,
        CASE WHEN is_vowel THEN least(2, floor(1.5 * (length + loudness)))::INTEGER END AS stress,
        CASE WHEN NOT is_vowel THEN NULL
            WHEN opening > 0.25 AND closing < -0.25 THEN 'circumflex'
            WHEN opening + closing > 0.75 THEN 'upglide'
            WHEN opening + closing < -0.75 THEN 'downglide' ELSE 'sustained'
        END AS inflection,
        CASE WHEN is_vowel THEN 1 + least(3, floor(4 * height))::INTEGER END AS dot_level,
        CASE WHEN is_vowel THEN NULL WHEN length < 1 / 3 THEN 'tapped'
            WHEN length < 2 / 3 THEN 'touched' ELSE 'held'
        END AS playability
    FROM measured
)
SELECT utterance_id, position, base_phone,
    concat(symbol, stress, inflection[1], dot_level, '.' || playability[:2]),
    symbol, is_vowel, stress, inflection, dot_level, playability
FROM marked ORDER BY id
"""
"""A label such as `AE2c4` or `Zh.he`. The `h` of a consonant with little voice is in no field."""
HEADINGS = "| | values | phones | commonest | the phone's commonest | derived rule | predicted |"

Labelled = tuple[int, str, Lesseme]
"""A phone's position, its name, and its label."""


def by_other_rules(corpus: Corpus, speaker: str) -> dict[int, list[Labelled]]:
    found = defaultdict(list)
    for id, position, phone, *lesseme in corpus.rows(RULES, [speaker]):
        found[id].append((position, phone, Lesseme(*lesseme)))
    return found


def annotate(db: Path, labels: dict[int, list[Labelled]], folder: Path) -> None:
    table, inventory = folder / "labels.csv", folder / "inventory.csv"
    with table.open("w", encoding="utf-8", newline="") as file:
        rows = [(id, at, own.label) for id, phones in labels.items() for at, _, own in phones]
        csv.writer(file).writerows([("utterance_id", "position", "label"), *rows])
    with inventory.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [field.name for field in fields(Lesseme)])
        writer.writeheader()
        distinct = dict.fromkeys(own for phones in labels.values() for *_, own in phones)
        writer.writerows(map(asdict, distinct))
    subprocess.run([*CORPUS, "annotate", table, "--inventory", inventory, "--db", db], check=True)


def wanted(voice: Voice, references: Sequence[holdout.Reference], predicts: bool) -> list[Lesseme]:
    want = WantedLessemes(voice.resources.models, predicts)
    requests = (script_request(own.untimed(), voice.lang) for own in references)
    return [own.lesseme for r in requests for own in want(voice.stages.targets(r)) if own]


def scores(
    name: str,
    taught: Sequence[Labelled],
    held: Sequence[Labelled],
    derived: Sequence[Lesseme],
    predicted: Sequence[Lesseme],
) -> str:
    """A row of the table, over the held-out phones that have the field. The derived rule has
    another notation, so each of its values stands for the label that it goes with most often on
    these very phones, which flatters it."""
    overall: Counter[object] = Counter()
    by_phone: dict[str, Counter[object]] = defaultdict(Counter)
    by_rule: dict[object, Counter[object]] = defaultdict(Counter)
    for _, phone, own in taught:
        if (value := getattr(own, name)) is not None:
            overall[value] += 1
            by_phone[phone][value] += 1
    cases = [
        (value, phone, getattr(rule, name), getattr(guess, name))
        for (_, phone, own), rule, guess in zip(held, derived, predicted, strict=True)
        if (value := getattr(own, name)) is not None
    ]
    for value, _, rule, _ in cases:
        by_rule[rule][value] += 1

    def commonest(counts: Counter[object]) -> object:
        return (counts or overall).most_common(1)[0][0]

    right = [
        [
            value == own
            for own in (*map(commonest, (overall, by_phone[phone], by_rule[rule])), guess)
        ]
        for value, phone, rule, guess in cases
    ]
    shares = " | ".join(f"{100 * sum(own) / len(own):.1f}" for own in zip(*right, strict=True))
    return f"| `{name}` | {len(overall)} | {len(cases)} | {shares} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db", type=Path)
    with Corpus(parser.parse_args().db) as corpus, tempfile.TemporaryDirectory() as folder:
        speaker = corpus.choose_speaker()
        labels, ids = by_other_rules(corpus, speaker), holdout.every_tenth(corpus, speaker)
        references = holdout.references(corpus, ids, len(ids))
        held = [own for reference in references for own in labels.pop(reference.id)]
        query = "SELECT name FROM utterances WHERE id IN ?"
        with holdout.without(corpus, speaker, [n for (n,) in corpus.rows(query, [ids])]) as db:
            for step in (10, 1):
                given = dict(list(labels.items())[::step])
                annotate(db, given, Path(folder))
                with Voice(db, speaker=speaker) as voice:
                    guesses = [wanted(voice, references, predicts) for predicts in (False, True)]
                taught = [own for phones in given.values() for own in phones]
                print(f"With {len(given)} utterances labelled:", HEADINGS, sep="\n")
                print(
                    *(scores(name, taught, held, *guesses) for name in SCORED), sep="\n", flush=True
                )


if __name__ == "__main__":
    main()
