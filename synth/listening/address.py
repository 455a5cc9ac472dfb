"""Where listeners reach the server."""

import re

from corpusdb.arguments import text
from corpusdb.errors import UsageError

PORT = 8766
DEFAULT_URL = f"http://127.0.0.1:{PORT}/"


def checked_url(url: str) -> str:
    if not re.fullmatch(r"https?://[^\s/#?]+(/[^\s#?]*)?", text(url, "url")):
        raise UsageError(f"the address must be like {DEFAULT_URL}, not {url!r}")
    return url.removesuffix("/") + "/"
