"""HTK label files, with plain or with HTS full-context names."""

import re
from collections.abc import Iterator, Sequence

from corpusdb.exporters.contexts import full_contexts
from corpusdb.exporters.records import Export, ExportFormat, Utterance, require_spelling
from corpusdb.formats.labels.htk import HTK_UNITS_PER_S
from corpusdb.formats.labels.tiers import span
from corpusdb.formats.records import Interval

# Besides separators and quotes, a name that is a number would be taken for a score.
_ESCAPED = re.compile(r"""[\s"\\]|^'|^[-+\d](?=[\d.,]*$)""")


def write_htk(export: Export) -> None:
    words = ["#!MLF!#"]
    for utterance, labels, _ in export.with_audio():
        export.write(f"{utterance.stem}.lab", _lines(labels.phones))
        _write_text(export, "", utterance)
        if named := [word for word in labels.words if word.label]:
            words += [f'"*/{utterance.stem}.lab"', *_lines(named), "."]
    if words[1:]:
        export.write("words.mlf", words)


def write_hts(export: Export) -> None:
    for utterance, labels, _ in export.with_audio("wav"):
        require_spelling(utterance, labels, "+", "hts")
        names = full_contexts(export.corpus, utterance.id)
        timed = [Interval(name, *span(p)) for name, p in zip(names, labels.phones, strict=True)]
        export.write(f"full/{utterance.stem}.lab", _lines(timed))
        export.write(f"mono/{utterance.stem}.lab", _lines(labels.phones))
        _write_text(export, "txt/", utterance)


def _write_text(export: Export, folder: str, utterance: Utterance) -> None:
    if utterance.text:
        export.write(f"{folder}{utterance.stem}.txt", [utterance.text])


def _lines(tier: Sequence[Interval]) -> Iterator[str]:
    for interval in tier:
        start, end = (round(time * HTK_UNITS_PER_S) for time in span(interval))
        yield f"{start} {end} {_ESCAPED.sub(_octal, interval.label)}"


def _octal(match: re.Match[str]) -> str:
    return "".join(f"\\{byte:03o}" for byte in match[0].encode())


HTK = ExportFormat(write_htk)
HTS = ExportFormat(write_hts)
