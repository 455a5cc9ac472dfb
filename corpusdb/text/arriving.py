"""Text that arrives in chunks, cut where its sentences end."""

import re

from corpusdb.text.frontend import FrontEnd

_GAP = re.compile(
    r"(?<=[^\w\s,;:])\s+|[^\S\n]*[\n\u2029]\s*|(?:(?<=[。！？])|(?<=[。！？][”」』]))(?=[\w“「『])"
)
"""Where a sentence might end."""
_WHOLE_WORD = r"\S+?(?:\s+|(?<=[。，！？])(?=\w))"
_DECIDING_WORDS = 2
"""The front end looks no further past a full stop."""
_UNCLOSED = re.compile(r"(?m)(?:\[[^]]*|\]\([^)\n]*|<[A-Za-z!][^>]*|^\|.*\n?)\Z")
"""A link, a tag or a table."""
_START_TAG = re.compile(r"<(?!(?:br|hr|img|wbr)\b)([a-z][-\w]*)(?:\s[^<>]*)?(?<!/)>")
_EMPHASIS = re.compile(r"(?<![\w*~])(?:[*_]++|~~)(?=\S)|(?<=[^\s*_~])([*_]++|~~)(?!\w)")
"""The group is a mark that closes."""
_NEAR_CHARS = 60
_LONG_CHARS = 400
_MID_LINE = "\u2060 "
"""Silent. What follows it does not start a line, and so is no heading or item of Markdown."""
_SEQUELS = ("and so", "Smith said", "The end", "5 people", "5 and", "II was", "A. Smith")
"""Each kind of word that decides whether the mark before it ends a sentence."""


class ArrivingText:
    """A cut is made only where the front end finds the same sentences with it as without it.

    >>> text = ArrivingText()
    >>> text.add("Ask Dr. ")
    >>> text.take_sentence(FrontEnd())
    >>> text.add("Lee. She kn")
    >>> text.take_sentence(FrontEnd())
    'Ask Dr. Lee. '
    """

    def __init__(self) -> None:
        self.rest = ""
        self._no_end_before = 0
        self._line_start = ""
        """What has been taken of the line: it says whether a list is under way."""

    def add(self, chunk: str) -> None:
        self.rest += chunk

    def may_have_sentence(self) -> bool:
        """Costs far less than looking."""
        return _GAP.search(self.rest, self._no_end_before) is not None

    def take_sentence(self, front_end: FrontEnd) -> str | None:
        """The start of the text, once nothing that may follow would carry its sentence on."""
        for gap in _GAP.finditer(self.rest, self._no_end_before):
            head, tail = self.rest[: gap.end()], self.rest[gap.end() :]
            following = re.match(f"(?:{_WHOLE_WORD}){{0,{_DECIDING_WORDS}}}", tail)
            known = following[0] if following else ""
            ends_line = "\n" in gap[0]
            lead = "" if ends_line else _MID_LINE
            if _ends_sentence(front_end, self._line_start * ends_line + head, lead, known):
                self._line_start = (self._line_start + head).rpartition("\n")[2]
                self.rest, self._no_end_before = lead + tail, len(lead)
                return head
            if len(re.findall(_WHOLE_WORD, known)) == _DECIDING_WORDS:
                self._no_end_before = gap.end() + 1
        return None


def _is_open(head: str) -> bool:
    """Whether markup has begun, and its end would change how the text is read."""
    if _UNCLOSED.search(head) or head.count("```") % 2 or head.count("~~~") % 2:
        return True
    lower, paragraph = head.lower(), re.split(r"\n\s*\n|```|~~~", head)[-1]
    closing = [bool(mark) for mark in _EMPHASIS.findall(re.sub("`[^`]*`", "code", paragraph))]
    return (
        any(lower.rfind(f"</{tag[1]}") < tag.start() for tag in _START_TAG.finditer(lower))
        or head.rfind("<!--") > head.rfind("-->")
        or paragraph.count("`") % 2 == 1
        or 2 * sum(closing) < len(closing)
    )


def _ends_sentence(front_end: FrontEnd, head: str, lead: str, known: str) -> bool:
    if _is_open(head):
        return False
    # A sentence that never ends would otherwise be read from its start at every gap.
    near = head[-_NEAR_CHARS:].partition(" ")[2]
    is_long = len(head) > _LONG_CHARS and lead and near
    if is_long and not _splits_alike(front_end, _MID_LINE + near, lead, known):
        return False
    return _splits_alike(front_end, head, lead, known)


def _splits_alike(front_end: FrontEnd, head: str, lead: str, known: str) -> bool:
    if not (own := front_end.split(head)):
        return False
    tails = (known + sequel for sequel in _SEQUELS)
    return all(front_end.split(head + tail) == own + front_end.split(lead + tail) for tail in tails)
