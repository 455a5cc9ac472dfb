"""SSML, read into spans of text with what the markup asks of each."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from html.entities import html5
from xml.parsers import expat

from corpusdb.errors import CorpusError
from corpusdb.text.hyphens import with_whole_words
from corpusdb.text.records import Style
from corpusdb.text.tokens import PLAIN, Markup, Span

MAX_BREAK_S = 60.0
RATE_RANGE = (0.2, 5.0)
MAX_PITCH_SEMITONES = 24.0
PITCH_RANGE_HZ = (20.0, 2000.0)
VOLUME_RANGE_DB = (-120.0, 24.0)

_BREAKS_S = {"none": 0.0, "x-weak": 0.05, "weak": 0.15, "medium": 0.3, "strong": 0.6, "x-strong": 1}
_EMPHASES = {"reduced": -1, "none": 0, "moderate": 1, "strong": 2}
_RATES = {"x-slow": 0.6, "slow": 0.8, "medium": 1, "default": 1, "fast": 1.25, "x-fast": 1.6}
_PITCHES = {"x-low": -4, "low": -2, "medium": 0, "default": 0, "high": 2, "x-high": 4}
_VOLUMES = {"silent": VOLUME_RANGE_DB[0], "x-soft": -12, "soft": -6, "medium": 0, "default": 0}
_VOLUMES |= {"loud": 3, "x-loud": 6}
_SAY_AS = {
    **dict.fromkeys(("characters", "spell-out", "verbatim", "letters"), "characters"),
    **dict.fromkeys(("cardinal", "number"), "cardinal"),
    **{kind: kind for kind in ("ordinal", "digits", "telephone", "date", "time", "currency")},
    **{kind: kind for kind in ("unit", "fraction", "address")},
}
_ALPHABETS = {"ipa": True, "arpabet": False, "x-arpabet": False, "x-corpus": False}
_EDGES = frozenset({"speak", "p", "s"})
_SKIPPED = frozenset({"desc", "meta", "metadata"})
_PASSED = frozenset({"mark", "w", "token"})
_TAG = (
    r"</?(?:speak|break|phoneme|say-as|emphasis|prosody|lesseme)[\s/>]"
    r"|<(?:sub\s+alias|(?:voice|mark)\s+name|lang\s+xml:lang)\b"
)
_LITERAL = r"(?s)<!\[CDATA\[.*?(?:\]\]>|\Z)|<!--.*?(?:-->|\Z)"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)"


def is_ssml(text: str) -> bool:
    """HTML has <p>, <s> and <sub> too. CDATA and <s> are SSML if no other tag says otherwise."""
    if re.search(_TAG + r"|\A\W*<speak", text):
        return True
    if "</s>" not in text and "<![CDATA[" not in text:
        return False
    return set(re.findall(r"<([A-Za-z]\w*)", re.sub(_LITERAL, "", text))) <= {"p", "s"}


def is_unfinished(text: str) -> bool:
    """Whether it starts as SSML, and its first element has yet to end."""
    rest = re.sub(r"(?s)\A(?:\s|<\?xml.*?>|<!DOCTYPE.*?>|<!--.*?-->)*", "", text)
    if not rest:
        return text.lstrip().startswith("<?xml")
    opened = re.match(r"<(speak|prosody|emphasis|say-as|phoneme|voice|lang)(?=[\s>]|\Z)", rest)
    if not opened:
        return False
    starts = re.findall(rf"<{opened[1]}\b(?![^<>]*/>)", rest)
    return len(starts) > len(re.findall(rf"</{opened[1]}\s*>", rest))


def parse_ssml(text: str, lang: str) -> tuple[list[Span], tuple[str, ...]]:
    """The spans, and warnings."""
    # The declaration goes, as the text is decoded already.
    text = re.sub(r"\A\s*<\?xml[^>]*>", lambda m: "\n" * m[0].count("\n"), text.lstrip("\ufeff"))
    text = re.sub(rf"{_LITERAL}|&(?:#?\w+;)?|<(?![A-Za-z/!?])", _as_xml, text)
    if not re.match(r"(?s)\s*(?:<!--.*?-->\s*)*+<(?:speak|!DOCTYPE)", text):
        text = f"<speak>{text}</speak>"
    reader = _Reader(lang)
    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
    parser.CharacterDataHandler = reader.text
    parser.EntityDeclHandler = parser.SkippedEntityHandler = _refuse_entity
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        cause = expat.ErrorString(error.code)
        raise CorpusError(f"SSML, line {error.lineno}: {cause}") from error
    except CorpusError as error:
        raise CorpusError(f"SSML, line {parser.CurrentLineNumber}: {error}") from error
    return reader.spans, tuple(reader.warnings)


def _as_xml(found: re.Match[str]) -> str:
    """A bare & or < is taken as meant, and so are HTML's names of characters."""
    written = found[0]
    if written in ("&", "<"):
        return f"&#{ord(written)};"
    if written[0] == "&" and written[1:] in html5:
        return "".join(f"&#{ord(character)};" for character in html5[written[1:]])
    return written


def _refuse_entity(name: str, *_: object) -> None:
    raise CorpusError(f"entities such as '{name}' are not expanded; write the text out")


class _Reader:
    def __init__(self, lang: str) -> None:
        self._lang = lang
        self.warnings: dict[str, None] = {}
        self.spans: list[Span] = []
        self._open: list[tuple[Markup, bool, int]] = [(PLAIN, False, 0)]
        """For each open element: its markup, whether its text is left out, and its first span."""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        markup, is_mute, _ = self._open[-1]
        first = len(self.spans)
        if is_mute or name in _SKIPPED:
            is_mute = True
        elif name in _EDGES:
            self.spans.append(Span(is_edge=True))
        elif name == "break":
            self.spans.append(Span(break_s=_break_s(attributes)))
        elif name == "sub":
            self.spans.append(Span(_required(name, attributes, "alias"), markup))
            is_mute = True
        elif name == "say-as" and (kind := _kind(attributes)) not in _SAY_AS:
            self.warnings[f"say-as does not know {kind!r}, so its text is read as it stands"] = None
        elif changed := _markup(name, attributes, markup):
            markup = changed
            ignored = attributes.keys() & {"contour", "range", "duration"}
            self.spans += [Span(unspoken=f"<{name} {key}>") for key in sorted(ignored)]
        elif name not in _PASSED:
            self.spans.append(Span(unspoken=f"<{name}>"))
        self._open.append((markup, is_mute, first))

    def text(self, text: str) -> None:
        markup, is_mute, first = self._open[-1]
        if is_mute:
            return
        # Empty lines are layout here: <p> marks paragraphs.
        text = with_whole_words(text, self._lang).replace("\n", " ")
        if len(self.spans) > first and self.spans[-1].markup is markup and markup is not PLAIN:
            text = self.spans.pop().text + text
        self.spans.append(Span(text, markup))

    def end(self, name: str) -> None:
        markup, is_mute, first = self._open.pop()
        if name in _EDGES:
            self.spans.append(Span(is_edge=True))
        elif name in ("phoneme", "lesseme") and not is_mute:
            words = [word for span in self.spans[first:] for word in span.text.split()]
            if name == "phoneme" and not words:
                self.spans.append(Span(markup.phonemes, markup))
            elif name == "lesseme" and len(words) != 1:
                raise CorpusError(f"<lesseme> must hold one word, not {len(words)}")


def _markup(name: str, attributes: dict[str, str], outer: Markup) -> Markup | None:
    if name == "emphasis":
        level = _named("emphasis level", attributes.get("level", "moderate"), _EMPHASES)
        return outer._replace(style=replace(outer.style, emphasis=int(level)))
    if name == "prosody":
        return outer._replace(style=_prosody(attributes, outer.style))
    if name == "lesseme":
        return outer._replace(lessemes=tuple(_required(name, attributes, "labels").split()))
    if name == "phoneme":
        phones = _required(name, attributes, "ph")
        alphabet = attributes.get("alphabet", "x-corpus" if phones.isascii() else "ipa")
        is_ipa = bool(_named("phoneme alphabet", alphabet, _ALPHABETS))
        return outer._replace(phonemes=phones, is_ipa=is_ipa)
    if name == "say-as":
        order = re.sub(r"(.)\1+", r"\1", re.sub("[^dmy]", "", attributes.get("format", "").lower()))
        return outer._replace(say_as=_SAY_AS[_kind(attributes)], say_as_format=order)
    return None


def _kind(attributes: dict[str, str]) -> str:
    return _required("say-as", attributes, "interpret-as").lower()


def _required(name: str, attributes: dict[str, str], key: str) -> str:
    if not (value := attributes.get(key, "").strip()):
        raise CorpusError(f"<{name}> needs the attribute {key}")
    return value


def _named(what: str, value: str, names: Mapping[str, float], *forms: str) -> float:
    if (key := value.strip().lower()) not in names:
        raise CorpusError(f"'{value}' is no {what}; use {', '.join([*forms, *names])}")
    return names[key]


def _amount(value: str, units: str) -> tuple[float, str, bool] | None:
    """A number, its unit, and whether it has a sign."""
    match = re.fullmatch(rf"(([-+]?){_NUMBER}) ?({units})", value.strip().lower())
    return (float(match[1]), match[3], bool(match[2])) if match else None


def _within(what: str, value: float, low: float, high: float) -> float:
    if not low <= value <= high:
        raise CorpusError(f"{what} comes to {value:g}, outside {low:g} to {high:g}")
    return value


def _break_s(attributes: dict[str, str]) -> float:
    if "time" not in attributes:
        return _named("break strength", attributes.get("strength", "medium"), _BREAKS_S)
    if not (time := _amount(attributes["time"], "ms|s")):
        raise CorpusError(f"'{attributes['time']}' is no break time; use 250ms or 1.5s")
    return _within("a break in seconds", time[0] / (1000 if time[1] == "ms" else 1), 0, MAX_BREAK_S)


def _prosody(attributes: dict[str, str], style: Style) -> Style:
    for key, change in (("rate", _with_rate), ("pitch", _with_pitch), ("volume", _with_volume)):
        if key in attributes:
            style = change(style, attributes[key])
    return style


def _with_rate(outer: Style, value: str) -> Style:
    """SSML has "80%" and "1.2" multiply the default rate. Only "+10%" changes the enclosing one."""
    if not (amount := _amount(value, "%?")):
        return replace(outer, rate=_named("rate", value, _RATES, "80%", "+10%", "1.2"))
    number, is_percent, has_sign = amount
    rate = number / 100 if is_percent else number
    if is_percent and has_sign:
        rate = outer.rate * (1 + rate)
    return replace(outer, rate=_within("the rate", rate, *RATE_RANGE))


def _with_pitch(outer: Style, value: str) -> Style:
    """A name and "200Hz" stand alone. The other forms change the enclosing pitch."""
    reset = replace(outer, pitch_semitones=0.0, pitch_hz=None, pitch_shift_hz=0.0)
    if not (amount := _amount(value, "st|%|hz")):
        forms = "+2st", "-10%", "200Hz", "+20Hz"
        return replace(reset, pitch_semitones=_named("pitch", value, _PITCHES, *forms))
    number, unit, has_sign = amount
    if unit == "hz" and not has_sign:
        return replace(reset, pitch_hz=_within("the pitch in Hz", number, *PITCH_RANGE_HZ))
    if unit == "hz":
        shift, most = outer.pitch_shift_hz + number, PITCH_RANGE_HZ[1]
        return replace(outer, pitch_shift_hz=_within("the change in Hz", shift, -most, most))
    step = number if unit == "st" else 12 * math.log2(max(number / 100 + has_sign, 1e-3))
    most = MAX_PITCH_SEMITONES
    semitones = _within("the pitch in semitones", outer.pitch_semitones + step, -most, most)
    shift = outer.pitch_shift_hz * 2 ** (step / 12)
    return replace(outer, pitch_semitones=semitones, pitch_shift_hz=shift)


def _with_volume(outer: Style, value: str) -> Style:
    """Decibels change the enclosing volume, and leave silence silent."""
    if not (amount := _amount(value, "db")):
        return replace(outer, volume_db=_named("volume", value, _VOLUMES, "-6dB"))
    silent = VOLUME_RANGE_DB[0]
    volume = silent if outer.volume_db == silent else max(outer.volume_db + amount[0], silent)
    return replace(outer, volume_db=_within("the volume in dB", volume, *VOLUME_RANGE_DB))
