"""Text cut into tokens: what stands between spaces, with its punctuation set apart."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from corpusdb.text.records import Style


class Markup(NamedTuple):
    style: Style = Style()
    say_as: str = ""
    say_as_format: str = ""
    phonemes: str = ""
    is_ipa: bool = False
    lessemes: tuple[str, ...] = ()


PLAIN = Markup()


class Span(NamedTuple):
    """A stretch of text under one markup, or a break, or the edge of a sentence."""

    text: str = ""
    markup: Markup = PLAIN
    break_s: float | None = None
    is_edge: bool = False
    unspoken: str = ""


class Token:
    def __init__(self, raw: str, pre: str, text: str, post: str, markup: Markup = PLAIN) -> None:
        self.raw, self.pre, self.text, self.post, self.markup = raw, pre, text, post, markup
        self.is_dotted = post.startswith(".") and not post.startswith("..")
        """Stays true when the dot proves to be an abbreviation's and leaves `post`."""
        self.break_before_s: float | None = None
        self.break_s: float | None = None
        self.ends_paragraph = False
        self.unspoken: list[str] = []
        self.open_quotes = ""
        """Those that are open where `post` starts. Any other there may stand for feet or inches."""


NO_TOKEN = Token("", "", "", "")
"""The neighbour of the first and last tokens."""

_MAX_TOKEN_CHARS = 200
_TO_ASCII = str.maketrans(
    {
        **{chr(0xFEE0 + code): chr(code) for code in range(0x21, 0x7F)},
        **dict.fromkeys("‘’‚‛′`´‹›", "'"),
        **dict.fromkeys("“”„‟″«»「」『』《》〈〉", '"'),
        **dict.fromkeys("‐‑‒–−", "-"),
        **dict.fromkeys("—―", "--"),
        **dict.fromkeys("。।॥۔։።", "."),
        **dict.fromkeys("、،", ","),
        **dict.fromkeys("\u00ad\u200b\u200e\u200f\u2060\ufeff\ufe0f•·▪◦‣", ""),
        **{chr(code): unicodedata.normalize("NFKC", chr(code)) for code in range(0x2160, 0x2180)},
        **{"…": "...", "؟": "?", "؛": ";", "¿": "?", "¡": "!", "【": "(", "】": ")", "⁄": "/"},
        **{"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl"},
    }
)
_CHUNK = re.compile(rf"(\n[^\S\n]*\n|\u2029)|\S{{1,{_MAX_TOKEN_CHARS}}}")
# Where punctuation parts two words with no space between them.
_SEAM = re.compile(
    r"(?<=--)(?=[^-])|(?<=\.\.\.)(?=\w)|(?<=[^\W\d][,;!])(?=\w)|(?<=[a-z]{2}[.?])(?=[A-Z][a-z])"
    r"|(?<=[。、，；：！？])(?=[^。！？”’」』》）])|(?<=\w)(?=[“「『《（])|(?<=[”」』》）])(?=\w)"
)
_PRODUCT_DOT = r"(?<=[\dA-Z])·(?=[\dA-Za-z])|(?<=\b[a-z])·(?=[a-z]\b)"
"""As in "3·4" and "N·m". Any other is a bullet, or part of a word such as Catalan's "col·legi"."""
_OPENERS, _CLOSERS = "\"'([{?!_,;:.-", "\"')]}.,;:!?_-"
_ONLY_PUNCTUATION = _OPENERS + _CLOSERS + "|~^"


def tokenize(spans: Iterable[Span]) -> Iterator[Token]:
    """Each token is given out once the next has begun, so that all that follows it is known."""
    held: Token | None = None
    opening = quotes = ""
    unspoken: list[str] = []
    break_before_s: float | None = None
    for span in spans:
        is_open = held is not None and not held.ends_paragraph
        if span.unspoken:
            (held.unspoken if held else unspoken).append(span.unspoken)
        if span.break_s is not None:
            if held and is_open:
                held.break_s = (held.break_s or 0.0) + span.break_s
            else:
                break_before_s = (break_before_s or 0.0) + span.break_s
        if span.is_edge and held:
            held.ends_paragraph = True
        for raw, is_attached in _pieces(span):
            pre, text, post = _strip_punctuation(raw, span.markup)
            if text:
                if held:
                    quotes = quotes and _left_open(quotes, held)
                    yield held
                held = Token(raw, opening + pre, text, post, span.markup)
                held.break_before_s, held.unspoken = break_before_s, unspoken
                if held.pre:
                    quotes += "".join(q for q in "\"'" if q in held.pre and q not in quotes)
                held.open_quotes = quotes
                opening, unspoken, break_before_s = "", [], None
            elif not raw:
                if held:
                    held.ends_paragraph = True
            elif held and not held.ends_paragraph and (is_attached or post.strip("\"'([{")):
                held.post = (held.post + post)[:_MAX_TOKEN_CHARS]
                held.raw = (held.raw + ("" if is_attached else " ") + raw)[: 2 * _MAX_TOKEN_CHARS]
            else:
                opening = post
    if held:
        if break_before_s is not None:
            held.break_s = (held.break_s or 0.0) + break_before_s
        yield held


def _left_open(quotes: str, token: Token) -> str:
    return "" if token.ends_paragraph else "".join(q for q in quotes if q not in token.post)


def joinable(tokens: Sequence[Token], at: int, most: int) -> list[Token]:
    """The tokens from `at` on that no markup sets apart."""
    markup, run = tokens[at].markup, []
    for token in tokens[at : at + most]:
        if token.markup != markup or markup.say_as or markup.phonemes or markup.lessemes:
            break
        run.append(token)
        if token.break_s is not None:
            break
    return run


def joined(parts: Sequence[Token], text: str) -> Token:
    """One token in the place of several, whose words are now written as `text`."""
    first, last = parts[0], parts[-1]
    token = Token(" ".join(part.raw for part in parts), first.pre, text, last.post, first.markup)
    token.is_dotted, token.ends_paragraph = last.is_dotted, last.ends_paragraph
    token.break_before_s, token.break_s = first.break_before_s, last.break_s
    token.unspoken = [piece for part in parts for piece in part.unspoken]
    return token


def _pieces(span: Span) -> Iterator[tuple[str, bool]]:
    """Each piece, and whether it touches the one before. An empty one ends a paragraph."""
    if span.markup.phonemes or span.markup.say_as:
        if whole := " ".join(span.text.split()):
            yield unicodedata.normalize("NFC", whole), False
        return
    for match in _CHUNK.finditer(span.text):
        chunk = match[0]
        if match[1]:
            yield "", False
        elif chunk.isascii() and chunk[:-1].isalnum():
            yield chunk, match.start() == 0
        else:
            for index, piece in enumerate(_SEAM.split(_spaced_dashes(chunk))):
                yield piece, index > 0 or match.start() == 0


def plain_marks(text: str) -> str:
    """With quotes, dashes and accents as a token's text has them."""
    return unicodedata.normalize("NFC", text).translate(_TO_ASCII)


def _spaced_dashes(chunk: str) -> str:
    return unicodedata.normalize("NFC", chunk).replace("—", "--").replace("…", "...")


def _strip_punctuation(raw: str, markup: Markup) -> tuple[str, str, str]:
    if raw.isascii() and raw.isalnum():
        return "", raw, ""
    plain = (re.sub(_PRODUCT_DOT, "⋅", raw) if "·" in raw else raw).translate(_TO_ASCII)
    if markup.say_as == "characters" or (markup.phonemes and not plain.strip(_ONLY_PUNCTUATION)):
        return "", plain, ""
    if plain in ("==", "!=", "->", "-->", "<-"):
        return "", plain, ""
    # Stars round a word, and rules drawn with symbols, are layout.
    is_starred = (
        "*" in plain and any(map(str.isalpha, plain)) and "*" not in plain.strip("*.,!?:;\"'()")
    )
    if is_starred or (len(plain) > 1 and plain[0] in "*#=" and len(set(plain)) == 1):
        plain = plain.replace("*", "").strip("#=")
    if not plain.strip(_ONLY_PUNCTUATION):
        return "", "", plain.strip("|~^_")
    rest = plain.lstrip(_OPENERS)
    pre = plain[: len(plain) - len(rest)]
    if rest[0].isdigit() or unicodedata.category(rest[0]) == "Sc":
        sign = next((s for s in ("-.", "-", ".") if pre.endswith(s)), "")
        if not pre.endswith(("..", "--")):
            pre, rest = pre.removesuffix(sign), sign + rest
    text = rest.rstrip(_CLOSERS)
    return pre.replace("_", ""), text, rest[len(text) :].replace("_", "")


def without_notes(text: str) -> str:
    """A transcript less what its writer noted and the speaker did not say."""
    if not any(bracket in text for bracket in "[<{("):
        return text
    event = (
        r"note:[^()]*|(?:\d+ seconds? of )?silence|[\w ]{0,30} sound plays|laugh(?:s|ter|ing)?"
        r"|cough(?:s|ing)?|sighs?|inaudible|unintelligible|applause|noise|music|beep|pause|tone"
    )
    notes = rf"\[[^][]*\]|<[^\s<>\d][^<>]*>|\{{[^{{}}]*\}}|\(\s*(?:{event})\s*\)"
    return re.sub(notes, lambda note: " " * len(note[0]), text, flags=re.IGNORECASE)


def token_places(text: str) -> Callable[[Token], int]:
    """A function that is given the tokens of a transcript in order, and tells where each ends."""
    plain, place = without_notes(text), 0

    def end_of(token: Token) -> int:
        nonlocal place
        for piece in token.raw.split():
            if plain.startswith(piece, place + 1):
                place += 1 + len(piece)
                continue
            written = (
                re.escape(piece).replace(r"\-\-", "(?:--|—)").replace(r"\.\.\.", r"(?:\.\.\.|…)")
            )
            if found := re.compile(written).search(plain, place):
                place = found.end()
        return place

    return end_of
