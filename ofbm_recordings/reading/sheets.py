"""Read a sheet of a workbook. Its layout is found as in text, and each cell keeps its own type."""

import csv
import datetime as dt
import io
import itertools
import warnings
from pathlib import Path
from typing import Any

import pandas as pd

from .layout import SAMPLE_LINES, find_layout
from .numbers import decimal_mark, parsed
from .recording import FEWEST_SAMPLES, Choice, Recording, library, pick
from .text import from_cells


def read_xlsx(path: Path, choice: Choice) -> Recording:
    with path.open("rb") as file, warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # about styles and other features that hold no data
        sheets = {
            sheet.title: sheet for sheet in library("openpyxl").load_workbook(file, True, data_only=True).worksheets
        }
        for sheet in sheets.values():
            sheet.reset_dimensions()  # some programs record a wrong size
        filled = [name for name, sheet in sheets.items() if _filled_rows(sheet) >= FEWEST_SAMPLES]
        rows = list(sheets[pick(filled, choice.sheet, "sheet")].iter_rows(values_only=True))
    csv.writer(text := io.StringIO(), delimiter="\t").writerows(map(_shown, row) for row in rows[:SAMPLE_LINES])
    layout = find_layout(text.getvalue().splitlines(), ".", choice.na_values)
    cells = pd.DataFrame(rows[layout.first_line :], range(layout.first_line + 1, len(rows) + 1), dtype=object)
    cells = cells.reindex(columns=range(max(len(layout.names), cells.shape[1])))
    columns = {
        name: _typed(cells[k], name, choice, numeric=name in layout.numeric)
        for k, name in itertools.zip_longest(cells, layout.names, fillvalue="")
    }
    return from_cells([pd.DataFrame(columns)], layout, choice)


def _filled_rows(sheet: Any) -> int:
    return sum(any(cell is not None for cell in row) for row in sheet.iter_rows(max_row=200, values_only=True))


def _shown(cell: object) -> str:
    return "" if cell is None else "0:00" if isinstance(cell, dt.timedelta) else " ".join(str(cell).split())


def _typed(cells: pd.Series, name: str, choice: Choice, *, numeric: bool) -> pd.Series:
    cells = cells.mask(cells.map(lambda cell: isinstance(cell, str) and not cell.strip()))
    if not numeric:
        return cells.infer_objects()
    words = cells[cells.map(lambda cell: type(cell) not in (int, float))].dropna().astype(str)
    if words.empty or (choice.columns is not None and name not in choice.columns):
        return cells.infer_objects()
    unmarked = ["1"] if len(words) < cells.count() else []  # stands for the cells that are numbers already
    mark = choice.decimal or decimal_mark([*words, *unmarked], comma_separated=False)
    return cells.mask(cells.index.isin(words.index), parsed(words, mark, name, choice.na_values)).astype(float)
