"""Times as a clock shows them."""

import re

_CLOCK = re.compile(r"(?:([0-9]{1,4}):)?([0-9]{1,5}):([0-5]?[0-9](?:[.,][0-9]+)?)")


def clock_seconds(text: str) -> float | None:
    """Of `1:02:03.5` or `02:03,5`. None for anything else."""
    match = _CLOCK.fullmatch(text.strip())
    if not match or (match[1] and int(match[2]) >= 60):
        return None
    minutes = 60 * int(match[1] or 0) + int(match[2])
    return round(60 * minutes + float(match[3].replace(",", ".")), 9)
