"""Make the folders `train` and `heldout` from a published reading of the ARCTIC prompts.

python benchmarks/arctic_split.py SOURCE FOLDER [--texts-from SOURCE]

Every tenth prompt is held out. Of several takes, the last is used. Both folders have the LJSpeech
layout, with 16 kHz mono FLAC. The last line says whether they are those of docs/quality.md.
"""

import argparse
import hashlib
import re
from itertools import pairwise
from pathlib import Path

import numpy as np
import soundfile
import soxr
from measuring import run, warn
from sentence_lists import write_sentences

from corpusdb.analysis.sampling import ANALYSIS_RATE
from corpusdb.errors import InputError
from corpusdb.formats.audio import read_audio
from corpusdb.formats.layouts import read_source
from corpusdb.store.shards import encode_audio

TAKE = re.compile(r"(arctic_[ab]\d{4})(?:_(\d+))?")
"""Kathleen's takes have the time of recording after the prompt's name."""
PROMPTS_IN_A, HELD_OUT_EVERY = 593, 10
MEASURED = {
    "Kathleen": ("9d749d4637cf1f46", "48ea8a045cda0470"),
    "bdl": ("397bc3c041fe9198", "6cf0c911ef5fffe3"),
}
"""The digests of the recordings' lengths, and of their texts."""


def is_held_out(prompt: str) -> bool:
    """By its number and not by its place in the source, where a gap would shift all later ones."""
    return (int(prompt[-4:]) + PROMPTS_IN_A * (prompt[-5] == "b")) % HELD_OUT_EVERY == 0


def last_takes(source: Path) -> dict[str, tuple[Path, str | None]]:
    """The audio file of each prompt, and its text if the source has one."""
    texts = {recording.audio.stem: recording.text for recording in read_source(source).recordings}
    files = [path for path in source.rglob("arctic_*") if path.suffix in (".wav", ".flac")]
    takes = sorted(
        (name[1], int(name[2] or 0), path) for path in files if (name := TAKE.fullmatch(path.stem))
    )
    if not takes:
        raise InputError(source, "there is no recording with a name such as arctic_a0001.wav")
    for earlier, later in pairwise(takes):
        if earlier[:2] == later[:2]:
            raise InputError(later[2], f"{earlier[2]} is the same take; name one speaker's folder")
    return {prompt: (path, texts.get(path.stem)) for prompt, _, path in takes}


def convert(take: Path, flac: Path) -> int:
    """Gives the number of samples."""
    audio = read_audio(take)
    samples = audio.samples.astype(float)
    if audio.rate != ANALYSIS_RATE:
        samples = soxr.resample(samples, audio.rate, ANALYSIS_RATE, "VHQ")
    flac.parent.mkdir(parents=True, exist_ok=True)
    soundfile.write(flac, np.frombuffer(encode_audio(samples, 16), "<i2"), ANALYSIS_RATE)
    return len(samples)


def digest(values: dict[str, object]) -> str:
    lines = (" ".join(f"{name} {value}".split()) for name, value in sorted(values.items()))
    return hashlib.sha256("\n".join(lines).encode()).hexdigest()[:16]


def verdict(lengths: dict[str, int], texts: dict[str, str]) -> str:
    for speaker, digests in MEASURED.items():
        same = digest(lengths) == digests[0], digest(texts) == digests[1]
        if all(same):
            return f"The texts and the recordings' lengths are those of {speaker} in the docs."
        if same[0]:
            return f"The lengths are those of {speaker} in the docs, but a text differs."
    return "These are not quite the recordings of either speaker in the docs."


def split(source: Path, folder: Path, texts_from: Path | None = None) -> str:
    if folder.exists() and any(folder.iterdir()):
        raise InputError(folder, "the folder must be new or empty")
    spare = {name: text for name, (_, text) in last_takes(texts_from).items()} if texts_from else {}
    parts: dict[str, dict[str, str]] = {"train": {}, "heldout": {}}
    lengths = {}
    for prompt, (take, own_text) in last_takes(source).items():
        if not (text := own_text or spare.get(prompt)):
            warn(f"{take} has no text, and is left out; see --texts-from")
            continue
        part = "heldout" if is_held_out(prompt) else "train"
        parts[part][prompt] = text
        lengths[prompt] = convert(take, folder / part / "wavs" / f"{prompt}.flac")
    for part, texts in parts.items():
        if texts:
            write_sentences(folder / part / "metadata.csv", texts)
        print(f"{folder / part}: {len(texts)} utterances")
    return verdict(lengths, parts["train"] | parts["heldout"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", type=Path)
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--texts-from", type=Path, metavar="SOURCE", help="another reading, for missing texts"
    )
    args = parser.parse_args()
    print(split(args.source, args.folder, args.texts_from))


if __name__ == "__main__":
    run(main)
