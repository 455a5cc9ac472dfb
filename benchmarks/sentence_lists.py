"""Lists of sentences, one `id|text` a line."""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from measuring import warn

from corpusdb.errors import InputError
from corpusdb.formats.batch import read_batch

SENTENCES = Path(__file__).with_name("sentences")


def count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"{text!r} is not a count")
    return int(text)


def read_sentences(path: Path, first: int | None = None) -> dict[str, str]:
    """Texts by id. A corpus's metadata.csv will do."""
    lines = read_batch(path, warn=warn)[: first or None]
    for line in lines:
        if line.error:
            raise InputError(path, line.error, line.line)
    return {line.name: line.text for line in lines}


def write_sentences(path: Path, texts: dict[str, str]) -> Path:
    path.write_text("".join(f"{id}|{text}\n" for id, text in texts.items()), "utf-8")
    return path


@contextmanager
def sentence_file(texts: dict[str, str]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield write_sentences(Path(folder, "sentences.txt"), texts)
