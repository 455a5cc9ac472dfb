"""Texts under keys, as programs keep them: `vm-intro: Hello.`, flat YAML, `.properties`, INI."""

import re
from collections.abc import Callable
from pathlib import Path

from corpusdb.errors import InputError
from corpusdb.formats.tables.transcripts import Entry

_YAML_SUFFIXES = (".yaml", ".yml")
_KEYED_SUFFIXES = (*_YAML_SUFFIXES, ".properties", ".ini", ".toml", ".strings")
_NO_TEXT = re.compile(r"[#;!].*|//.*|/\*.*\*/|---|\.\.\.|\[[\w. -]+\]")
_KEYED = re.compile(r"""(["']?)(?P<key>\w[\w./-]*)\1 *(?:=|:(?!//|\d))\s*(?P<text>.*)""")
_QUOTED = re.compile(r"""(?:"((?:[^"\\]|\\.)*)"|'((?:[^']|'')*)');?(?:\s+#.*)?""")
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|.)")
_LEAST_SHARE = 0.6


def keyed_entries(
    path: Path, lines: list[tuple[int, str]], warn: Callable[[str], None]
) -> list[Entry]:
    """Empty if the lines are prose, such as "Note: bring a coat."."""
    body = {number: line for number, line in lines if not _NO_TEXT.fullmatch(line)}
    rows = {number: row for number, line in body.items() if (row := _KEYED.fullmatch(line))}
    keys = [row["key"] for row in rows.values()]
    if (suffix := path.suffix.lower()) in _KEYED_SUFFIXES:
        for number in body:
            if number not in rows or _goes_on(rows[number]["text"], suffix):
                cause = "only lines of one key and its whole text are read; save the rest as JSON"
                raise InputError(path, cause, number)
    elif not keys or len(keys) < _LEAST_SHARE * len(body):
        return []
    elif _are_keys(keys):
        warn(f"{path}: the first word of each line, such as {keys[0]!r}, is taken as its id")
    else:
        if len(keys) > 1 and not any(key[0].isdigit() for key in keys):
            warn(
                f"{path}: words that start the lines, such as {keys[0]!r}, are spoken; "
                "if they are ids, write id|text"
            )
        return []
    return [
        Entry(n, rows[n]["key"], _value(rows[n]["text"], suffix))
        if n in rows
        else Entry(n, "", own)
        for n, own in body.items()
    ]


def _are_keys(words: list[str]) -> bool:
    """Prose starts with a capital, and the names in a dialogue come again."""
    coded = [bool(re.search(r"_|[a-z][./]\w|[^\W\d]-?\d\d", word)) for word in words]
    plain = [word[0].islower() and len(word) > 1 for word in words]
    if len(words) == 1:
        return coded[0] or (plain[0] and "-" in words[0])
    is_varied = len(set(words)) > 0.8 * len(words)
    return is_varied and sum(map(max, coded, plain)) >= _LEAST_SHARE * len(words)


def _goes_on(value: str, suffix: str) -> bool:
    """Whether it is a list, a mapping, or a text of several lines."""
    if _QUOTED.fullmatch(value):
        return False
    if suffix in (*_YAML_SUFFIXES, ".toml"):
        return not value or value[0] in "|>[{&*\"'"
    return value.endswith("\\")


def _value(written: str, suffix: str) -> str:
    if quoted := _QUOTED.fullmatch(written):
        return _unescaped(quoted[1]) if quoted[1] is not None else quoted[2].replace("''", "'")
    if suffix in _YAML_SUFFIXES:
        return written.partition(" #")[0]
    return _unescaped(written) if suffix == ".properties" else written


def _unescaped(text: str) -> str:
    def character(escape: re.Match[str]) -> str:
        code = escape[1]
        return chr(int(code[1:], 16)) if code[1:] else " " if code in "nrt" else code

    # Escapes give UTF-16, in which one character may take two.
    units = _ESCAPE.sub(character, text).encode("utf-16", "surrogatepass")
    return units.decode("utf-16", "replace")
