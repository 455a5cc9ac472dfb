"""Explaining which units were chosen."""

from corpusdb.errors import CorpusError

from ..options import (
    DEFAULT_DB,
    At,
    Db,
    Format,
    Method,
    Speaker,
    TableFormat,
    VoiceName,
    Where,
)
from ..output import CONSOLE, print_records
from ..speech_input import (
    LabelFile,
    Phones,
    SkipLts,
    Target,
    Text,
    TextFile,
    open_voice,
    read_requests,
    require_one,
)

BRIEF_COLUMNS = ("utterance_id", "first_halfphone_id", "last_halfphone_id", "out_end_s", "is_join")
"""Left out of the table for people, which is wide enough without them."""


def explain(
    text: Text = None,
    file: TextFile = None,
    phones: Phones = None,
    labels: LabelFile = None,
    target: Target = None,
    method: Method = None,
    where: Where = None,
    skip_lts: SkipLts = False,
    speaker: Speaker = None,
    voice_name: VoiceName = None,
    format: Format = TableFormat.table,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """List the units chosen for a text, with their sources, back-off levels and costs."""
    require_one(TEXT=text, file=file, phones=phones, labels=labels)
    records = []
    with open_voice(db, method, speaker, voice_name, where, skip_lts, at) as voice:
        if not voice.method.candidates:
            raise CorpusError(f"the method {voice.method.name} selects no units")
        requests = read_requests(voice, text, file, phones, labels, target)
        for part in voice.speak_plans(voice.plans(requests)):
            records += part.speech.units.to_pylist()
            for warning in part.speech.warnings:
                CONSOLE.warn(warning)
    if format == TableFormat.table:
        records = [
            {
                name.removeprefix("cost_"): round(value, 2) if isinstance(value, float) else value
                for name, value in record.items()
                if name not in BRIEF_COLUMNS
            }
            for record in records
        ]
    print_records(records, format)
