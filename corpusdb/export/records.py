"""What every format is written from."""

import io
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from corpusdb.errors import CorpusError
from corpusdb.export.textgrid import TIME_DECIMALS
from corpusdb.formats.records import Interval, Labels
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus

UTTERANCES_PER_QUERY = 250


@dataclass(frozen=True)
class Utterance:
    id: int
    name: str
    speaker: str
    text: str
    """On one line."""
    start_s: float
    sample_rate: int
    bit_depth: int
    samples: int
    stem: str
    """Its files' name, and its id in lists."""

    @property
    def duration_s(self) -> float:
        return self.samples / self.sample_rate


@dataclass(frozen=True)
class Export:
    corpus: Corpus
    folder: Path
    utterances: Sequence[Utterance]
    progress: Progress

    def with_audio(self, subfolder: str = "") -> Iterator[tuple[Utterance, Labels, Path]]:
        """Write each utterance's WAV file, and hand it over with its labels."""
        labels = stored_labels(self.corpus, [utterance.id for utterance in self.utterances])
        tracked = self.progress.track(self.utterances, "Exporting", len(self.utterances))
        for utterance, own in zip(tracked, labels, strict=True):
            path = self.path(subfolder, f"{utterance.stem}.wav")
            _write_wav(path, *self.corpus.audio(utterance.id), utterance.bit_depth)
            yield utterance, own, path

    def path(self, *parts: str) -> Path:
        path = self.folder.joinpath(*parts)
        path.parent.mkdir(exist_ok=True)
        return path

    def write(self, file: str, lines: Iterable[str]) -> None:
        with self.path(file).open("w", encoding="utf-8", newline="\n") as stream:
            stream.writelines(f"{line}\n" for line in lines)


def stored_labels(corpus: Corpus, utterance_ids: Sequence[int]) -> Iterator[Labels]:
    """In the order asked for, with times from the start of each utterance's own audio."""
    tiers = {
        "phones": "phone, NULL, NULL",
        "words": "word, NULL, NULL",
        "syllables": "t.name, stress, nullif(tone, 0)",
    }
    times = ", ".join(
        f"round(t.{side}_s - u.start_s, {TIME_DECIMALS})" for side in ("start", "end")
    )
    for first in range(0, len(utterance_ids), UTTERANCES_PER_QUERY):
        ids = list(utterance_ids[first : first + UTTERANCES_PER_QUERY])
        found: dict[int, dict[str, list[Interval]]] = {id: {t: [] for t in tiers} for id in ids}
        for tier, columns in tiers.items():
            for id, start_s, end_s, label, stress, tone in corpus.rows(
                f"SELECT u.id, {times}, {columns} FROM {tier} t "
                "JOIN utterances u ON u.id = utterance_id "
                "WHERE u.id IN (SELECT unnest(?::BIGINT[])) ORDER BY t.id",
                [ids],
            ):
                interval = Interval(label, max(0.0, start_s), end_s, (), stress, tone)
                found[id][tier].append(interval)
        for id in ids:
            yield Labels(*map(tuple, found[id].values()))


def require_spelling(utterance: Utterance, labels: Labels, forbidden: str, format: str) -> None:
    """A phone that a format cannot spell stops the export: another spelling is another phone."""
    for phone in labels.phones:
        if any(character in phone.label for character in forbidden):
            raise CorpusError(
                f"{format} cannot spell the phone {phone.label!r} of {utterance.name!r}; "
                "textgrid, lhotse and parquet can"
            )


def _write_wav(path: Path, samples: np.ndarray, rate: int, bit_depth: int) -> None:
    """As integers, which libsndfile does not scale."""
    whole = (samples.astype(np.float64) * 2**31).astype(np.int32)
    buffer = io.BytesIO()  # libsndfile would not say that the disk is full.
    soundfile.write(buffer, whole, rate, f"PCM_{bit_depth}", format="WAV")
    path.write_bytes(buffer.getbuffer())
