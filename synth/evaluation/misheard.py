"""The words that a recognizer got wrong, and the recorded phones that spoke them."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from corpusdb.formats.spreadsheet import write_csv
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.sql import among
from corpusdb.text.records import PAUSE
from corpusdb.whole_files import whole_file
from synth.evaluation.word_errors import Pair, Score
from synth.speech import Speech

SCHEMA = pa.schema(
    [("phone_id", pa.int64())]
    + [(name, pa.string()) for name in ("system", "id", "word", "heard")]
    + [(name, pa.int64()) for name in ("position", "times_misheard", "times_used")]
    + [(name, pa.string()) for name in ("phone", "utterance", "source_word", "text", "transcript")]
)
ROUNDING_S = 0.0005
"""Of the units' times."""
_SOURCES = """
SELECT p.id, p.base_phone AS phone, u.name AS utterance, w.word AS source_word
FROM (FROM phones WHERE {}) p JOIN utterances u ON u.id = p.utterance_id
LEFT JOIN words w ON w.id = p.word_id
"""


@dataclass
class HeardWords:
    """Of one system."""

    rows: list[dict[str, Any]] = field(default_factory=list)
    uses: Counter[int] = field(default_factory=Counter)
    """In how many words each phone spoke."""

    def add(self, id: str, text: str, transcript: str, score: Score, speech: Speech) -> None:
        phones = phones_of_words(speech)
        self.uses.update(phone for own in phones.values() for phone in own)
        words: dict[int, list[Pair]] = defaultdict(list)
        for pair in score.pairs:
            words[pair.position].append(pair)
        for position, pairs in words.items():
            if not all(pair.is_right for pair in pairs):
                row = {"id": id, "text": text, "transcript": transcript, "position": position}
                row["word"] = "".join(pair.word for pair in pairs)
                row["heard"] = "".join(pair.heard or "" for pair in pairs)
                ids: list[int | None] = [*phones.get(position, ())]
                self.rows += [row | {"phone_id": phone} for phone in ids or [None]]


def phones_of_words(speech: Speech) -> dict[int, list[int]]:
    """By each word's position. Of a unit that spans two words, each gets its own part."""
    if not (units := speech.unit_columns):
        return {}
    starts, ends = np.array([(p.start_s, p.end_s) for p in speech.phones], float).T
    word_starts = np.array([word.start_s for word in speech.words], float)
    owners = word_starts.searchsorted((starts + ends) / 2, "right") - 1
    found: dict[int, dict[int, None]] = defaultdict(dict)
    columns = ("out_start_s", "out_end_s", "first_halfphone_id", "last_halfphone_id")
    for start, end, first, last in zip(*(units[name].tolist() for name in columns), strict=True):
        targets = np.flatnonzero(np.minimum(ends, end) - np.maximum(starts, start) > ROUNDING_S)
        ids = range(first // 2, last // 2 + 1)
        for at, target in enumerate(targets):
            if speech.phones[target].label != PAUSE:
                own = ids[at : at + 1] if len(ids) == len(targets) else ids
                found[int(owners[target])] |= dict.fromkeys(own)
    return {position: list(own) for position, own in found.items()}


def misheard_table(db: Path, systems: Mapping[str, HeardWords], progress: Progress) -> pa.Table:
    """Its ids are those of the current version, which is the one that can be flagged."""
    ids = {row["phone_id"] for own in systems.values() for row in own.rows} - {None}
    sources = {}
    if ids:
        with Corpus(db) as corpus:
            sources = {r.pop("id"): r for r in corpus.records(_SOURCES.format(among("id", ids)))}
    if gone := len(ids) - len(sources):
        progress.warn(f"{gone} phones of misheard words have since left the corpus, and get no id")
    rows = []
    for system, words in systems.items():
        counts = Counter(row["phone_id"] for row in words.rows)
        for row in words.rows:
            if (id := row["phone_id"]) in sources:
                unit = sources[id] | {"times_misheard": counts[id], "times_used": words.uses[id]}
            else:
                unit = {"phone_id": None}
            rows.append(row | unit | {"system": system})
    return pa.Table.from_pylist(rows, SCHEMA)


def write_misheard(table: pa.Table, path: Path) -> None:
    with whole_file(path) as partial, partial.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, table.column_names, (list(row.values()) for row in table.to_pylist()))
