"""Speech recognizers, which stand in for listeners: samples and their rate in, text out."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from corpusdb.analysis.sampling import ANALYSIS_RATE, to_analysis_rate
from corpusdb.errors import CorpusError, InputError, import_extra
from corpusdb.paths import PathName, user_path
from corpusdb.store.shards import encode_audio
from corpusdb.text.tables import base_language

Recognizer = Callable[[np.ndarray, int], str]

WHISPER_FILES = ("model.bin", "config.json", "tokenizer.json")
"""Without the last, faster-whisper would fetch another model's from the network."""
WHISPER_CODES = {"nb": "no", "cmn": "zh", "fil": "tl", "jv": "jw"}
TOKENS_PER_S, MOST_TOKENS = 25, 440
"""More than speech needs in any script, so that only a model caught in a loop is stopped."""
PEAK = 0.7


def sphinx(lang: str) -> Recognizer:
    if base_language(lang) != "en":
        raise CorpusError(
            f"the recognizer knows only English, and the corpus is in {lang!r}: use --whisper"
        )
    from pocketsphinx import Decoder

    decoder = Decoder(samprate=ANALYSIS_RATE, loglevel="FATAL")

    def hear(samples: np.ndarray, rate: int) -> str:
        decoder.reinit_feat()  # Else what it hears depends on what it heard before.
        decoder.start_utt()
        decoder.process_raw(encode_audio(_padded(samples, rate), 16), full_utt=True)
        decoder.end_utt()
        return str(decoder.hyp().hypstr) if decoder.hyp() else ""

    return hear


def whisper(name: PathName, lang: str) -> Recognizer:
    """`name` is a model's folder, a size such as `small`, or a repository on Hugging Face."""
    library, folder = import_extra("faster_whisper", "whisper"), _model_folder(name)
    if missing := [file for file in WHISPER_FILES if not (folder / file).is_file()]:
        cause = f"this is no Whisper model in CTranslate2's format: it lacks {', '.join(missing)}"
        raise InputError(folder, cause)
    try:
        model = library.WhisperModel(str(folder), device="cpu", compute_type="int8")
    except Exception as error:  # The tokenizer's library raises no narrower class.
        raise InputError(folder, f"the Whisper model cannot be loaded: {error}") from error
    code = WHISPER_CODES.get(base_language(lang), base_language(lang))
    if code not in (known := model.supported_languages):
        knows = "knows only English" if known == ["en"] else f"knows {', '.join(sorted(known))}"
        raise CorpusError(f"the corpus is in {lang!r}, and the model {name} {knows}")

    def hear(samples: np.ndarray, rate: int) -> str:
        signal = _padded(samples, rate)
        parts, _ = model.transcribe(
            signal * (PEAK / max(np.abs(signal).max(), 1e-4)),
            language=code,
            beam_size=1,
            temperature=0,
            without_timestamps=True,
            condition_on_previous_text=False,
            no_speech_threshold=None,
            max_new_tokens=min(MOST_TOKENS, TOKENS_PER_S * (len(signal) // ANALYSIS_RATE + 2)),
        )
        return " ".join(part.text.strip() for part in parts)

    return hear


def _model_folder(name: PathName) -> Path:
    from faster_whisper import available_models, download_model

    if (path := user_path(name)).is_dir():
        return path
    if path.exists():
        raise InputError(path, "give the model's folder, not a file")
    # A mistyped path must not be sent to a server as a name.
    is_repository = (
        isinstance(name, str)
        and name.count("/") == 1
        and len(path.parts) == 2
        and name[0].isalnum()
        and not path.parent.exists()
    )
    if not is_repository and name not in available_models():
        names = ", ".join(available_models())
        raise InputError(path, f"there is no such folder, and Whisper's models are {names}")
    with suppress(OSError, ValueError):
        cached = Path(download_model(name, local_files_only=True))
        if all((cached / file).is_file() for file in WHISPER_FILES):
            return cached
    try:
        return Path(download_model(name))
    except Exception as error:  # Each version of the Hub's client has errors of its own.
        reason = str(error).strip().partition("\n")[0]
        raise CorpusError(
            f"the Whisper model {name!r} is no folder here and cannot be downloaded; check the "
            f"name and the network, or give a model's folder ({reason})"
        ) from error


def _padded(samples: np.ndarray, rate: int) -> np.ndarray:
    return np.pad(to_analysis_rate(samples, rate), ANALYSIS_RATE // 5)
