"""Showing the back-off: which level answered, with how many candidates, and by what SQL."""

from typing import Annotated

import typer

from ..options import DEFAULT_DB, At, Db, Format, Method, Speaker, TableFormat, VoiceName, Where
from ..output import print_records
from ..speech_input import Phones, SkipLts, Text, open_voice, read_requests


def candidates(
    text: Text = None,
    unit: Annotated[
        str | None, typer.Option(metavar="NAME", help="One unit: n_R, n, n-m or m-ih-n.")
    ] = None,
    phones: Phones = None,
    lookups: Annotated[
        bool,
        typer.Option("--lookups", help="List all that each level was asked, found or not."),
    ] = False,
    method: Method = None,
    where: Where = None,
    skip_lts: SkipLts = False,
    speaker: Speaker = None,
    voice_name: VoiceName = None,
    format: Format = TableFormat.table,
    at: At = None,
    db: Db = DEFAULT_DB,
) -> None:
    """Show which back-off level answers for each unit, with its count and its SQL."""
    if sum(value is not None for value in (text, unit, phones)) != 1:
        raise typer.BadParameter("give exactly one of TEXT, --unit, --phones")
    from synth.clients.back_off_report import report_candidates, unit_request

    with open_voice(db, method, speaker, voice_name, where, skip_lts, at) as voice:
        if unit is None:
            report = report_candidates(voice, list(read_requests(voice, text, None, phones, None)))
        else:
            request, halves = unit_request(voice, unit)
            report = report_candidates(voice, [request], halves)
    records = report.lookups if lookups else report.units
    if format != TableFormat.table:
        print_records(records, format)
        return
    print_records([{k: v for k, v in record.items() if k != "sql"} for record in records], format)
    for number, sql in sorted({record["query"]: record["sql"] for record in records}.items()):
        print(f"\n-- query {number}\n{sql};")
