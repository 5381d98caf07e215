"""Work out from a text file's first lines where its table starts, and how it is written."""

import csv
import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

from ofbm_core.errors import InputError

from .numbers import certain_mark, kind
from .recording import unique_names
from .times import is_time_name

SAMPLE_LINES = 400
WHITESPACE = " "
EMPTY = ' \t;,|"\r\n'  # all that an empty row or cell may hold
COMMENT = re.compile(r"^%|#(?![A-Z/0]+[!?]|N/A)")  # but not a spreadsheet's #DIV/0! and the like
_RATE = re.compile(r"sampl\w*[ _]?(?:rate|frequency)\W{1,4}(\d+(?:[.,]\d+)?) ?(k)?Hz", re.I)
_SEPARATORS = ("\t", ";", "|", ",", WHITESPACE)  # on a tie, the one least likely to be part of a value


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str | None  # if the first lines tell
    first_line: int  # of the data, counted from 0
    header: list[str]  # a name, or "", for each column
    kinds: list[str]
    rate: float | None  # from a title line
    warnings: tuple[str, ...]

    @cached_property
    def names(self) -> list[str]:
        return unique_names(self.header)

    @cached_property
    def numeric(self) -> set[str]:
        columns = zip(self.names, self.header, self.kinds, strict=True)
        return {name for name, heading, kind in columns if kind == "number" or (kind == "missing" and heading)}

    def is_cut(self, line: str) -> bool:
        """Whether the line ends before its last value."""
        return len(cells_of(line, self.separator)) < _width(self.kinds) > 1


def find_layout(lines: list[str], decimal: str | None, na_values: Collection[str] = ()) -> Layout:
    content = [i for i, line in enumerate(lines) if line.strip(EMPTY)]
    separator = separator_of([lines[i] for i in content[len(content) // 2 :][:30]])
    rows = {i: ["NA" if cell in na_values else cell for cell in cells_of(lines[i], separator)] for i in content}
    if separator == "," and _is_one_column(list(rows.values()), decimal):
        separator, rows = ";", {i: [lines[i].strip()] for i in content}
    body = [rows[i] for i in content[len(content) // 2 :]]
    kinds = [_column_kind(body, k) for k in range(max(map(len, body), default=0))]
    if "number" not in kinds:
        raise InputError(
            "No column of numbers was found. The file needs one row per sample and one column per channel."
        )

    _check_not_monthly(body, list(rows.values()))
    header, first = _split_header(rows, kinds)
    data = [row for i, row in rows.items() if i >= first]
    kinds += ["missing"] * (max(map(len, data)) - len(kinds))
    header, warnings = _fitted(header, kinds, data)
    numbers = (cell for row in data[:50] for cell, k in zip(row, kinds, strict=False) if k == "number")
    decimal = decimal or certain_mark(numbers, comma_separated=separator in (",", WHITESPACE))
    stated = _RATE.search("".join(lines[:first]))
    rate = float(stated[1].replace(",", ".")) * (1000 if stated[2] else 1) if stated else None
    return Layout(separator, decimal, first, header, kinds, rate or None, warnings)


def separator_of(lines: list[str]) -> str:
    return max(_SEPARATORS, key=lambda candidate: _score(lines, candidate))


def _width(kinds: list[str]) -> int:
    return 1 + max(k for k, name in enumerate(kinds) if name != "missing")


def _fitted(header: list[str], kinds: list[str], data: list[list[str]]) -> tuple[list[str], tuple[str, ...]]:
    """A name, or "", for each column, and a warning if the header has too few or too many."""
    header, width = [name if name.strip(EMPTY) else "" for name in header], _width(kinds)
    found, where = f"{len(header)} names head {width} columns.", None
    if len(header) == width - 1 > 0 and not is_time_name(header[0]):  # R leaves the row names without a heading
        counting = all(row[0].isdigit() for row in data)
        header, where = ["", *header], None if counting else "last"
    elif 0 < len(header) < width or any(header[len(kinds) :]):
        where = "first"
    warning = f"{found} They were given to the {where} ones, which may be wrong. Correct the header."
    return (header + [""] * len(kinds))[: len(kinds)], (warning,) if where else ()


def _check_not_monthly(body: list[list[str]], rows: list[list[str]]) -> None:
    years = [int(row[0]) for row in body if len(row) >= 13 and re.fullmatch(r"[12]\d{3}", row[0])]
    headings = [row for row in rows if len(row) >= 12 and sum(kind(cell) == "text" for cell in row) >= 12]
    months = any({"jan", "feb"} <= {cell[:3].lower() for cell in row} for row in headings)
    by_year = 2 * len(years) > len(body) and len(years) > 2 and years == list(range(years[0], years[0] + len(years)))
    if by_year and (months or (not headings and len(body[0]) == 13)):
        raise InputError(
            "Each row holds a year and its twelve months, so this is one monthly series and not twelve channels. "
            "Write one month on each row. If the columns are channels, give them a header."
        )


def cells_of(line: str, separator: str) -> list[str]:
    text = " ".join(line.split()) if separator == WHITESPACE else line.rstrip("\r\n")
    return [cell.strip() for cell in next(csv.reader([text], delimiter=separator, skipinitialspace=True), [])]


def _score(lines: list[str], separator: str) -> int:
    if separator != WHITESPACE and not all(separator in line for line in lines[: len(lines) // 2 + 1]):
        return -(10**9)
    counts = Counter(kind(cell) for line in lines for cell in cells_of(line, separator)[:40])
    # Any separator that yields numbers beats one that yields none, however much text comes with them.
    return 10**6 * bool(counts["number"]) + (counts["number"] - counts["text"] if separator in ", " else 10**4)


def _is_one_column(rows: list[list[str]], decimal: str | None) -> bool:
    """Whether lines such as 12,5 are single numbers with a decimal comma."""
    body = rows[len(rows) // 2 :]
    if decimal == "." or not all(re.fullmatch(r"[-+]?\d+(,\d+([eE][-+]?\d+)?)?", ",".join(row)) for row in body):
        return False
    headings = [row for row in rows[: len(rows) // 2] if kind(row[0]) == "text"]
    if decimal == "," or headings:
        return decimal == "," or len(headings[-1]) == 1
    if any(len(row) == 1 or re.match(r"0\d", row[1]) for row in body):
        return True
    raise InputError(
        f"'{','.join(body[0])}' could be one number or two. Pass --decimal , for one, or --decimal . for two."
    )


def _column_kind(rows: list[list[str]], k: int) -> str:
    counts = Counter(kind(row[k]) for row in rows if k < len(row))
    reached = 2 * counts.total() > len(rows)  # otherwise these cells are the excess of a few long rows
    del counts["missing"]
    return counts.most_common(1)[0][0] if counts and reached else "missing"


def _split_header(rows: dict[int, list[str]], kinds: list[str]) -> tuple[list[str], int]:
    """The column names, if any, and the line on which the data start."""
    typed = [k for k, name in enumerate(kinds) if name in ("number", "date")]
    lines = list(rows)

    def count(i: int, *wanted: str) -> int:
        return sum(k < len(rows[i]) and kind(rows[i][k]) in wanted for k in typed)

    def is_words(i: int) -> bool:
        values = count(i, "number", "date")
        undated = not values and "date" in kinds  # such as a row of units that reads "-"
        return count(i, "text") > values or undated or bool(COMMENT.match(rows[i][0]))

    start = next(
        (
            at
            for at, i in enumerate(lines)
            if not count(i, "text")
            and 2 * count(i, "number", "date") > len(typed) - 1
            and not any(map(is_words, lines[at : at + 4]))
        ),
        None,
    )
    if start is None:
        raise InputError("No rows of numbers were found. The file needs one row per sample and one column per channel.")
    while (
        start
        and not count(lines[start - 1], "text")
        and len(rows[lines[start - 1]]) >= len(kinds)
        and not is_words(lines[start - 1])
    ):
        start -= 1  # rows with most values missing are data too
    if _is_numeric_header([rows[i] for i in lines[start : start + 40]], kinds):
        return rows[lines[start]], lines[start + 1]

    # Titles fill few cells. Of the full rows above the data, the first names the columns; others give units.
    top = start
    while top and (top == start or len(typed) > 1) and _is_heading(rows[lines[top - 1]], len(typed), top == start):
        top -= 1
    full = [i for i in lines[top:start] if sum(map(bool, rows[i])) >= max(1, len(typed) - 1)]
    full = [i for i in full if not COMMENT.match(rows[i][0])] or full[-1:]  # a comment is the last resort
    if not full:
        return [], lines[start]
    names = max(full, key=lambda i: (sum(map(bool, rows[i])) >= len(typed), count(i, "number") == 0, -i))
    # A row of data with a stray word in it must be read, so that the word is reported.
    first = next((i for i in lines[top:start] if i > names and not is_words(i)), lines[start])
    header = [rows[names][0].lstrip("#% "), *rows[names][1:]]
    if len(set(named := list(filter(None, header)))) < len(named):
        above = [rows[i] for i in lines[max(top - 1, 0) : start] if i < first and len(rows[i]) >= len(header) - 1]
        header = _joined([row for row in above if not COMMENT.match(row[0])], kinds) or header
    return header[1:] if not header[0] and len(header) > len(kinds) else header, first


def _joined(headings: list[list[str]], kinds: list[str]) -> list[str]:
    """Names from several rows, where one alone repeats itself. A heading over merged cells stands in the first."""
    columns: list[list[str]] = [[] for _ in kinds]
    for row in headings if len(headings) > 1 else ():
        carried, merged = "", sum(map(bool, row)) > 1
        for parts, cell, name in zip(columns, row + [""] * len(kinds), kinds, strict=False):
            if name == "number":
                parts.append(carried := cell or carried * merged)
            elif cell:
                parts[:] = [cell]
    return [" ".join(filter(None, parts)) for parts in columns] if any(columns) else []


def _is_heading(row: list[str], n_typed: int, nearest: bool) -> bool:
    return sum(map(bool, row)) >= (1 if nearest else n_typed - 1) and len(row) >= n_typed - 1


def _is_numeric_header(rows: list[list[str]], kinds: list[str]) -> bool:
    """Whether the first row numbers the columns, or is whole numbers above columns that never are."""
    columns = [k for k, name in enumerate(kinds) if name == "number" and k < len(rows[0]) and rows[0][k]]
    first = [rows[0][k] for k in columns]
    if len(set(first)) < max(2, len(first)) or not all(cell.isdigit() for cell in first):
        return False
    counting = [int(cell) for cell in first] in (list(range(len(first))), list(range(1, len(first) + 1)))
    return counting or not any(row[k].lstrip("-").isdigit() for row in rows[1:] for k in columns if k < len(row))
