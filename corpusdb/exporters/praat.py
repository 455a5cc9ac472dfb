"""A TextGrid beside each WAV file."""

from dataclasses import replace

from corpusdb.exporters.records import Export, ExportFormat
from corpusdb.exporters.textgrid import write_textgrid
from corpusdb.formats.labels.tiers import span
from corpusdb.formats.records import Interval, Labels

STRESS_MARKS = {1: "ˈ", 2: "ˌ"}


def write(export: Export, subfolder: str = "") -> None:
    for utterance, labels, audio in export.with_audio(subfolder):
        tiers = {
            "utterance": [Interval(utterance.text, 0.0, utterance.duration_s)],
            "words": labels.words,
            "syllables": marked_syllables(labels),
            "phones": labels.phones,
        }
        # Supplied labels may pass the end of the audio a little.
        end_s = max(utterance.duration_s, span(labels.phones[-1])[1])
        write_textgrid(audio.with_suffix(".TextGrid"), tiers, end_s)


def marked_syllables(labels: Labels) -> list[Interval]:
    """With stress before the phones, and tone after them."""
    return [
        replace(s, label=f"{STRESS_MARKS.get(s.stress or 0, '')}{s.label}{s.tone or ''}")
        for s in labels.syllables
    ]


TEXTGRID = ExportFormat(write, allows_spaces=True)
