"""Excludes each phone and diphone type that some sentences need, and speaks one that needs it.

python benchmarks/exclusion.py DB SENTENCES
"""

import argparse
from collections import Counter
from pathlib import Path

from corpusdb.formats.batch import read_batch
from corpusdb.store.sql import literal
from corpusdb.text.records import PAUSE
from synth import Voice
from synth.stages.candidates.halfphones import diphone_name, half_name, spoken_halves


def outcome(db: Path, column: str, name: str, text: str, places: list[int]) -> str:
    """The back-off levels that the report gives for the half-phones at these places."""
    with Voice(db, where=f"{column} IS DISTINCT FROM {literal(name)}") as voice:
        speech = voice.speak(text)
    if any(phone.end_s <= phone.start_s for phone in speech.phones) or not speech.samples.any():
        return "not spoken"
    if name == PAUSE:
        return ", ".join(speech.warnings)
    return ", ".join(sorted(set(speech.unit_columns["level"][places])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("db", type=Path)
    parser.add_argument("sentences", type=Path)
    args = parser.parse_args()
    needs: dict[tuple[str, str], tuple[str, list[int]]] = {}
    with Voice(args.db) as voice:
        for line in read_batch(args.sentences):
            context = next(voice.requests(line.text)).context
            for place, half in enumerate(spoken_halves(context)):
                phone, diphone = half_name(context, half)[:-2], diphone_name(context, half)
                for key in (("base_phone", phone), ("diphone", diphone)):
                    text, places = needs.setdefault(key, (line.text, []))
                    if text == line.text:
                        places.append(place)
    outcomes = Counter((key[0], outcome(args.db, *key, *need)) for key, need in needs.items())
    for (column, said), count in sorted(outcomes.items()):
        print(f"{count} types of {column}: {said}")


if __name__ == "__main__":
    main()
