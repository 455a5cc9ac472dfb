"""FestVox prompt lines: ( arctic_a0001 "Author of the danger trail." )"""

import re

_PROMPT = re.compile(r'\(\s*"?([^\s"()]+)"?\s*["“](.*)')


def parse_prompt(line: str) -> tuple[str, str] | None:
    """The id and text of a line, or None if it is no prompt. The closing marks may be missing."""
    match = _PROMPT.fullmatch(line)
    if not match:
        return None
    text = match[2].removesuffix(")").rstrip()
    if not text.endswith('\\"'):
        text = text.removesuffix('"') if '"' in line else text.removesuffix("”")
    return match[1], re.sub(r'\\(["\\])', r"\1", text).strip()
