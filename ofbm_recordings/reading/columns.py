"""Turn a column of text into numbers."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from ofbm_core.errors import InputError
from ofbm_io.numbers import as_python, is_missing, tidy

MOST_QUOTED = 40  # characters of a cell or a line, in a message


def parse_column(cells: pd.Series, decimal: str, name: str, na_values: Collection[str] = ()) -> pd.Series:
    """Return the cells as floats, with NaN where one is missing. Their index gives the row to name in an error."""

    def parse(cell: object, row: object) -> float:
        text = "" if pd.isna(cell) else tidy(str(cell))
        if is_missing(text) or str(cell).strip() in na_values:
            return np.nan
        written = as_python(text, decimal)
        if written is None:
            raise InputError(
                f"Row {row}, column '{name}' holds '{text[:MOST_QUOTED]}', which is not a number with '{decimal}' as "
                "its decimal mark. Correct that row, declare the word with --na-values, or choose other --columns."
            )
        return float(written)

    return pd.Series([parse(cell, row) for row, cell in cells.items()], cells.index, dtype=float)
