"""What whoever runs a test does about its listeners."""

import secrets
from collections.abc import Iterable
from dataclasses import replace
from itertools import count, islice
from pathlib import Path

import pyarrow as pa

from corpusdb.arguments import integer, one_or_many
from corpusdb.errors import CorpusError, UsageError
from corpusdb.paths import PathName, user_path
from corpusdb.progress import some
from corpusdb.store.change_report import counted
from corpusdb.store.listening import files
from corpusdb.store.listening.records import Answer, Listener, ListeningTest
from synth.listening.address import DEFAULT_URL, checked_url
from synth.listening.names import checked_name

MOST_LISTENERS = 1000
SECRET_BYTES = 12
_LINKS = pa.schema(
    {"test": pa.string(), "listener": pa.string(), "status": pa.string(), "link": pa.string()}
)


def folder_of_test(db: PathName, name: str) -> Path:
    return files.find_test(user_path(db), checked_name(name, "a test's name"))


def invite_listeners(
    db: PathName, test: str, listeners: int | str | Iterable[str], *, url: str = DEFAULT_URL
) -> pa.Table:
    """Give a link to each of these names, or to so many new listeners. A name that has one keeps
    it. `url` is where listeners reach `corpus listen serve`."""
    folder, url = folder_of_test(db, test), checked_url(url)
    with files.changing(folder) as stored:
        known = {own.listener: own for own in stored.listeners}
        names = _names(listeners, known)
        if len(known.keys() | names) > MOST_LISTENERS:
            raise CorpusError(f"a test has at most {MOST_LISTENERS:,} listeners")
        for name in names:
            if name not in known:
                known[name] = Listener(name, folder.name + secrets.token_hex(SECRET_BYTES))
        stored.listeners = list(known.values())
    return links(stored, [known[name] for name in names], url)


def links(test: ListeningTest, listeners: Iterable[Listener], url: str) -> pa.Table:
    rows = [
        # After the #, a key is in no request for a page, so no log and no preview has it.
        (test.name, own.listener, status(test, own), f"{url}#{own.key}")
        for own in listeners
    ]
    return pa.Table.from_pylist([dict(zip(_LINKS.names, row, strict=True)) for row in rows], _LINKS)


def status(test: ListeningTest, listener: Listener) -> str:
    if listener.is_excluded:
        return "excluded"
    if listener.answered == len(test.sentences):
        return "finished"
    return f"{listener.answered} of {len(test.sentences)}" if listener.order else "not begun"


def exclude(db: PathName, test: str, listeners: Iterable[str], is_excluded: bool = True) -> None:
    """Their answers stay, but do not count, and their links do not work."""
    from synth.listening.statistics import sum_up

    with files.changing(folder_of_test(db, test)) as stored:
        known = {own.listener: own for own in stored.listeners}
        for name in (checked_name(own, "a listener's name") for own in listeners):
            if name not in known:
                raise CorpusError(
                    f"the test {stored.name!r} has no listener {name!r}; "
                    f"it has {some(list(known)) or 'none'}"
                )
            known[name].is_excluded = is_excluded
        sum_up(stored)


def correct(db: PathName, test: str, listener: str, trial: int, errors: int) -> Answer:
    """Count so many errors in a typed answer, in place of those that were found."""
    from synth.listening.statistics import sum_up

    who = checked_name(listener, "a listener's name")
    with files.changing(folder_of_test(db, test)) as stored:
        places = {(own.listener, own.trial): n for n, own in enumerate(stored.answers)}
        if (place := places.get((who, trial))) is None:
            raise CorpusError(f"the test {stored.name!r} has no answer of {who!r} to trial {trial}")
        if (words := (answer := stored.answers[place]).words) is None:
            raise CorpusError("only the score of a typed answer can be corrected")
        if not 0 <= errors <= words:
            raise CorpusError(f"that answer can have 0 to {words} errors, not {errors}")
        score = 100 * errors / words
        stored.answers[place] = replace(answer, errors=errors, score=score, is_corrected=True)
        sum_up(stored)
    return answer


def remove_test(db: PathName, name: str, force: bool) -> None:
    folder = folder_of_test(db, name)

    def check() -> None:
        try:
            answers = len(files.read_test(folder).answers)
            held = counted(answers, "answer") if answers else None
        except files.DamagedTestError:
            held = "a damaged file that may hold answers"
        if held and not force:
            raise CorpusError(
                f"the test {name!r} has {held}, and no rollback brings a test back; "
                "--force deletes it all the same"
            )

    files.delete_test(folder, check)


def _names(listeners: int | str | Iterable[str], known: Iterable[str]) -> list[str]:
    if isinstance(listeners, str | Iterable):
        names = [checked_name(own, "a listener's name") for own in one_or_many(listeners, "names")]
        if twice := [name for name in set(names) if names.count(name) > 1]:
            raise UsageError(
                f"each listener needs a name of their own: {some(twice)} is given twice"
            )
        return names
    if not 1 <= (wanted := integer(listeners, "listeners")) <= MOST_LISTENERS:
        raise UsageError(f"invite 1 to {MOST_LISTENERS:,} listeners, not {wanted}")
    taken, numbered = set(known), (f"listener {number}" for number in count(1))
    return list(islice((name for name in numbered if name not in taken), wanted))
