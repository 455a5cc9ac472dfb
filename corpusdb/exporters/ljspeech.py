"""LJSpeech: `id|text|normalized text`, and a folder of audio."""

from corpusdb.errors import CorpusError
from corpusdb.exporters.records import Export, ExportFormat


def write(export: Export) -> None:
    if untold := [utterance.name for utterance in export.utterances if not utterance.text]:
        raise CorpusError(
            f"ljspeech needs transcripts, and {untold[0]!r} has none; "
            """leave such utterances out with --where "text != ''\""""
        )
    # Piper reads CSV, and others only split at `|`. Both read a file that needs no quoting.
    is_csv = any("|" in own.text or own.text.startswith('"') for own in export.utterances)
    rows = []
    for utterance, _, _ in export.with_audio("wavs"):
        text = _csv_cell(utterance.text) if is_csv else utterance.text
        rows.append(f"{utterance.stem}|{text}|{text}")
    export.write("metadata.csv", rows)


def _csv_cell(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if "|" in text or '"' in text else text


LJSPEECH = ExportFormat(write, allows_spaces=True)
