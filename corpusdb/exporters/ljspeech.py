"""LJSpeech: `id|text|normalized text`, and a folder of audio."""

from corpusdb.errors import CorpusError
from corpusdb.exporters.records import Export, ExportFormat


def write(export: Export) -> None:
    if untold := [utterance.name for utterance in export.utterances if not utterance.text]:
        raise CorpusError(
            f"ljspeech needs transcripts, and {untold[0]!r} has none; "
            """leave such utterances out with --where "text != ''\""""
        )
    rows = []
    for utterance, _, _ in export.with_audio("wavs"):
        text = _cell(utterance.text)
        rows.append(f"{utterance.stem}|{text}|{text}")
    export.write("metadata.csv", rows)


def _cell(text: str) -> str:
    """Most readers only split at `|`, so nothing else is quoted."""
    return '"' + text.replace('"', '""') + '"' if "|" in text else text


LJSPEECH = ExportFormat(write, allows_spaces=True)
