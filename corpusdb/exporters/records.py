"""What every format is written from."""

import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from corpusdb.errors import CorpusError
from corpusdb.formats.records import Labels
from corpusdb.paths import require_nameable
from corpusdb.progress import Progress
from corpusdb.store.corpus import Corpus
from corpusdb.store.units import stored_tiers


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
    """What a format's writer is handed.

    Public: `corpus`, `utterances`, `with_audio`, `write`, `path` and `final`.
    """

    corpus: Corpus
    folder: Path
    destination: Path
    """What `folder` becomes once it is whole."""
    utterances: Sequence[Utterance]
    progress: Progress

    def with_audio(
        self, subfolder: str = "", *, bit_depth: int | None = None
    ) -> Iterator[tuple[Utterance, Labels, Path]]:
        """Write each utterance's WAV file, and hand it over with its labels.

        `bit_depth` is 16 or 24, for a tool that does not read each utterance's own.
        """
        labels = stored_labels(self.corpus, [utterance.id for utterance in self.utterances])
        tracked = self.progress.track(self.utterances, "Exporting", len(self.utterances))
        for utterance, own in zip(tracked, labels, strict=True):
            path = self.path(subfolder, f"{utterance.stem}.wav")
            write_wav(path, *self.corpus.audio(utterance.id), bit_depth or utterance.bit_depth)
            yield utterance, own, path

    def path(self, *parts: str) -> Path:
        """Where to write a file. Its folders are made."""
        if (file := Path(*parts)).anchor or ".." in file.parts:
            raise CorpusError(f"an export cannot write outside its folder: {file}")
        require_nameable(file)
        (self.folder / file).parent.mkdir(parents=True, exist_ok=True)
        return self.folder / file

    def final(self, path: Path | str) -> Path:
        """Where that file will lie once the export is whole."""
        return self.destination / (self.folder / path).relative_to(self.folder)

    def write(self, file: str, lines: Iterable[str]) -> None:
        """A text file, in UTF-8. A string is one line."""
        lines = [lines] if isinstance(lines, str) else lines
        with self.path(file).open("w", encoding="utf-8", newline="\n") as stream:
            stream.writelines(f"{line}\n" for line in lines)


Writer = Callable[[Export], object]


@dataclass(frozen=True)
class ExportFormat:
    write: Writer
    allows_spaces: bool = False
    """In the names of files, which many formats list with spaces between the fields."""
    accepts_stems: Callable[[Sequence[Utterance]], bool] = lambda utterances: True
    """If not, every utterance gets its long name, which starts with the speaker."""


def stored_labels(corpus: Corpus, utterance_ids: Sequence[int]) -> Iterator[Labels]:
    """In the order asked for, with times from the start of each utterance's own audio."""
    return (units.labels() for units in stored_tiers(corpus, utterance_ids))


def require_spelling(utterance: Utterance, labels: Labels, forbidden: str, format: str) -> None:
    """A phone that a format cannot spell stops the export: another spelling is another phone."""
    for phone in labels.phones:
        if any(character in phone.label for character in forbidden):
            raise CorpusError(
                f"{format} cannot spell the phone {phone.label!r} of {utterance.name!r}; "
                "textgrid, lhotse and parquet can"
            )


def write_wav(path: Path, samples: np.ndarray, rate: int, bit_depth: int) -> None:
    """As integers, which libsndfile does not scale."""
    peak = 2 ** (bit_depth - 1)
    rounded = np.clip(np.rint(samples.astype(np.float64) * peak), -peak, peak - 1)
    whole = rounded.astype(np.int32) << (32 - bit_depth)
    buffer = io.BytesIO()  # libsndfile would not say that the disk is full.
    soundfile.write(buffer, whole, rate, f"PCM_{bit_depth}", format="WAV")
    path.write_bytes(buffer.getbuffer())
