"""Listening tests of beeps, each of which tells its system and its sentence by its length."""

import numpy as np
import soundfile

import synth
from corpusdb.store.corpus import Corpus

RATE = 16_000
STEP = 160
TEXTS = [
    *("The red boat sank.", "A knight ate pears.", "We sold four cups."),
    *("Dogs chase the mail.", "Rain fell all week.", "She wrote to him."),
]


def beeps(folder, systems, sentences):
    """Gives the options that make a test of them."""
    folder.mkdir(exist_ok=True)
    lines = "".join(f"s{n}|{text}\n" for n, text in enumerate(TEXTS[:sentences]))
    (folder / "texts.txt").write_text(lines, encoding="utf-8")
    for number, system in enumerate(systems):
        (folder / system).mkdir()
        for sentence in range(sentences):
            length = STEP * (1 + number * len(TEXTS) + sentence)
            beep = np.sin(np.arange(length) * np.pi / 8) / (2 + 9 * number)
            soundfile.write(folder / system / f"s{sentence}.wav", beep, RATE)
    return {"folder": [folder / own for own in systems], "sentences": folder / "texts.txt"}


def beep_of(length, silence_s):
    """The number of its system, and of its sentence."""
    return divmod(round((length - 2 * silence_s * RATE) / STEP) - 1, len(TEXTS))


def keys(db, test, listeners):
    links = synth.invite_listeners(db, test, listeners)["link"].to_pylist()
    return [link.partition("#")[2] for link in links]


def rows(db, query):
    with Corpus(db) as corpus:
        return corpus.records(query)
