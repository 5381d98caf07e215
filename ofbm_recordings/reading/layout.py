"""Work out from a text file's first lines how its table is written.

The later half of those lines is surely data, so it gives the separator and the kind of each column. The lines above are
then searched for the first row of data and for the columns' names, which is the job of `header.py`. Last, the first
rows of data may settle the decimal mark, and a title may give the sampling rate.
"""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from ofbm_core.errors import InputError
from ofbm_io.cells import WHITESPACE, cells_of, separator_of
from ofbm_io.numbers import certain_mark, kind, plain_number

from .clocks import is_time_name
from .header import Row, find_header
from .recording import unique_names

SAMPLE_LINES = 400
EMPTY = ' \t;,|"\r\n'  # all that an empty row or cell may hold
_LINES_FOR_SEPARATOR = 30
_ROWS_FOR_MARK = 50
_MONTHS = 12
_RATE = re.compile(r"sampl\w*[ _]?(?:rate|frequency)\W{1,4}(?P<number>\d(?:[\d.,' ]*\d)?) ?(?P<kilo>k)?Hz", re.I)
_WITH_DECIMAL_COMMA = re.compile(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?")
_YEAR = re.compile(r"[12]\d{3}")
T = TypeVar("T")


@dataclass(frozen=True)
class Layout:
    """How a table is written. Its lists have an entry for each column."""

    separator: str
    decimal: str | None  # if the first lines tell
    first_line: int  # of the data, counted from 0
    header: list[str]  # a name, or ""
    kinds: list[str]  # as `numbers.kind` names them
    rate: float | None  # from a title line
    warnings: tuple[str, ...]

    @cached_property
    def names(self) -> list[str]:
        return unique_names(self.header)

    @cached_property
    def numeric(self) -> set[str]:
        """The names of the columns of numbers. A named column whose first values are all missing counts as one."""
        names = set()
        for name, heading, column_kind in zip(self.names, self.header, self.kinds, strict=True):
            if column_kind == "number" or (column_kind == "missing" and heading):
                names.add(name)
        return names

    @cached_property
    def unused(self) -> list[str]:
        """The names of the columns with neither a heading nor values, as a separator at a line's end leaves."""
        columns = zip(self.names, self.header, self.kinds, strict=True)
        return [name for name, heading, column_kind in columns if not heading and column_kind == "missing"]

    def is_cut(self, line: str) -> bool:
        """Return whether a line ends before its last value."""
        width = _width(self.kinds)
        return width > 1 and len(cells_of(line, self.separator)) < width


def find_layout(lines: list[str], decimal: str | None, na_values: Collection[str] = ()) -> Layout:
    """Return the layout of the table that starts within these lines. `decimal` is the mark, if the user gave it."""
    separator, rows = _split_into_cells(lines, decimal, na_values)
    body = _later_half(list(rows.values()))
    n_columns = max(map(len, body), default=0)
    kinds = [_column_kind(body, column) for column in range(n_columns)]
    if "number" not in kinds:
        raise InputError(
            "No column of numbers was found. The file needs one row per sample and one column per channel."
        )
    _check_not_monthly(body, list(rows.values()))

    header, first_line = find_header(rows, kinds)
    data = [row for line, row in rows.items() if line >= first_line]
    kinds += ["missing"] * (max(map(len, data)) - len(kinds))
    header, warnings = _match_to_columns(header, kinds, data)
    decimal = decimal or _find_mark(data, kinds, separator)
    rate = _stated_rate(lines[:first_line], decimal or ".")
    return Layout(separator, decimal, first_line, header, kinds, rate, warnings)


def _split_into_cells(lines: list[str], decimal: str | None, na_values: Collection[str]) -> tuple[str, dict[int, Row]]:
    """Return the separator, and the cells of each line that is not empty, by the line's number."""
    filled = {number: line for number, line in enumerate(lines) if line.strip(EMPTY)}
    separator = separator_of(_later_half(list(filled.values()))[:_LINES_FOR_SEPARATOR])
    rows = {}
    for number, line in filled.items():
        rows[number] = ["NA" if cell in na_values else cell for cell in cells_of(line, separator)]
    if separator == "," and _is_one_column(list(rows.values()), decimal):
        return ";", {number: [line.strip()] for number, line in filled.items()}
    return separator, rows


def _later_half(items: list[T]) -> list[T]:
    return items[len(items) // 2 :]


def _is_one_column(rows: list[Row], decimal: str | None) -> bool:
    """Return whether lines such as 12,5 are single numbers with a decimal comma."""
    body = _later_half(rows)
    if not all(_WITH_DECIMAL_COMMA.fullmatch(",".join(row)) for row in body):
        return False
    if decimal:
        return decimal == ","
    headings = [row for row in rows[: len(rows) // 2] if kind(row[0]) == "text"]
    if headings:
        return len(headings[-1]) == 1
    # A second column would be in every row, and its numbers would have no leading zero.
    if any(len(row) == 1 or re.match(r"0\d", row[1]) for row in body):
        return True
    raise InputError(
        f"'{','.join(body[0])}' could be one number or two. Pass --decimal , for one, or --decimal . for two."
    )


def _column_kind(rows: list[Row], column: int) -> str:
    """Return the commonest kind of a column's values."""
    counts = Counter(kind(row[column]) for row in rows if column < len(row))
    if counts.total() <= len(rows) / 2:  # these cells are only the excess of a few long rows
        return "missing"
    del counts["missing"]
    return max(counts, key=counts.__getitem__, default="missing")


def _check_not_monthly(body: list[Row], rows: list[Row]) -> None:
    """Refuse a table in which each row holds a year and its twelve months."""
    years = [int(row[0]) for row in body if len(row) > _MONTHS and _YEAR.fullmatch(row[0])]
    if len(years) <= max(2, len(body) / 2) or years != list(range(years[0], years[0] + len(years))):
        return
    headings = [row for row in rows if list(map(kind, row)).count("text") >= _MONTHS]
    if headings:
        is_monthly = any(_names_months(row) for row in headings)
    else:
        is_monthly = len(body[0]) == 1 + _MONTHS
    if is_monthly:
        raise InputError(
            "Each row holds a year and its twelve months, so this is one monthly series and not twelve channels. "
            "Write one month on each row. If the columns are channels, give them a header."
        )


def _names_months(row: Row) -> bool:
    return {"jan", "feb"} <= {cell[:3].lower() for cell in row}


def _match_to_columns(header: Row, kinds: list[str], data: list[Row]) -> tuple[list[str], tuple[str, ...]]:
    """Return a name, or "", for each column, and a warning if the header has too few names or too many."""
    header = [name if name.strip(EMPTY) else "" for name in header]
    n_names = len(header)
    width = _width(kinds)
    guessed_end = None
    if 0 < n_names == width - 1 and not is_time_name(header[0]):  # R leaves the row names without a heading
        header = ["", *header]
        if not all(row[0].isdigit() for row in data):
            guessed_end = "last"
    elif 0 < n_names < width or any(header[len(kinds) :]):
        guessed_end = "first"
    header = _pad(header, len(kinds))
    if not guessed_end:
        return header, ()
    warning = (
        f"{n_names} names head {width} columns. They were given to the {guessed_end} ones, which may be wrong. "
        "Correct the header."
    )
    return header, (warning,)


def _pad(row: Row, length: int) -> Row:
    return (row + [""] * length)[:length]


def _width(kinds: list[str]) -> int:
    """Return the number of columns up to the last one that holds values."""
    return 1 + max(column for column, column_kind in enumerate(kinds) if column_kind != "missing")


def _find_mark(data: list[Row], kinds: list[str], separator: str) -> str | None:
    numbers = []
    for row in data[:_ROWS_FOR_MARK]:
        numbers += [cell for cell, column_kind in zip(row, kinds, strict=False) if column_kind == "number"]
    return certain_mark(numbers, comma_separated=separator in (",", WHITESPACE))


def _stated_rate(titles: list[str], decimal: str) -> float | None:
    """Return the rate in Hz that a title such as "Sample Rate = 250 Hz" gives, read as the table's numbers are."""
    match = _RATE.search("".join(titles))
    if not match:
        return None
    mark = certain_mark([match["number"]], comma_separated=False) or decimal
    rate = float(plain_number(match["number"], mark) or 0)
    return rate * (1000 if match["kilo"] else 1) or None
