"""Sizes past which input is refused at once."""

MAX_RECORDING_S = 20 * 60
"""One unsegmented recording, or one segment of a longer one."""

MAX_LINE_CHARS = 100_000
"""One line of a transcript, label, batch or lexicon file."""

MAX_TEXT_CHARS = 2_000_000
"""One text to speak."""
