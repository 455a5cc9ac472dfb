"""Choosing utterances by name, speaker, voice or condition."""

from collections.abc import Sequence
from contextlib import suppress
from unicodedata import normalize

from corpusdb.errors import CorpusError
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import condition, literal
from corpusdb.store.subset import choose_speech


def matching_utterances(
    corpus: Corpus, where: str | None = None, speaker: str | None = None, voice: str | None = None
) -> list[int]:
    """Ids, in order. None at all is an error."""
    tests = ["true" if where is None else _utterance_condition(corpus, where)]
    if speaker is not None or voice is not None:
        speaker, subset = choose_speech(corpus, speaker, voice)
        tests.append(subset.has_part_of("id") if subset else f"speaker = {literal(speaker)}")
    query = f"SELECT id FROM utterances WHERE {' AND '.join(tests)} ORDER BY id"
    with corpus.run_query(query) as cursor:
        ids = [id for (id,) in cursor.fetchall()]
    if not ids:
        if where is None:
            raise corpus.no_recordings()
        raise CorpusError(f"{corpus.path} has nothing that matches {where!r}")
    return ids


def named_utterances(corpus: Corpus, names: Sequence[str], speaker: str | None = None) -> list[int]:
    """Each name must mean exactly one utterance."""
    if speaker is not None:
        corpus.choose_speaker(speaker)
    owners: dict[str, dict[str, int]] = {normalize("NFC", name): {} for name in names}
    for id, name, who in corpus.rows("SELECT id, name, speaker FROM utterances"):
        if name in owners and speaker in (None, who):
            owners[name][who] = id
    if unknown := [name for name, ids in owners.items() if not ids]:
        raise CorpusError(f"no utterance is named {', '.join(map(repr, unknown))}")
    for name, ids in owners.items():
        if len(ids) > 1:
            raise CorpusError(
                f"{' and '.join(sorted(ids))} each have an utterance {name!r}; "
                "say whose with --speaker"
            )
    return [id for ids in owners.values() for id in ids.values()]


def _utterance_condition(corpus: Corpus, where: str) -> str:
    """On `utterances` if that has every column that it names, and else on `units`."""
    with corpus.connection.cursor() as cursor:
        with suppress(CorpusError):
            return condition(cursor, where, "utterances")
        on_units = condition(cursor, where, "units")
    return f"id IN (SELECT utterance_id FROM units WHERE {on_units})"
