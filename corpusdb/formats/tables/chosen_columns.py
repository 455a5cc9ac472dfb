"""`--columns`: what the user says that the columns of a table hold."""

from dataclasses import dataclass
from pathlib import Path

from corpusdb.errors import InputError, UsageError
from corpusdb.formats.tables.headings import (
    TIMES,
    UNITS,
    Columns,
    base_role,
    heading_key,
    with_unit,
)

ROLES = (
    "id", "audio", "text", "speaker", *TIMES,
    *(f"{time}_{unit}" for time in TIMES for unit in UNITS),
    "channel", "channel_from_0", "channel_from_1",
)  # fmt: skip
_UNUSED = ("-", "_", "", "skip", "ignore", "none")
_SYNONYMS = {"name": "id", "file": "audio", "path": "audio"}


@dataclass(frozen=True)
class ChosenColumns:
    places: dict[str, int | str | None]
    """For each role, a column from 0, a heading, or None if no column has it."""
    count: int = 0
    """How many columns were listed in order. With 0, the other roles are found as usual."""

    @property
    def headings(self) -> set[str]:
        return {heading_key(place) for place in self.places.values() if isinstance(place, str)}

    def applied_to(self, found: Columns, path: Path, headings: list[str], width: int) -> Columns:
        """`found`, with the user's word in place of whatever it contradicts."""
        given = {
            role: [self._column(place, path, headings, width)]
            for role, place in self.places.items()
            if place is not None
        }
        if headings:
            given = {with_unit(role, headings[own[0]]): own for role, own in given.items()}
        taken = {at for (at,) in given.values()}
        others = {
            role: [at for at in places if at not in taken]
            for role, places in found.items()
            if not self.settles(role)
        }
        return {role: places for role, places in others.items() if places} | given

    def settles(self, role: str) -> bool:
        return bool(self.count) or base_role(role) in map(base_role, self.places)

    def _column(self, place: int | str, path: Path, headings: list[str], width: int) -> int:
        keys = list(map(heading_key, headings))
        if isinstance(place, int):
            if place < width:
                return place
            raise InputError(path, f"--columns names column {place + 1}, but there are {width}")
        if heading_key(place) in keys:
            return keys.index(heading_key(place))
        known = f"they are {', '.join(headings)}" if headings else "give its number instead"
        raise InputError(
            path, f"--columns names {place!r}, but no column has that heading; {known}"
        )


def parse_columns(written: str | None) -> ChosenColumns | None:
    """`id,-,text` lists the columns in order. `text=Script,speaker=3` names some of them."""
    if written is None:
        return None
    parts = [part.strip() for part in written.replace("|", ",").split(",")]
    named = [part.partition("=") for part in parts if "=" in part]
    places: list[tuple[str, int | str | None]]
    if not named:
        places = [(part, at) for at, part in enumerate(parts) if part.lower() not in _UNUSED]
    elif len(named) == len(parts):
        places = [(role.strip(), _place(column.strip())) for role, _, column in named]
    else:
        raise UsageError("--columns takes either a list, as in id,-,text, or pairs, as in text=3")
    roles = {_role(role): place for role, place in places}
    if len(set(map(base_role, roles))) < len(places):
        raise UsageError(f"--columns gives one role twice in {written!r}")
    if roles.get("text", 0 if named else None) is None:
        raise UsageError(f"--columns names no column of text in {written!r}")
    return ChosenColumns(roles, 0 if named else len(parts))


def _role(written: str) -> str:
    if (role := _SYNONYMS.get(written.lower(), written.lower())) not in ROLES:
        raise UsageError(f"--columns has no role {written!r}; choose among {', '.join(ROLES)}, -")
    return role


def _place(column: str) -> int | str | None:
    if column.isdecimal() and len(column) < 9:
        if int(column) == 0:
            raise UsageError("--columns counts columns from 1")
        return int(column) - 1
    return None if column in ("", "-") else column
