"""Read a study's `published` file: a paper's printed values, one on each line of a CSV table."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from typing import Any

from ofbm_core.errors import InputError, check_count
from ofbm_io.numbers import certain_mark, kind, plain_number

from .printed_value import VALUE, Printed, read_number, read_value

OWN_COLUMNS = ("quantity", "value", "standard_error", "replicates")  # any other column says which result is meant
_SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class PrintedRow:
    file: str
    line: int
    keys: dict[str, str]  # the other columns by heading, with "" where a cell is empty
    quantity: str
    printed: Printed

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "PrintedRow":
        return replace(cls(**values), printed=Printed(**values["printed"]))

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"


def read_printed(text: str, file: str, names: Collection[str] = ()) -> tuple[PrintedRow, ...]:
    """Return the file's rows. Titles above the header, blank lines and remarks are passed over.

    A remark starts with #, unless that is part of one of the study's `names`, as in a scenario #2.
    """
    separator, records = _read_table(text, file, names)
    cells = [VALUE.sub(r"\g<number>", cell, count=1) for record in records.values() for cell in record.values()]
    mark = certain_mark(cells, comma_separated=separator == ",")
    if mark is None:  # every number that has a mark reads like 1,234
        has_commas = any("," in record["value"] for record in records.values())
        mark = "," if has_commas else "."

    rows = []
    has_final_zero = False
    for line, record in records.items():
        try:
            rows.append(_parse_row(file, line, record, mark))
        except InputError as error:
            raise InputError(f"{file}, line {line}: {error}") from None
        has_final_zero |= bool(re.search(rf"\{mark}\d*0\s*%?$", record["value"]))
    return tuple(rows if has_final_zero else _allow_for_dropped_zeros(rows))


def _allow_for_dropped_zeros(rows: list[PrintedRow]) -> Iterator[PrintedRow]:
    """Trust no value's rounding beyond the finest of its quantity, since a spreadsheet saves 0.500 as 0.5."""
    finest: dict[str, float] = {}
    for row in rows:
        if not row.printed.relation:
            finest[row.quantity] = min(row.printed.rounding, finest.get(row.quantity, row.printed.rounding))
    for row in rows:
        trusted_rounding = min(row.printed.trusted_rounding, finest.get(row.quantity, 0))
        yield replace(row, printed=replace(row.printed, trusted_rounding=trusted_rounding))


def _read_table(text: str, file: str, names: Collection[str]) -> tuple[str, dict[int, dict[str, str]]]:
    """Return the separator, and each row's cells by heading, by the number of its line."""
    for separator in _SEPARATORS:
        lines = _read_lines(text, separator, file, names)
        for _, cells in lines:
            headings = [_heading(cell) for cell in cells]
            if {"quantity", "value"} <= set(headings):
                return separator, _records(headings, lines, file)
    raise InputError(f"{file} has no header with the columns `quantity` and `value`. Save the table as CSV, with one.")


def _read_lines(text: str, separator: str, file: str, names: Collection[str]) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip().removeprefix("'") for cell in row]  # an apostrophe keeps a spreadsheet off -3.5
            if any(cells) and (cells[0] in names or not cells[0].startswith("#")):
                yield reader.line_num, cells
    except csv.Error:
        raise InputError(f"{file} is not a table of text. Save it as CSV.") from None


def _heading(cell: str) -> str:
    name = "_".join(cell.split())
    folded = name.casefold().removeprefix("n_")  # as summary.csv has `n_replicates`
    return folded if folded in OWN_COLUMNS else name


def _records(headings: list[str], lines: Iterator[tuple[int, list[str]]], file: str) -> dict[int, dict[str, str]]:
    named = [heading for heading in headings if heading]
    for heading in named:
        if named.count(heading) > 1:
            raise InputError(f"{file} has two columns '{heading}'. Remove or rename one.")
    width = headings.index(named[-1]) + 1
    records = {}
    for line, cells in lines:
        if len(cells) < width or any(cells[width:]):
            raise InputError(
                f"{file}, line {line}, has {len(cells)} cells, and the header has {width}. Correct the line, or if it "
                "is a remark, start it with #."
            )
        records[line] = {heading: cell for heading, cell in zip(headings, cells, strict=False) if heading}
    if not records:
        raise InputError(f"{file} has no rows under its header. Write one printed value on each line.")
    return records


def _parse_row(file: str, line: int, record: dict[str, str], mark: str) -> PrintedRow:
    given = {heading: cell for heading, cell in record.items() if kind(cell) != "missing"}
    for heading in ("quantity", "value"):
        if heading not in given:
            raise InputError(f"`{heading}` is empty. Fill it in, or remove the line.")
    error = _parse_error(given, mark) if "standard_error" in given else None
    replicates = _parse_replicates(given["replicates"], mark) if "replicates" in given else None
    printed = read_value(given["value"], mark, error, replicates)
    keys = {}
    for heading, cell in record.items():
        if heading not in OWN_COLUMNS:
            keys[heading] = plain_number(cell, mark) or cell
    return PrintedRow(file, line, keys, given["quantity"], printed)


def _parse_error(given: dict[str, str], mark: str) -> float:
    _, error = read_number(given["standard_error"], "standard_error", mark)
    if error < 0:
        raise InputError(f"a standard error cannot be negative, and {error:g} is.")
    if given["value"].endswith("%") and not given["standard_error"].endswith("%"):
        raise InputError("the value is in percent, and its standard error may or may not be. Write both with a %.")
    return float(error)


def _parse_replicates(text: str, mark: str) -> int:
    _, count = read_number(text, "replicates", mark)
    if count.as_tuple().exponent == -3:
        raise InputError(f"`replicates` holds {text}, whose mark could part decimals or thousands. Leave it out.")
    return check_count("`replicates`", int(count) if count == int(count) else float(count), 1)
