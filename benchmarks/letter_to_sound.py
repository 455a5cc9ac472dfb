"""Accuracy and cost of letter-to-sound on a tenth of CMUdict that it is not trained on.

python benchmarks/letter_to_sound.py [--words N]
"""

import argparse
import time
import zlib
from collections import defaultdict

from corpusdb.text.english import cmu
from corpusdb.text.english.language import English
from corpusdb.text.english.morphology import derive
from corpusdb.text.letter_to_sound.training import train
from corpusdb.text.records import Pronunciation

ENGLISH = English({})


def is_held_out(word: str) -> bool:
    return zlib.crc32(word.encode()) % 10 == 0


def phones(form: Pronunciation) -> list[str]:
    """Stress aside: ax is only the unstressed ah."""
    return [phone.replace("ax", "ah") for syllable in form for phone in syllable.phones]


def primary(form: Pronunciation) -> list[bool]:
    return [syllable.stress == 1 for syllable in form]


def trained_word(word: str, is_verb: bool) -> Pronunciation:
    return () if is_held_out(word) else ENGLISH.stem(word, is_verb)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--words", type=int, help="score only about this many held-out words")
    limit = parser.parse_args().words

    started = time.process_time()
    entries = [entry for entry in cmu.entries() if entry[0].replace("'", "").isalpha()]
    model = train(entry for entry in entries if not is_held_out(entry[0]))
    print(f"training: {time.process_time() - started:.1f} CPU s")
    print(f"model: {sum(array.nbytes for array in model) / 1e6:.0f} MB")

    words = sorted({word for word, _ in entries if is_held_out(word)})
    words = words[:: max(1, len(words) // (limit or len(words)))]
    started = time.process_time()
    guesses = {word: model.pronounce(word, "en") for word in words}
    print(f"a word: {(time.process_time() - started) / len(words) * 1000:.1f} CPU ms")

    right: dict[str, list[int]] = defaultdict(lambda: [0, 0])
    for word, guess in guesses.items():
        forms = {"model alone": guess, "listed parts first": derive(word, trained_word) or guess}
        for name, form in forms.items():
            matches = [f for f in cmu.look_up(word, True) if phones(f) == phones(form)]
            right[name][0] += bool(matches)
            right[name][1] += any(primary(f) == primary(form) for f in matches)
    for name, (plain, stressed) in right.items():
        print(
            f"{name}: {plain / len(words):.1%} of {len(words):,} words right, "
            f"{stressed / len(words):.1%} with primary stress"
        )


if __name__ == "__main__":
    main()
