"""Which of users' names can be file names, on Linux, macOS and Windows alike."""

import hashlib
import re
from pathlib import Path

MAX_NAME_BYTES = 200
"""Leaves room for an extension within the usual 255."""

VIDEO_SUFFIXES = (
    ".webm", ".mp4", ".m4v", ".mov", ".mkv", ".avi", ".wmv", ".flv", ".3gp", ".ogv", ".mpg",
    ".mpeg", ".mts", ".m2ts",
)  # fmt: skip
AUDIO_SUFFIXES = (
    ".wav", ".wave", ".flac", ".aiff", ".aif", ".sph", ".nist", ".au", ".caf", ".w64",
    ".ogg", ".oga", ".opus", ".mp3", ".m4a", ".m4b", ".aac", ".mka", ".weba", ".wma", ".ac3",
    ".amr", *VIDEO_SUFFIXES,
)  # fmt: skip
"""Best first. Those after MP3 need the `av` extra."""

_FORBIDDEN = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|\ud800-\udfff]|^[. ]|[. ]\Z')
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|\Z)", re.IGNORECASE)


def is_safe_filename(name: str) -> bool:
    """Whether `name` makes one plain, visible file inside whatever folder it is joined to."""
    return (
        not _FORBIDDEN.search(name)
        and not _DEVICE.match(name)
        and 0 < len(name.encode()) <= MAX_NAME_BYTES
    )


def safe_relative_path(name: str) -> Path:
    """A path, without extension, that stays inside its folder. "/" in `name` makes sub-folders.

    Safe parts are kept. Others are mended and given a digest, so that names stay distinct.
    """
    return Path(*(part if is_safe_filename(part) else _mend(part) for part in name.split("/")))


def without_audio_suffix(name: str) -> str:
    return name.rpartition(".")[0] if name.lower().endswith(AUDIO_SUFFIXES) else name


def _mend(part: str) -> str:
    digest = hashlib.sha256(part.encode(errors="surrogatepass")).hexdigest()[:8]
    stem = _FORBIDDEN.sub("_", part).replace(".", "_").encode()[: MAX_NAME_BYTES - 9]
    return f"{stem.decode(errors='ignore')}-{digest}"
