"""Loading Whisper, with a model of random weights that is small enough to make here."""

import sys

import numpy as np
import pytest

from corpusdb import CorpusError
from synth.evaluation.recognizers import whisper

WIDTH = 8


def tiny_model(folder, is_multilingual):
    import tokenizers
    from ctranslate2.specs import WhisperSpec, model_spec

    special = "endoftext startoftranscript en es translate transcribe startoflm startofprev"
    tokens = [f"<|{name}|>" for name in f"{special} nospeech notimestamps".split()]
    # CTranslate2 takes a model with this many tokens for a multilingual one.
    words = 51865 - len(tokens) if is_multilingual else 20
    tokens = [*(f"w{n}" for n in range(words - 1)), "" if is_multilingual else "w", *tokens]
    shapes = {
        "conv1/weight": (WIDTH, 80, 3),
        "conv2/weight": (WIDTH, WIDTH, 3),
        "encodings": (1500, WIDTH),
        "embeddings/weight": (len(tokens), WIDTH),
        "projection/weight": (len(tokens), WIDTH),
        "self_attention/linear_0/weight": (3 * WIDTH, WIDTH),
        "/attention/linear_1/weight": (2 * WIDTH, WIDTH),
        "weight": (WIDTH, WIDTH),
        "": (WIDTH,),
    }
    spec, random = WhisperSpec(1, 1, 1, 1), np.random.default_rng(0)

    def fill(layer, name, value):
        if value is None or name.endswith(("encodings", "conv1/bias", "conv2/bias")):
            shape = next(shape for end, shape in shapes.items() if name.endswith(end))
            setattr(layer, name.rpartition("/")[2], random.normal(size=shape).astype(np.float32))

    model_spec.visit_spec(spec, fill)
    spec.register_vocabulary(tokens)
    spec.config.suppress_ids, spec.config.suppress_ids_begin = [], []
    spec.validate()
    spec.optimize()
    spec.save(str(folder))
    vocabulary = tokenizers.models.WordLevel({t: n for n, t in enumerate(tokens)}, unk_token="w0")
    tokenizers.Tokenizer(vocabulary).save(str(folder / "tokenizer.json"))
    return folder


def test_a_model_that_never_stops_is_cut_short_and_says_the_same_each_time(tmp_path):
    hear = whisper(tiny_model(tmp_path, True), "es-MX")
    sound = np.sin(np.arange(4000, dtype=np.float32))
    heard = hear(sound, 8000)
    assert 0 < len(heard.split()) <= 50
    assert hear(sound, 8000) == heard
    with pytest.raises(CorpusError, match=r"is in 'xh', and the model .* knows af, "):
        whisper(tmp_path, "xh")


def test_a_model_that_cannot_serve_is_refused(tmp_path):
    with pytest.raises(CorpusError, match="knows only English"):
        whisper(tiny_model(tmp_path, False), "es")
    (tmp_path / "model.bin").write_bytes(b"")
    with pytest.raises(CorpusError, match="cannot be loaded"):
        whisper(tmp_path, "en")
    (tmp_path / "tokenizer.json").unlink()
    with pytest.raises(CorpusError, match=r"lacks tokenizer\.json"):
        whisper(tmp_path, "en")
    with pytest.raises(CorpusError, match="not a file"):
        whisper(tmp_path / "model.bin", "en")


def test_a_missing_model_or_extra_is_explained(tmp_path, monkeypatch):
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_OFFLINE", True)
    monkeypatch.setattr("huggingface_hub.constants.HF_HUB_CACHE", str(tmp_path))
    monkeypatch.setattr("huggingface_hub.constants.ENDPOINT", "http://127.0.0.1:9")
    for name in ("smal", "./small", str(tmp_path / "none")):
        with pytest.raises(CorpusError, match=r"no such folder, and Whisper's models are .*small"):
            whisper(name, "en")
    with pytest.raises(CorpusError, match="cannot be downloaded"):
        whisper("small", "en")
    monkeypatch.setitem(sys.modules, "faster_whisper", None)
    with pytest.raises(CorpusError, match="the 'whisper' extra"):
        whisper("small", "en")
