"""Synthetic recordings from eSpeak NG, so that tests need no download."""

import ctypes
import subprocess
import sys
from pathlib import Path

import numpy as np
import soundfile

SENTENCES = (
    "The quick brown fox jumps over the lazy dog.",
    "She sells fresh fish, and he buys cheap cheese.",
    "Would you like a cup of hot coffee?",
    "A young boy found the missing treasure.",
    "They think the weather will change on Thursday.",
    "Please put the good book on my wooden shelf.",
    "How much time do we have, my friend?",
    "George enjoys singing loud songs at night.",
    "We saw five birds near the old garden wall.",
    "Bring me a glass of water and some bread.",
    "The usual noise of the town woke her early.",
    "Seven black cats sat in a row, and slept.",
    "I made a mint sauce with a coin in it.",
    "Nothing is better than a long walk home.",
    "Her father paid for the blue and yellow van.",
    "Keep your hands off that sharp metal edge.",
)
RATE = 16000


def write_source(folder, texts=SENTENCES):
    """An LJSpeech folder with the utterances u00, u01 and so on."""
    (folder / "wavs").mkdir(parents=True)
    lines = "".join(f"u{number:02d}|{text}\n" for number, text in enumerate(texts))
    (folder / "metadata.csv").write_text(lines, encoding="utf-8")
    # eSpeak keeps global state, which the front end's tests also use.
    subprocess.run([sys.executable, __file__, str(folder)], check=True)
    return folder


def _record(folder):
    import espeakng_loader
    import soxr

    espeak = ctypes.CDLL(espeakng_loader.get_library_path())
    rate = espeak.espeak_Initialize(2, 0, espeakng_loader.get_data_path().encode(), 0)
    chunks = []

    @ctypes.CFUNCTYPE(ctypes.c_int, ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.c_void_p)
    def collect(samples, count, events):
        if count:
            chunks.append(np.ctypeslib.as_array(samples, (count,)) / 40000)
        return 0

    espeak.espeak_SetSynthCallback(collect)
    espeak.espeak_SetVoiceByName(b"en-us")
    espeak.espeak_SetParameter(1, 150, 0)
    noise = np.random.default_rng(0)
    for line in (folder / "metadata.csv").read_text(encoding="utf-8").splitlines():
        name, text = line.split("|")
        chunks.clear()
        espeak.espeak_Synth(text.encode(), ctypes.c_size_t(len(text) + 1), 0, 1, 0, 1, None, None)
        speech = np.pad(soxr.resample(np.concatenate(chunks), rate, RATE), RATE // 5)
        speech += noise.normal(0, 3e-4, len(speech))
        soundfile.write(folder / "wavs" / f"{name}.wav", speech, RATE, "PCM_16")


if __name__ == "__main__":
    _record(Path(sys.argv[1]))
