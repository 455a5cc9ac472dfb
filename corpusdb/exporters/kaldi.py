"""A Kaldi data folder, with the labels as CTM, and 16-bit audio, as Kaldi reads no other."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from corpusdb.errors import CorpusError
from corpusdb.exporters.names import speaker_id
from corpusdb.exporters.records import Export, ExportFormat, Utterance, require_spelling
from corpusdb.exporters.textgrid import seconds
from corpusdb.formats.labels.tiers import span
from corpusdb.formats.records import Interval
from corpusdb.timing import TIME_DECIMALS


def _sorts_by_speaker(utterances: Sequence[Utterance]) -> bool:
    """Kaldi needs the order of the ids to be an order of the speakers too."""
    speakers = [speaker_id(utterance.speaker) for utterance in _sorted(utterances)]
    return speakers == sorted(speakers)


def write(export: Export) -> None:
    folder = str(export.destination)
    if len(f"{folder}/".splitlines()) > 1:
        raise CorpusError(f"wav.scp cannot hold a path with a line break: {folder!r}")
    export = replace(export, utterances=_sorted(export.utterances))
    files: dict[str, list[str]] = {}
    spoken_by: dict[str, list[str]] = {}
    for utterance, labels, audio in export.with_audio("wav", bit_depth=16):
        require_spelling(utterance, labels, " ", "kaldi")
        speaker = speaker_id(utterance.speaker)
        spoken_by.setdefault(speaker, []).append(utterance.stem)
        for file, values in {
            "text": [utterance.text],
            "utt2spk": [speaker],
            "utt2dur": [seconds(utterance.duration_s)],
            "phones.ctm": _ctm(labels.phones),
            "words.ctm": _ctm(labels.words),
            "wav.scp": [str(export.final(audio))],
        }.items():
            files.setdefault(file, []).extend(f"{utterance.stem} {v}".rstrip() for v in values)
    export.write("spk2utt", (" ".join([speaker, *ids]) for speaker, ids in spoken_by.items()))
    for file, lines in files.items():
        if lines:
            export.write(file, lines)


def _sorted(utterances: Sequence[Utterance]) -> list[Utterance]:
    """Code points sort as UTF-8 does under LC_ALL=C."""
    return sorted(utterances, key=lambda utterance: utterance.stem)


def _ctm(tier: Sequence[Interval]) -> Iterator[str]:
    for interval in tier:
        start_s, end_s = span(interval)
        if interval.label:
            times = f"{start_s:.{TIME_DECIMALS}f} {end_s - start_s:.{TIME_DECIMALS}f}"
            yield f"1 {times} {'_'.join(interval.label.split())}"


KALDI = ExportFormat(write, accepts_stems=_sorts_by_speaker)
