"""A FestVox voice folder: prompts and their utterances, audio, xlabel files and EST pitchmarks."""

from collections.abc import Iterator

import numpy as np

from corpusdb.exporters.festival_utterance import festival_utterance, quoted
from corpusdb.exporters.records import Export, ExportFormat, require_spelling
from corpusdb.exporters.textgrid import seconds
from corpusdb.formats.labels.tiers import span

XLABEL_COLOUR = 125


def write(export: Export) -> None:
    prompts = []
    # The Edinburgh Speech Tools read 24-bit samples as noise.
    for utterance, labels, _ in export.with_audio("wav", bit_depth=16):
        require_spelling(utterance, labels, " ", "festvox")
        rows = [f"{_time(span(phone)[1])} {XLABEL_COLOUR} {phone.label}" for phone in labels.phones]
        export.write(f"lab/{utterance.stem}.lab", ["#", *rows])
        marks = export.corpus.signals.pitchmarks(utterance.id)["sample"]
        export.write(f"pm/{utterance.stem}.pm", _est_track(marks / utterance.sample_rate))
        # The build stops at a label that its prompt lacks, so Festival must not make the prompts.
        prompt = festival_utterance(export.corpus, utterance.id, utterance.text)
        export.write(f"prompt-utt/{utterance.stem}.utt", prompt)
        prompts.append(f"( {utterance.stem} {quoted(utterance.text)} )")
    export.write("etc/txt.done.data", prompts)


def _time(time_s: float) -> str:
    return seconds(time_s) if time_s % 1 else f"{time_s:.1f}"


def _est_track(times_s: np.ndarray) -> Iterator[str]:
    yield from ("EST_File Track", "DataType ascii", f"NumFrames {len(times_s)}", "NumChannels 0")
    yield from ("NumAuxChannels 0", "EqualSpace 0", "BreaksPresent true", "EST_Header_End")
    yield from (f"{time_s:.6f}\t1" for time_s in times_s.tolist())


FESTVOX = ExportFormat(write)
