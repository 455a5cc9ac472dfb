"""What the file names of VCTK, LibriTTS, LibriSpeech, TIMIT and AISHELL-3 say."""

import re
from pathlib import Path

_VCTK = re.compile(r"(?P<speaker>p\d{3}|s5)/(?P=speaker)_\d{3}(_mic\d)?")
_TIMIT = re.compile(r"(?P<speaker>[fm][a-z]{3}\d)/s[aix]\d+", re.IGNORECASE)
_SPEAKER_FOLDERS = (
    _VCTK,
    _TIMIT,
    re.compile(r"(?P<speaker>\d+)/(\d+)/(?P=speaker)[_-]\2(_\d{6}_\d{6}|-\d{4})"),
    re.compile(r"(?P<speaker>SSB\d{4})/(?P=speaker)\d{4}"),
)
_MICROPHONE = re.compile(r"(.+)_mic\d")
_NOT_A_MANIFEST = re.compile(r".*\.book\.tsv|.*label_train-set\.txt|(log|update|speaker-info)\.txt")
_SPAN = re.compile(r"(\d+) (\d+) (?=\D)")


def speaker_of(audio: Path) -> str | None:
    """Only where both its folders and its name are those of such a corpus."""
    tails = ["/".join((*audio.parts[-depth:-1], audio.stem)) for depth in (2, 3)]
    matches = (pattern.fullmatch(tail) for pattern in _SPEAKER_FOLDERS for tail in tails)
    return next((match["speaker"] for match in matches if match), None)


def without_microphone(stem: str) -> str:
    """VCTK 0.92 has p225_001_mic1 and p225_001_mic2 for the text p225_001."""
    return match[1] if (match := _MICROPHONE.fullmatch(stem)) else stem


def vctk_texts(audio: Path) -> Path | None:
    """Their folder, which lies outside a source that is one speaker's audio."""
    if len(audio.parents) > 2 and _VCTK.fullmatch(f"{audio.parent.name}/{audio.stem}"):
        return audio.parents[2] / "txt" / audio.parent.name
    return None


def is_side_table(path: Path) -> bool:
    """Those that come with these corpora and list their audio, but not with its transcripts."""
    return bool(_NOT_A_MANIFEST.fullmatch(path.name))


def without_timit_span(text: str, has_phones: bool) -> str:
    """TIMIT starts a sentence with its first and last sample."""
    if not (span := _SPAN.match(text)):
        return text
    is_span = has_phones or (span[1] == "0" and re.fullmatch(r"[1-9]\d{3,6}", span[2]))
    return text[span.end() :] if is_span else text
