"""Read a sheet of a workbook. Its layout is found as in text, and each cell keeps its own type."""

import csv
import datetime as dt
import io
import itertools
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from ofbm_io.numbers import decimal_mark

from .columns import parse_column
from .layout import SAMPLE_LINES, find_layout
from .recording import FEWEST_SAMPLES, Choice, Recording, library, pick
from .text import from_cells

_ROWS_JUDGED = 200  # to tell a sheet of data from one of notes


def read_xlsx(path: Path, choice: Choice) -> Recording:
    rows = _read_rows(path, choice)
    text = io.StringIO()
    csv.writer(text, delimiter="\t").writerows(map(_as_text, row) for row in rows[:SAMPLE_LINES])
    layout = find_layout(text.getvalue().splitlines(), ".", choice.na_values)

    row_numbers = range(layout.first_line + 1, len(rows) + 1)
    cells = pd.DataFrame(rows[layout.first_line :], row_numbers, dtype=object)
    cells = cells.reindex(columns=range(max(len(layout.names), cells.shape[1])))
    columns = {}
    for place, name in itertools.zip_longest(cells, layout.names, fillvalue=""):
        columns[name] = _convert(cells[place], name, choice, is_numeric=name in layout.numeric)
    return from_cells([pd.DataFrame(columns)], layout, choice)


def _read_rows(path: Path, choice: Choice) -> list[tuple[Any, ...]]:
    # The library warns about styles and other features that hold no data.
    with path.open("rb") as file, warnings.catch_warnings(action="ignore", category=UserWarning):
        workbook = library("openpyxl").load_workbook(file, read_only=True, data_only=True)
        with_data = []
        for sheet in workbook.worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size
            if _count_filled_rows(sheet) >= FEWEST_SAMPLES:
                with_data.append(sheet.title)
        return list(workbook[pick(with_data, choice.sheet, "sheet")].iter_rows(values_only=True))


def _count_filled_rows(sheet: Any) -> int:
    rows = sheet.iter_rows(max_row=_ROWS_JUDGED, values_only=True)
    return sum(row.count(None) < len(row) for row in rows)


def _as_text(cell: object) -> str:
    """Return a text of the same kind as the cell, on one line."""
    if cell is None:
        return ""
    if isinstance(cell, dt.timedelta):
        return "0:00"
    return " ".join(str(cell).split())


def _convert(cells: pd.Series, name: str, choice: Choice, *, is_numeric: bool) -> pd.Series:
    """Return a column in its own type. In a channel, numbers that were typed as text are read too."""
    cells = cells.mask(cells.map(lambda cell: isinstance(cell, str) and not cell.strip()))
    is_channel = is_numeric and (choice.columns is None or name in choice.columns)
    if not is_channel:
        return cells.infer_objects()
    words = cells[cells.map(lambda cell: type(cell) not in (int, float))].dropna().astype(str)
    if words.empty:
        return cells.infer_objects()
    unmarked = ["1"] if len(words) < cells.count() else []  # stands for the cells that are numbers already
    mark = choice.decimal or decimal_mark([*words, *unmarked], comma_separated=False)
    numbers = parse_column(words, mark, name, choice.na_values)
    return cells.mask(cells.index.isin(words.index), numbers).astype(float)
