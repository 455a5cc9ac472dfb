"""Getting started: public recordings, and a tour."""

from pathlib import Path
from typing import Annotated

import typer

from ..output import CONSOLE, note

DEMO_DATASET = "asterisk-en"
DEMO_QUERIES = {
    "The longest vowels, on average": """
SELECT phone, count, mean_duration_s, mean_f0 FROM phone_stats
WHERE phone IN (SELECT base_phone FROM phones WHERE is_vowel)
ORDER BY mean_duration_s DESC LIMIT 5""",
    "Vowels lengthen under stress and at the end of a phrase": """
SELECT stress > 0 AS stressed, syllable_in_phrase = phrase_syllables - 1 AS phrase_final,
    count(*) AS vowels, round(1000 * avg(duration_s)) AS mean_ms
FROM phones WHERE is_vowel GROUP BY ALL ORDER BY ALL""",
    "The pitch of the word 'please', from its frames": """
SELECT floor(4 * (f.time_s - w.start_s) / w.duration_s)::INT + 1 AS quarter,
    round(median(f.f0)) AS hz
FROM words w JOIN frames f
    ON f.utterance_id = w.utterance_id AND f.time_s >= w.start_s AND f.time_s < w.end_s
WHERE w.word = 'please' AND f.f0 > 0 GROUP BY ALL ORDER BY ALL""",
    "What was flagged as doubtful": """
SELECT kind, count(*) AS phones FROM flags GROUP BY ALL ORDER BY phones DESC, kind""",
}


def fetch(
    name: Annotated[str, typer.Argument(help="Such as asterisk-en, arctic-slt or ljspeech.")],
    directory: Annotated[Path, typer.Argument(metavar="DIR", help="Where to put it.")],
) -> None:
    """Download a public corpus, ready to ingest."""
    from corpusdb.fetch import fetch as download

    fetched = download(name, directory, CONSOLE)
    note(fetched.credit)
    print(fetched.path)
    note(f"Next: corpus ingest {fetched.path} --lang {fetched.lang}")


def demo(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to work.")] = Path("corpus-demo"),
) -> None:
    """Build a voice from public telephone prompts, query it, and make it say new ones."""
    from importlib.resources import as_file, files

    from corpusdb.fetch import fetch as download
    from corpusdb.overwriting import check_outputs

    from .ingest import ingest
    from .speak import synth
    from .sql import sql

    db, recordings, speech = out / "corpus.db", out / "recordings", out / "speech"
    check_outputs([recordings, speech])
    fetched = download(DEMO_DATASET, recordings, CONSOLE)
    print(f"{fetched.credit}\n\n$ corpus ingest {fetched.path} --db {db}", flush=True)
    ingest(fetched.path, db=db)
    for title, query in DEMO_QUERIES.items():
        print(f'\n# {title}\n$ corpus sql --db {db} "{query.strip()}"')
        sql(query, db=db)
    with as_file(files("corpusdb.data") / "demo-prompts.txt") as prompts:
        print(f"\n# New prompts, which are not among the recordings\n{prompts.read_text('utf-8')}")
        synth(out=speech, batch=prompts, db=db)
    print(f'\nNow try: corpus synth "Your own words." --out own.wav --db {db}')
