"""Which units a corpus lacks, weighted by how often some texts need them."""

from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import pyarrow as pa

from corpusdb.errors import CorpusError, InputError
from corpusdb.formats.batch import BatchLine, read_batch
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.subset import Subset
from corpusdb.text.frontend import FrontEnd
from corpusdb.text.records import PAUSE, Sentence
from corpusdb.units.context import PHRASE_MARKS

_UNITS = {
    "diphone": "SELECT name, utterance_id, id AS first, id + 1 AS last FROM diphones",
    "phone": "SELECT base_phone AS name, utterance_id, id AS first, id AS last FROM phones "
    "WHERE NOT is_pause",
    "syllable": "SELECT name, utterance_id, first_phone_id AS first, last_phone_id AS last "
    "FROM syllables",
    "word": "SELECT word AS name, utterance_id, first_phone_id AS first, last_phone_id AS last "
    "FROM words",
}
_GAPS = pa.schema(
    {
        "unit": pa.string(),
        "status": pa.string(),
        "count": pa.int64(),
        "flagged": pa.int64(),
        "needed": pa.int64(),
        "share": pa.float64(),
        "example": pa.string(),
    }
)


def usable_units(level: str, subset: Subset | None = None) -> str:
    """SQL for a speaker's (`?`) units, or those wholly within `subset`: `name`, `utterance_id`,
    and `flagged` if a phone is."""
    if level not in _UNITS:
        raise CorpusError(f"no level {level!r}; choose {', '.join(_UNITS)}")
    units = _UNITS[level]
    if subset:
        units = (
            f"SELECT u.* FROM ({units}) u ASOF LEFT JOIN "
            f"(SELECT id FROM phones WHERE NOT {subset.has('id')}) outside ON first <= outside.id "
            "WHERE coalesce(outside.id > last, true)"
        )
    return (
        "SELECT name, utterance_id, coalesce(f.phone_id <= last, false) AS flagged "
        f"FROM ({units}) "
        "ASOF LEFT JOIN (SELECT DISTINCT phone_id FROM flags) f ON first <= f.phone_id "
        "WHERE utterance_id IN (SELECT id FROM utterances WHERE speaker = ?)"
    )


def unit_counts(
    corpus: Corpus, speaker: str, level: str, subset: Subset | None = None
) -> tuple[Counter[str], Counter[str]]:
    """Of each type, the units that can be selected and the flagged ones."""
    rows = corpus.rows(
        "SELECT name, count(*) FILTER (NOT flagged), count(*) FILTER (flagged) "
        f"FROM ({usable_units(level, subset)}) GROUP BY 1 ORDER BY 1",
        [speaker],
    )
    return Counter({row[0]: row[1] for row in rows}), Counter({row[0]: row[2] for row in rows})


def read_texts(
    path: Path, front_end: FrontEnd, progress: Progress
) -> Iterator[tuple[BatchLine, list[Sentence]]]:
    """Each line that can be spoken. The others are warned of."""
    lines, spoken = read_batch(path, front_end.lang, warn=progress.warn), False
    for line in progress.track(lines, "Reading the texts", len(lines)):
        try:
            if line.error:
                raise CorpusError(line.error)
            sentences = list(front_end.sentences(line.text))
        except CorpusError as error:
            progress.warn(f"{path}, line {line.line} is left out: {error}")
        else:
            spoken = True
            yield line, sentences
    if not spoken:
        raise InputError(path, "no line can be spoken")


def needed_units(sentences: Iterable[Sentence], level: str) -> Iterator[tuple[str, str]]:
    """Each unit, and a word that needs it. A pause is assumed at punctuation."""
    for sentence in sentences:
        if level == "word":
            yield from ((word.text, word.text) for word in sentence.words)
        elif level == "syllable":
            for word in sentence.words:
                yield from ((" ".join(s.phones), word.text) for s in word.pronunciations[0])
        elif level == "phone":
            yield from ((phone, word.text) for word in sentence.words for phone in word.phones)
        else:
            phones = [(PAUSE, "")]
            for word in sentence.words:
                phones += [(phone, word.text) for phone in word.phones]
                if word is sentence.words[-1] or PHRASE_MARKS.intersection(word.punctuation):
                    phones.append((PAUSE, ""))
            for (left, before), (right, after) in pairwise(phones):
                yield f"{left}-{right}", before if before == after else f"{before} {after}".strip()


def measure_coverage(
    corpus: Corpus,
    speaker: str,
    texts: Path | None,
    level: str,
    min_count: int,
    progress: Progress,
    subset: Subset | None = None,
) -> tuple[pa.Table, dict[str, Any]]:
    """The missing types and the thin ones, which have under `min_count` units, and the totals."""
    have, flagged = unit_counts(corpus, speaker, level, subset)
    needed: Counter[str] = Counter()
    examples: dict[str, str] = {}
    if texts is not None:
        for _, sentences in read_texts(texts, corpus.front_end(), progress):
            for unit, word in needed_units(sentences, level):
                needed[unit] += 1
                examples.setdefault(unit, word)
    elif level == "diphone":
        # With no texts, any two phones may meet, as often as their own frequencies predict.
        phones = corpus.rows(
            "SELECT left_phone, count(*) FROM diphones "
            "WHERE utterance_id IN (SELECT id FROM utterances WHERE speaker = ?) GROUP BY 1",
            [speaker],
        )
        needed.update({f"{a}-{b}": m * n for (a, m), (b, n) in product(phones, repeat=2)})
        del needed[f"{PAUSE}-{PAUSE}"]
    else:
        # A named voice lacks what only the rest of its speaker's speech has.
        usable, barred = unit_counts(corpus, speaker, level) if subset else (have, flagged)
        needed = usable + barred
    total = needed.total() or 1
    scarce = sorted((u for u in needed if have[u] < min_count), key=lambda u: (-needed[u], u))
    gaps = [
        (
            *(unit, "thin" if have[unit] else "missing", have[unit], flagged[unit]),
            *(needed[unit] if texts else None, round(needed[unit] / total, 6), examples.get(unit)),
        )
        for unit in scarce
    ]
    missing = [unit for unit in scarce if not have[unit]]
    missing_share = sum(needed[unit] for unit in missing) / total
    back_off_share = sum(needed[unit] for unit in scarce) / total
    summary = {
        "level": level,
        "needed_types": len(needed),
        "missing_types": len(missing),
        "thin_types": len(scarce) - len(missing),
        "missing_share": round(missing_share, 6),
        "back_off_share": round(back_off_share, 6),
    }
    rows = [dict(zip(_GAPS.names, gap, strict=True)) for gap in gaps]
    return pa.Table.from_pylist(rows, _GAPS), summary
