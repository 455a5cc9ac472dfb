"""FestVox: etc/txt.done.data beside wav/ and perhaps lab/."""

from pathlib import Path

from corpusdb.formats.prompts import parse_prompt
from corpusdb.formats.tables.transcripts import Entry


def is_prompts(lines: list[tuple[int, str]]) -> bool:
    sample = [line for _, line in lines[:50] if not line.startswith((";", "#"))]
    return any(sample) and 2 * sum(parse_prompt(line) is not None for line in sample) >= len(sample)


def voice_folder(prompts: Path) -> Path:
    return prompts.parent.parent if prompts.parent.name == "etc" else prompts.parent


def parse_prompts(path: Path, lines: list[tuple[int, str]]) -> list[Entry]:
    whole: list[tuple[int, str]] = []
    for number, line in lines:
        if whole and not whole[-1][1].endswith(")") and not line.startswith("("):
            whole[-1] = (whole[-1][0], f"{whole[-1][1]} {line}")
        elif not line.startswith((";", "#")) and (whole or line.startswith("(")):
            whole.append((number, line))
    return [
        Entry(number, *prompt)
        if (prompt := parse_prompt(line))
        else Entry(number, f"{path.name}:{number}", fault='expected ( id "text" )')
        for number, line in whole
    ]
