"""Where quotes are CSV's, the splitter agrees with the csv module."""

import csv
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from corpusdb.errors import InputError
from corpusdb.formats.tables.cells import split_line, split_strictly

line = st.text('a ,"', min_size=1, max_size=12)


def csv_rows(lines, strict):
    reader = csv.reader([f"{line}\n" for line in lines], skipinitialspace=True, strict=strict)
    return [[cell.strip() for cell in row] for row in reader]


@given(line)
def test_one_line(line):
    assert [split_line(line, ",")] == csv_rows([line], strict=False)


@given(st.lists(line, max_size=4))
def test_several_lines(lines):
    rows = split_strictly(Path("a.csv"), enumerate(lines, 1), ",")
    try:
        expected = csv_rows(lines, strict=True)
    except csv.Error:
        with pytest.raises(InputError, match=r"a.csv, line \d: a quote is misplaced"):
            list(rows)
    else:
        assert [cells for _, cells in rows] == expected


def test_a_row_has_the_number_of_its_first_line():
    rows = split_strictly(Path("a.csv"), enumerate(['a,"b', 'c"', "d,e"], 2), ",")
    assert list(rows) == [(2, ["a", "b\nc"]), (4, ["d", "e"])]
