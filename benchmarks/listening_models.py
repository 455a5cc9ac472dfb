"""The models that stand in for listeners. Each takes float32 samples and their rate."""

import contextlib
import importlib
import sys
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from corpusdb.analysis.sampling import ANALYSIS_RATE, resample

PEAK, MARGIN_S = 0.7, 0.2
"""All speech is heard at one level and between silences, whatever its synthesizer does."""


def required(module: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        requirements = Path(__file__).with_name("requirements.txt")
        raise SystemExit(f"{error.name} is missing: pip install -r {requirements}") from error


def levelled(samples: np.ndarray, rate: int) -> np.ndarray:
    signal = resample(samples, rate, ANALYSIS_RATE)
    return np.pad(signal * (PEAK / abs(signal).max()), round(MARGIN_S * ANALYSIS_RATE))


class Moonshine:
    """The tiny English model, which comes inside its package."""

    def __init__(self) -> None:
        package = required("moonshine_voice")
        self._transcriber = package.Transcriber(
            str(Path(package.__path__[0], "assets", "tiny-en")),
            package.ModelArch.TINY,
            # With no threshold, the voice detector cannot drop or split a poor sentence.
            options={"vad_threshold": "0", "identify_speakers": "false"},
        )

    def __call__(self, samples: np.ndarray, rate: int) -> str:
        signal = levelled(samples, rate).tolist()
        heard = self._transcriber.transcribe_without_streaming(signal, ANALYSIS_RATE)
        return " ".join(line.text for line in heard.lines)


class DistillMos:
    """A predicted opinion score, from 1 to 5."""

    HOP, REACH = 320, 5
    """The samples in a frame of its convolutions, and how many frames they see to either side."""

    def __init__(self) -> None:
        self._torch = torch = required("torch")
        torch.set_num_threads(1)
        # The silence that pads a sentence makes denormal numbers, which are slow.
        torch.set_flush_denormal(True)
        # Only the package's own command needs torchaudio, which must match torch's build.
        sys.modules.setdefault("torchaudio", ModuleType("torchaudio"))
        with contextlib.redirect_stdout(sys.stderr):
            self._model = required("distillmos").ConvTransformerSQAModel().eval()
        self._convolve = self._model.cnn.forward
        self._model.cnn.forward = self._convolve_speech
        with torch.inference_mode():
            self._silence = self._convolve(torch.zeros(1, required("distillmos.sqa").SEQ_LEN))

    def __call__(self, samples: np.ndarray, rate: int) -> float:
        with self._torch.inference_mode():
            return self._model(self._torch.tensor(levelled(samples, rate)).unsqueeze(0)).item()

    def _convolve_speech(self, padded: Any) -> Any:
        """The model pads speech to 7.7 s. The padding is half the work, and its result is known."""
        frames = int(padded.nonzero()[:, 1].max()) // self.HOP + self.REACH
        if (end := (frames + self.REACH) * self.HOP) >= padded.shape[1]:
            return self._convolve(padded)
        features = self._silence.repeat(len(padded), 1, 1)
        features[..., :frames] = self._convolve(padded[:, :end])[..., :frames]
        return features


class Sphinx:
    """Unlike the one in `corpus eval`, it adapts to the voice from sentence to sentence."""

    def __init__(self) -> None:
        self._decoder = required("pocketsphinx").Decoder(samprate=ANALYSIS_RATE, loglevel="FATAL")

    def __call__(self, samples: np.ndarray, rate: int) -> str:
        # Not rounded: even the last bit changes what it hears, and the figures were taken so.
        pcm = np.int16(levelled(samples, rate) * np.iinfo(np.int16).max)
        self._decoder.start_utt()
        self._decoder.process_raw(pcm.tobytes(), full_utt=True)
        self._decoder.end_utt()
        return best.hypstr if (best := self._decoder.hyp()) else ""
