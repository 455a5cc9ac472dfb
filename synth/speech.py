"""What a voice returns."""

import base64
import html
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa

from corpusdb.arguments import optional_integer
from corpusdb.formats.records import Interval
from corpusdb.overwriting import check_outputs
from corpusdb.paths import PathName, user_path
from corpusdb.store.arrow import Arrays, to_table
from synth.audio_files import audio_file, wav_bytes

OUTPUT_TIMES = ("out_start_s", "out_end_s")


@dataclass(frozen=True, eq=False, repr=False)
class Speech:
    """Public: `samples`, `sample_rate`, `duration_s`, `words`, `phones`, `units`, `warnings`
    and `save`."""

    samples: np.ndarray
    """Float32 in [-1, 1]."""
    sample_rate: int
    words: tuple[Interval, ...] = ()
    """Each has a `label`, a `start_s` and an `end_s`."""
    phones: tuple[Interval, ...] = ()
    warnings: tuple[str, ...] = ()
    unit_columns: Arrays = field(default_factory=dict)

    @property
    def duration_s(self) -> float:
        return len(self.samples) / self.sample_rate

    @property
    def units(self) -> pa.Table:
        """The chosen units with their sources and costs, as `corpus explain` prints them."""
        return to_table(self.unit_columns)

    def save(self, path: PathName, sample_rate: int | None = None) -> None:
        """Write the format that the name ends in, at the voice's rate or another."""
        out_rate = optional_integer(sample_rate, "sample_rate")
        check_outputs([file := user_path(path)])
        with audio_file(file, self.sample_rate, out_rate) as write:
            write(self.samples)

    def __repr__(self) -> str:
        warnings = f", warnings={self.warnings}" if self.warnings else ""
        return f"<Speech of {len(self.words)} words in {self.duration_s:.2f} s{warnings}>"

    def _repr_html_(self) -> str:
        """A player, in Jupyter."""
        wav = base64.b64encode(wav_bytes(self.samples, self.sample_rate)).decode()
        warnings = "".join(f"<p>warning: {html.escape(text)}</p>" for text in self.warnings)
        return f'<audio controls src="data:audio/wav;base64,{wav}"></audio>{warnings}'

    def delayed(self, seconds: float) -> "Speech":
        """With the times that it has when it starts this late in a longer speech."""
        if not seconds:
            return self

        def later(intervals: Sequence[Interval]) -> tuple[Interval, ...]:
            return tuple(
                Interval(i.label, (i.start_s or 0) + seconds, (i.end_s or 0) + seconds)
                for i in intervals
            )

        columns = {
            name: (values + seconds).round(4) if name in OUTPUT_TIMES else values
            for name, values in self.unit_columns.items()
        }
        return replace(
            self, words=later(self.words), phones=later(self.phones), unit_columns=columns
        )


def joined(parts: Sequence[Speech]) -> Speech:
    """Sentences whose times already count from the start of the first."""
    if len(parts) == 1:
        return parts[0]
    return Speech(
        np.concatenate([part.samples for part in parts]),
        parts[0].sample_rate,
        tuple(word for part in parts for word in part.words),
        tuple(phone for part in parts for phone in part.phones),
        tuple(dict.fromkeys(warning for part in parts for warning in part.warnings)),
        {
            name: np.concatenate([part.unit_columns[name] for part in parts])
            for name in parts[0].unit_columns
        },
    )
