"""The role of each column of one table: by the user's word, else its heading, else a guess."""

from collections.abc import Callable
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.tables.chosen_columns import ChosenColumns
from corpusdb.formats.tables.contents import (
    are_files,
    is_channel,
    is_number,
    may_be_text,
    most,
    repeats,
)
from corpusdb.formats.tables.guesses import (
    Ambiguous,
    Values,
    guess_end,
    guess_id,
    guess_speaker,
    guess_text,
    guess_times,
    starts_with_id,
    starts_with_times,
)
from corpusdb.formats.tables.headings import (
    TIMES,
    Columns,
    base_role,
    heading_key,
    is_normalized,
    is_surely_time,
    roles_of,
)

SAMPLE_ROWS = 200
_NAMED_COLUMNS = 12
_ALSO_COUNTS = ("line", "lines", "words", "sentences")
"""Headings of a text, but also of a number."""


class ColumnRoles:
    def __init__(
        self, path: Path, headings: list[str], values: Values, chosen: ChosenColumns | None
    ) -> None:
        """`headings` is empty where there is no header."""
        self._path, self._headings, self._values, self._chosen = path, headings, values, chosen
        self._sample = {at: own[:SAMPLE_ROWS] for at, own in values.items()}
        self._known = self._headed()
        if chosen:
            self._known = chosen.applied_to(self._known, path, headings, len(values))
        self.columns = dict(self._known)

    def settle(self, names_audio: Callable[[list[str]], bool], is_batch: bool) -> None:
        """Guess the roles that are open, and drop those that are of no use."""
        try:
            self._guess_id(names_audio, is_batch)
            self._guess_text(is_batch)
            if not (self._headings or is_batch):
                self._guess_times_and_speaker()
            elif not is_batch:
                self._guess_end()
        except Ambiguous as doubt:
            ways = " or --columns ".join(self._listed(reading) for reading in doubt.readings)
            advice = "" if self._headings else "add a header row, or "
            cause = f"{self._described(doubt.column)} may be {doubt.doubt}"
            raise InputError(
                self._path, f"{cause}; {advice}say which with --columns {ways}"
            ) from None
        if is_batch:
            self._drop(self.columns.keys() - {"id" if "id" in self.columns else "audio", "text"})
        else:
            self._drop_useless()
            self._refuse_uncut()

    def report(self) -> str:
        """What was guessed or is not used. `id|text` and LJSpeech's three columns are no guess."""
        listed = self._chosen.count if self._chosen else 0
        unused = [
            at for at in self._free() if at >= listed and (self._headings or any(self._values[at]))
        ]
        guessed = {role: own[0] for role, own in self.columns.items() if role not in self._known}
        if not self._headings and guessed.get("id") == 0:
            del guessed["id"]
            if not unused and self.columns.keys() == {"id", "text"}:
                return ""
        notes = [f"{self._described(at)} is taken as the {role}" for role, at in guessed.items()]
        if unused:
            names = list(map(self._described, unused[:_NAMED_COLUMNS]))
            names += [f"{len(unused) - len(names)} more"] * (len(unused) > len(names))
            notes.append(f"not used: {', '.join(names)}")
        return "; ".join(notes)

    def _headed(self) -> Columns:
        """Of several columns for one role, a later one only stands in where the first is empty."""
        headings, values, found = self._headings, self._values, roles_of(self._headings)
        keys = list(map(heading_key, headings))
        counts = [
            at for at, key in enumerate(keys) if key in _ALSO_COUNTS and most(values[at], is_number)
        ]
        columns: Columns = {}
        for role, places in found.items():
            for at in (at for at in places if at not in counts):
                last = columns.setdefault(role, [at])[-1]
                if at == last:
                    continue
                pairs = zip(values[last], values[at], strict=True)
                if is_normalized(headings[last]) or not any(map(all, pairs)):
                    columns[role].append(at)
                elif (
                    keys[at] == keys[last]
                    and values[at] != values[last]
                    and not self._is_chosen(role)
                ):
                    cause = f"two columns are headed {headings[at]!r}; choose with --columns"
                    raise InputError(self._path, f"{cause} {role}={last + 1} or {role}={at + 1}")
        return columns

    def _guess_id(self, names_audio: Callable[[list[str]], bool], is_batch: bool) -> None:
        free = self._free()
        if not self._is_open("audio") or len(free) <= self._is_open("text"):
            return
        if not self._is_open("id"):
            files = [at for at, own in free.items() if are_files(own) and names_audio(own)]
            self.columns |= {"audio": files[:1]} if files else {}
        elif not self._headings and starts_with_times(free) and not names_audio(free[0]):
            self.columns |= guess_times(free, [""] * len(free[0]))
        else:
            at = guess_id(free, names_audio)
            if not self._headings and 0 in free and starts_with_id(free, at, names_audio):
                at = 0
            # Rows that have times need not name their audio.
            if at is not None and (
                is_batch or "start" not in self._bases() or names_audio(free[at])
            ):
                self.columns["id"] = [at]

    def _guess_text(self, is_batch: bool) -> None:
        if "text" in self.columns:
            return
        free = {
            at: own for at, own in self._free().items() if not self._headings or may_be_text(own)
        }
        if not free:
            cause = "the header names no column of text; name one with --columns text=HEADING"
            raise InputError(self._path, cause)
        self.columns["text"] = guess_text(free, is_batch)

    def _guess_times_and_speaker(self) -> None:
        ids, text = self._files()[:SAMPLE_ROWS], self.columns["text"][0]
        if ids and all(map(self._is_open, TIMES)):
            self.columns |= guess_times(self._free(), ids)
        if ids and self._is_open("speaker"):
            self.columns |= guess_speaker(self._free(), text, ids, self._sample[text])

    def _guess_end(self) -> None:
        """Or each row would reach to the next, over whatever lies between them."""
        start = next((role for role in self.columns if base_role(role) == "start"), None)
        if start and self._is_open("end") and self._is_open("duration"):
            starts = self._sample[self.columns[start][0]]
            files = self._files()[:SAMPLE_ROWS]
            at = guess_end(self._free(), starts, files if repeats(files) else [""] * len(starts))
            if at is not None:
                self.columns[start.replace("start", "end")] = [at]

    def _drop_useless(self) -> None:
        files, useless = self._files(), set()
        is_cut = not files or repeats(files) or "end" in self._bases()
        for role, (at, *_) in self.columns.items():
            base, cells = base_role(role), self._sample[at]
            if not self._headings or self._is_chosen(role):
                continue
            # "from" and "to" may be people, and "time" that of the day.
            may_be_time = most(cells, is_number) and (is_cut or base == "duration")
            if base in TIMES and not (is_surely_time(self._headings[at]) or may_be_time):
                useless.add(role)
            if base == "channel" and not most(cells, is_channel):
                useless.add(role)
        self._drop(useless)
        if "end" in self._bases() or "start" not in self._bases():
            self._drop({role for role in self.columns if base_role(role) == "duration"})
        if not self._bases() & {"start", "end"}:
            self._drop({"rate"})

    def _refuse_uncut(self) -> None:
        """Or each file would be taken whole, for the text of its first row."""
        files, texts = set(self._files()), set(self._values[self.columns["text"][0]])
        numbers = [at for at, own in self._free().items() if most(own, is_number)]
        is_uncut = files and 2 * len(files) <= len(texts) and not self._bases() & {"start", "end"}
        if is_uncut and numbers and not self._chosen:
            raise InputError(
                self._path,
                f"its rows share audio files, so {self._described(numbers[0])} may hold times; "
                f"say which columns do, as in --columns start={numbers[0] + 1},end=N",
            )

    def _drop(self, roles: set[str]) -> None:
        self.columns = {role: own for role, own in self.columns.items() if role not in roles}

    def _bases(self) -> set[str]:
        return set(map(base_role, self.columns))

    def _is_chosen(self, role: str) -> bool:
        return bool(self._chosen and self._chosen.settles(role))

    def _is_open(self, role: str) -> bool:
        return role not in self._bases() and not self._is_chosen(role)

    def _free(self) -> Values:
        used = {at for places in self.columns.values() for at in places}
        return {at: own for at, own in self._sample.items() if at not in used}

    def _files(self) -> list[str]:
        places = self.columns.get("audio") or self.columns.get("id")
        return self._values[places[0]] if places else []

    def _described(self, at: int) -> str:
        if self._headings and self._headings[at]:
            return f"column {self._headings[at][:40]!r}"
        return f"column {at + 1} ({next(filter(None, self._values[at]), '')[:30]!r}, ...)"

    def _listed(self, reading: Columns) -> str:
        roles = {
            places[0]: role for role, places in (self.columns | reading).items() if role != "rate"
        }
        return ",".join(roles.get(at, "-") for at in self._values)
