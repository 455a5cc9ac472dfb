"""What the corpus remembers of each recording that it has cut: `cuts` and `left_out`."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import count

import pyarrow as pa

from corpusdb.formats.layouts.listing import segment_name
from corpusdb.ingestion.job import audio_hash_of
from corpusdb.store.corpus import Corpus
from corpusdb.store.draft import Draft

SAME_EDGE_S = 0.3
"""A sentence that is cut again within this of its earlier times keeps them."""


@dataclass(frozen=True)
class CutSentence:
    """A row of `cuts`, less what all of a recording's rows share."""

    name: str
    speaker: str | None
    file: str
    file_hash: str
    channel: int | None
    start_s: float
    end_s: float
    line: int | None
    text: str
    utterance_id: int | None = None

    @property
    def audio_hash(self) -> str:
        return audio_hash_of(self.file_hash, self.start_s, self.end_s, self.channel)

    def overlaps(self, other: "CutSentence") -> bool:
        shared_s = min(self.end_s, other.end_s) - max(self.start_s, other.start_s)
        is_same_sound = (self.file_hash, self.channel) == (other.file_hash, other.channel)
        return is_same_sound and shared_s > SAME_EDGE_S


@dataclass(frozen=True)
class LeftOut:
    """A row of `left_out`, likewise."""

    kind: str
    file: str
    channel: int | None
    start_s: float | None
    end_s: float | None
    line: int | None
    text: str | None
    reason: str

    def is_within(self, sentence: CutSentence) -> bool:
        if self.start_s is None or self.end_s is None:
            return self.line == sentence.line and (self.text or "") in sentence.text
        overhang_s = max(sentence.start_s - self.start_s, self.end_s - sentence.end_s)
        return self.file == sentence.file and overhang_s <= SAME_EDGE_S


@dataclass
class CutRecording:
    recording: str
    folder: str
    fingerprint: str
    sentences: list[CutSentence] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)

    @cached_property
    def file_hashes(self) -> set[str]:
        return {sentence.file_hash for sentence in self.sentences}

    def leave_out(self, sentence: CutSentence, reason: str) -> None:
        self.sentences.remove(sentence)
        where = (sentence.file, sentence.channel, sentence.start_s, sentence.end_s, sentence.line)
        self.left_out.append(LeftOut("audio", *where, sentence.text, reason))


def stored_cuts(corpus: Corpus) -> list[CutRecording]:
    """Without what they left out."""
    if "cuts" not in corpus.changes.parts:  # Format 0001
        return []
    found: dict[tuple[str, ...], CutRecording] = {}
    for row in corpus.records("FROM cuts ORDER BY fingerprint, length(name), name"):
        key = tuple(row.pop(name) for name in ("recording", "folder", "fingerprint"))
        found.setdefault(key, CutRecording(*key)).sentences.append(CutSentence(**row))
    return list(found.values())


def store_cuts(draft: Draft, cuts: Sequence[CutRecording], earlier: Sequence[CutRecording]) -> bool:
    """Of the `earlier` cuts, what is in other files stays, since those may be given again. Says
    whether the tables have changed."""
    contents = " UNION ALL ".join(f"SELECT sum(hash(t)) FROM {t} t" for t in ("cuts", "left_out"))
    before = draft.rows(contents)
    if fingerprints := [cut.fingerprint for cut in earlier]:
        is_earlier = "list_contains(?, fingerprint)"
        files = [own for cut in cuts for own in cut.file_hashes]
        draft.delete("cuts", f"{is_earlier} AND list_contains(?, file_hash)", [fingerprints, files])
        draft.delete("left_out", is_earlier, [fingerprints])
    sentences, left_out = [], []
    for cut in cuts:
        shared = {"recording": cut.recording, "fingerprint": cut.fingerprint}
        sentences += [shared | {"folder": cut.folder} | asdict(own) for own in cut.sentences]
        left_out += [shared | asdict(own) for own in cut.left_out]
    draft.insert("cuts", pa.Table.from_pylist(sentences))
    draft.insert("left_out", pa.Table.from_pylist(left_out))
    return draft.rows(contents) != before


def carry_over(
    cut: CutRecording,
    present: Sequence[CutSentence],
    others: Sequence[CutSentence],
    text: str,
    names_in_use: Collection[str],
    may_move: bool = False,
) -> list[CutSentence]:
    """Name the sentences of a new cut, and change no more of the `present` ones, which were cut
    from the same audio, than `text` calls for, so that ids and notes stay. A sentence with the
    words of one of the `others` gets its name, and so is a new take of it. Returns the present
    ones that new ones take the place of."""
    text, names = " ".join(text.split()), {own.name for own in (*present, *others)}
    numbered = (segment_name(cut.recording, number) for number in count(1))
    free = (name for name in numbered if name not in names and name not in names_in_use)
    namesakes = defaultdict(list)
    for old in others:
        namesakes[old.text].append(old.name)
    kept = {old.name: old for old in present}
    displaced: dict[str, CutSentence] = {}
    for new, under in _overlapped(cut.sentences, present):
        if same := [old for old in under if old.text == new.text or _has_same_edges(old, new)]:
            old = same[0]
            times = new if may_move and not _has_same_edges(old, new) else old
            kept[old.name] = replace(new, name=old.name, start_s=times.start_s, end_s=times.end_s)
        elif not under or not all(old.text in text for old in under):
            displaced |= {old.name: old for old in under}
            unused = (own for own in namesakes[new.text] if own not in kept)
            name = next((own for own in unused if own not in names_in_use), None) or next(free)
            kept[name] = replace(new, name=name)
    cut.sentences = [own for name, own in kept.items() if name not in displaced]
    missed = [old for old in present if kept[old.name] is old and old.name not in displaced]
    cut.left_out = [row for row in cut.left_out if not any(map(row.is_within, missed))]
    return list(displaced.values())


def _has_same_edges(a: CutSentence, b: CutSentence) -> bool:
    return max(abs(a.start_s - b.start_s), abs(a.end_s - b.end_s)) <= SAME_EDGE_S


def _overlapped(
    sentences: Sequence[CutSentence], earlier: Sequence[CutSentence]
) -> Iterator[tuple[CutSentence, list[CutSentence]]]:
    def minutes(sentence: CutSentence) -> range:
        return range(int(sentence.start_s // 60), int(sentence.end_s // 60) + 1)

    by_minute = defaultdict(list)
    for old in earlier:
        for minute in minutes(old):
            by_minute[old.file_hash, minute].append(old)
    for new in sentences:
        near = dict.fromkeys(old for at in minutes(new) for old in by_minute[new.file_hash, at])
        yield new, [old for old in near if old.overlaps(new)]
