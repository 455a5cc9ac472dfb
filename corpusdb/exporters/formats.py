"""The export formats by name. No writer is imported until it is asked for."""

from collections.abc import Callable
from typing import TYPE_CHECKING, cast

from corpusdb.registry import Registry

if TYPE_CHECKING:
    from corpusdb.exporters.records import ExportFormat, Writer

CLIPS = "clips"
"""Cut from the rows of a query, where the others are written from utterances."""

# Ours are records. Another package gives only a function, so that the record stays ours to change.
FORMATS: Registry["ExportFormat | Writer"] = Registry(
    "export format",
    "corpusdb.export_formats",
    cast(type, Callable),
    {
        "textgrid": "corpusdb.exporters.praat:TEXTGRID",
        "htk": "corpusdb.exporters.htk:HTK",
        "hts": "corpusdb.exporters.htk:HTS",
        "festvox": "corpusdb.exporters.festvox:FESTVOX",
        "ljspeech": "corpusdb.exporters.ljspeech:LJSPEECH",
        "kaldi": "corpusdb.exporters.kaldi:KALDI",
        "lhotse": "corpusdb.exporters.lhotse:LHOTSE",
        "parquet": "corpusdb.exporters.parquet:PARQUET",
        CLIPS: "corpusdb.exporters.clips:export_clips",
    },
)


def register_export_format(name: str, write: "Writer") -> None:
    """Let `export` write the format `name` in this process, by calling `write(export)`."""
    FORMATS.register(name, write)


def find_format(name: str) -> "ExportFormat":
    from corpusdb.exporters.records import ExportFormat

    found = FORMATS[name.lower()]
    return found if isinstance(found, ExportFormat) else ExportFormat(found)
