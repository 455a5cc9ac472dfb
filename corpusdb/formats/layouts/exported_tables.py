"""The tables of our own Parquet export, whose ids are row numbers and name no audio."""

from contextlib import suppress
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.tables.objects import Values, is_parquet, open_parquet, read_parquet

UTTERANCES = "utterances.parquet"
_OWN_COLUMNS = {"id", "name", "speaker", "text", "offset_s", "file"}


def is_exported_table(path: Path) -> bool:
    if is_parquet(path) and (utterances := path.with_name(UTTERANCES)).is_file():
        with suppress(InputError), open_parquet(utterances) as file:
            return _OWN_COLUMNS.issubset(file.schema_arrow.names) and path.stem != "metadata"
    return False


def is_spare_table(path: Path) -> bool:
    """The TextGrids say all that ingest needs. Without them, `utterances` gives the texts."""
    if not is_exported_table(path):
        return False
    return path.name != UTTERANCES or any(path.parent.glob("wav/*.TextGrid"))


def manifest_rows(path: Path) -> Values:
    """Of any Parquet table that names its audio."""
    if not is_exported_table(path):
        return read_parquet(path)
    if path.name != UTTERANCES:
        raise InputError(path, "this is one table of an export; give its folder as the source")
    return [
        (number, {"audio": row["file"], "text": row["text"], "speaker": row["speaker"]})
        for number, row in read_parquet(path)
    ]
