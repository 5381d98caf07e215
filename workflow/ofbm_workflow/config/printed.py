"""Read a study's `published` file: a paper's printed values, one on each line of a CSV table."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal

from ofbm_core.errors import InputError, check_count
from ofbm_io.numbers import certain_mark, kind, plain_number

OWN_COLUMNS = ("quantity", "value", "standard_error", "replicates")  # any other column says which result is meant
_SEPARATORS = ",;\t|"
_VALUE = re.compile(r"(?P<relation>[<>=]?)\s*(?P<number>.*?)\s*(?P<percent>%?)", re.DOTALL)


@dataclass(frozen=True)
class PrintedRow:
    file: str
    line: int
    keys: dict[str, str]  # the other columns by heading, with "" where a cell is empty
    quantity: str
    relation: str  # "" for a Monte Carlo result, "=" for an exact value, "<" or ">" for a bound
    value: float
    rounding: float  # half a unit of its last digit
    least_rounding: float  # the same, if a spreadsheet has dropped zeros from its end
    standard_error: float | None
    replicates: int | None

    @property
    def place(self) -> str:
        return f"{self.file}, line {self.line}"


def read_printed(text: str, file: str) -> tuple[PrintedRow, ...]:
    """Return the file's rows. Titles above the header, blank lines and lines that start with # are passed over."""
    separator, records = _read_table(text, file)
    cells = [_VALUE.sub(r"\g<number>", cell, count=1) for record in records.values() for cell in record.values()]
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
    if has_final_zero:
        return tuple(rows)
    finest: dict[str, float] = {}
    for row in rows:
        if not row.relation:
            finest[row.quantity] = min(row.rounding, finest.get(row.quantity, row.rounding))
    return tuple(replace(row, least_rounding=min(row.rounding, finest.get(row.quantity, 0))) for row in rows)


def _read_table(text: str, file: str) -> tuple[str, dict[int, dict[str, str]]]:
    """Return the separator, and each row's cells by heading, by the number of its line."""
    for separator in _SEPARATORS:
        lines = _read_lines(text, separator, file)
        for _, cells in lines:
            headings = [_heading(cell) for cell in cells]
            if {"quantity", "value"} <= set(headings):
                return separator, _records(headings, lines, file)
    raise InputError(f"{file} has no header with the columns `quantity` and `value`. Save the table as CSV, with one.")


def _read_lines(text: str, separator: str, file: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip().removeprefix("'") for cell in row]  # an apostrophe keeps a spreadsheet off -3.5
            if any(cells) and not cells[0].startswith("#"):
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
    relation, value = _parse_number(given, "value", mark)
    rounding = 0.0 if relation else 0.5 * 10.0 ** int(value.as_tuple().exponent)

    error = replicates = None
    if "standard_error" in given:
        error = float(_parse_number(given, "standard_error", mark)[1])
        if error < 0:
            raise InputError(f"a standard error cannot be negative, and {error:g} is. Write it without brackets.")
    if "replicates" in given:
        count = float(_parse_number(given, "replicates", mark)[1])
        replicates = check_count("`replicates`", int(count) if count.is_integer() else count, 1)

    keys = {}
    for heading in record:
        if heading not in OWN_COLUMNS:
            cell = given.get(heading, "")
            keys[heading] = plain_number(cell, mark) or cell
    return PrintedRow(
        file, line, keys, given["quantity"], relation, float(value), rounding, rounding, error, replicates
    )


def _parse_number(record: dict[str, str], heading: str, mark: str) -> tuple[str, Decimal]:
    """Return a cell's relation, if any, and its number with the digits that were printed."""
    found = _VALUE.fullmatch(record[heading])
    assert found
    text = plain_number(found["number"], mark)
    if text is None or not abs(float(text)) < float("inf"):
        raise InputError(
            f"`{heading}` holds {record[heading][:40]!r}, which is not one number with '{mark}' as its decimal mark. "
            "Write one number, and put any error in the column `standard_error`."
        )
    return found["relation"], Decimal(text).scaleb(-2 if found["percent"] else 0)
