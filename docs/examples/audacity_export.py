"""An export format: each WAV file with its words as an Audacity label track."""

import corpusdb


def write(export: corpusdb.Export) -> None:
    for utterance, labels, _ in export.with_audio():
        lines = [f"{word.start_s:.6f}\t{word.end_s:.6f}\t{word.label}" for word in labels.words]
        export.write(f"{utterance.stem}.txt", lines)
