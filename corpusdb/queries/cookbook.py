"""Example queries, for the manual and the workbench."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Recipe:
    title: str
    sql: str
    """Where its rows are stretches of speech, they have `utterance_id`, `start_s` and `end_s`."""


def recipes() -> list[Recipe]:
    text = Path(__file__).with_suffix(".sql").read_text(encoding="utf-8")
    blocks = (block.removeprefix("-- ").partition("\n") for block in text.strip().split("\n\n"))
    return [Recipe(title, sql) for title, _, sql in blocks]
