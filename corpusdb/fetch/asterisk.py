"""Turn Asterisk's G.722 prompts and their untidy transcript into the LJSpeech layout."""

import io
import re
from pathlib import Path

import numpy as np
import soundfile
from G722 import G722

from corpusdb.errors import CorpusError
from corpusdb.formats.textfile import read_lines
from corpusdb.progress import Progress

RATE = 16_000
_BIT_RATE = 64_000
_NOT_SPEECH = re.compile(r"silence/.*|beep(err)?|.*-2tone|confbridge-(join|leave)|tt-monkeys")
_NOTE = re.compile(r"\[[^\]]*\]|\([^)]*\)|<[^>]*>")


def convert(unpacked: Path, folder: Path, lang: str, progress: Progress) -> None:
    transcript = min(unpacked.rglob(f"core-sounds-{lang}.txt*"), default=None)
    sounds = sorted(unpacked.rglob("*.g722"))
    if transcript is None or not sounds:
        raise CorpusError("the download lacks the Asterisk prompts or their transcript")
    root = min((sound.parent for sound in sounds), key=lambda parent: len(parent.parts))
    texts = _read_transcript(transcript, lang)
    (folder / "wavs").mkdir(parents=True)
    rows: dict[str, str] = {}
    for sound in progress.track(sounds, "Decoding", len(sounds)):
        prompt = sound.relative_to(root).with_suffix("").as_posix()
        text, data = texts.get(prompt.casefold()), sound.read_bytes()
        if not text or not data or _NOT_SPEECH.fullmatch(prompt):
            continue
        name = prompt.replace("/", "-")
        while name.casefold() in rows:
            name += "_"
        rows[name.casefold()] = f"{name}|{text}\n"
        samples = np.asarray(G722(RATE, _BIT_RATE).decode(data), dtype=np.int16)
        wav = io.BytesIO()
        soundfile.write(wav, samples, RATE, format="WAV")
        (folder / "wavs" / f"{name}.wav").write_bytes(wav.getvalue())
    (folder / "metadata.csv").write_text("".join(rows.values()), encoding="utf-8")


def _read_transcript(path: Path, lang: str) -> dict[str, str]:
    texts: dict[str, str] = {}
    for _, line in read_lines(path, lang):
        prompt, colon, text = line.partition(":")
        if colon and not line.startswith(";"):
            # The Spanish list gives digits/0 twice, and the first is right.
            texts.setdefault(prompt.strip().casefold(), _tidy(text, lang))
    return texts


def _tidy(text: str, lang: str) -> str:
    """What is said, or "" if nothing is."""
    text = _NOTE.sub(" ", text).replace("|", " ")
    if lang == "en":
        text = text.replace("#", " pound ").replace("*", " star ")
    # Dots at either end only show that the prompt is joined to another.
    text = re.sub(r"^(\.{3,}|…)|(\.{3,}|…)$", "", " ".join(text.split())).strip()
    return re.sub(r" (?=[.,](?: |$))", "", text) if re.search(r"\w", text) else ""
