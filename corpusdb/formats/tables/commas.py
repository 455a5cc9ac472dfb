"""Whether a comma or a semicolon parts the cells of a line, or belongs to its sentence."""

import re

from corpusdb.formats.tables.cells import split_line
from corpusdb.formats.tables.contents import is_file

_MACHINE_ID = re.compile(r"0\d+|[A-Za-z][\w.-]*[\d_][\w.-]*")


def parting_mark(lines: list[str], is_csv: bool, is_table: bool) -> str:
    """The one that parts most lines, if one does. `is_table` says that the user vouches for it."""
    for mark in ";,":
        if is_table:
            rows = sum(mark in before_bar_or_tab(line) for line in lines)
        elif len(lines) > 1 or is_csv or is_file(split_line(lines[0], mark)[0]):
            rows = sum(is_row(line, mark, is_csv) for line in lines)
        else:
            continue
        if 2 * rows > len(lines):
            return mark
    return ""


def is_row(line: str, mark: str, is_csv: bool) -> bool:
    """As in `welcome,Hello`, which a spreadsheet writes, and unlike `R2D2, come here`."""
    head, *rest = split_line(before_bar_or_tab(line), mark)
    if rest and (is_file(head) or is_file(rest[-1])):
        return True
    if not any(rest):
        return False
    if re.match(rf'(?:"[^"]*"|[^{mark}]*){mark} ', line):
        is_id = _MACHINE_ID.fullmatch(head) and (mark == ";" or not head.isupper())
        is_label = head.islower() and " " not in head and rest[0].lstrip('"')[:1].isupper()
        return bool(is_id) or (is_csv and (is_label or head.isdigit()))
    is_figure = head[-1:].isdigit() and re.match(r"\d{1,3}(\s|$|[^\w.:])", rest[0]) and not rest[1:]
    # Chinese and Japanese put no space after a comma.
    is_unspaced_script = re.search("[\u3040-\u9fff]$", head)
    is_word = bool(re.fullmatch(r"[\w.-]+", head))
    return not (is_figure or is_unspaced_script) and (is_csv or is_word)


def before_bar_or_tab(line: str) -> str:
    return re.split(r"[|\t]", line, maxsplit=1)[0]
