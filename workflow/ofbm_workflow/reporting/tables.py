"""Build tables of results."""

import math
from typing import Any

import pandas as pd

from ofbm_core import InputError

from ..config.schema import TableEntry
from ..study_results import StudyResults
from .declared import DIFFERENCE, name_of
from .selection import declared_rows, setting_text, size_text

SHOWN_CELLS = "ofbm cells"  # among the `attrs` of a table, for its note


def with_error(value: float, error: float, decimals: int = 3) -> str:
    if math.isnan(value):
        return "failed"
    return f"{value:.{decimals}f} ({'n/a' if math.isnan(error) else f'{error:.{decimals}f}'})"


def paired(values: pd.Series, errors: pd.Series, digits: int = 4) -> list[str]:
    """As `with_error`, for numbers of any size. Either may be missing."""
    texts = []
    for value, error in zip(values, errors, strict=True):
        bracket = "" if pd.isna(error) else f" ({error:.2g})"
        texts.append("" if pd.isna(value) else f"{value:.{digits}g}{bracket}")
    return texts


def formatted(rows: pd.DataFrame, *, scale: float = 1, decimals: int = 3) -> pd.DataFrame:
    """Summary rows, with a `text` column that reads "value (standard error)"."""
    pairs = zip(rows["value"] * scale, rows["standard_error"] * scale, strict=True)
    texts = pd.Series([with_error(value, error, decimals) for value, error in pairs], rows.index, object)
    return rows.assign(text=texts.mask(rows["value"].isna() & (rows["n_failed"] == 0), "empty"))


def pivot(rows: pd.DataFrame, index: dict[str, str], column: str) -> pd.DataFrame:
    """One line per value of the `index` columns, which maps them to their headings. Order is kept."""
    table = rows.groupby([*index, column], sort=False)["text"].first().unstack(sort=False)
    lines = (
        pd.MultiIndex.from_frame(rows[list(index)].drop_duplicates())
        if len(index) > 1
        else rows[next(iter(index))].unique()
    )
    table = table.reindex(index=lines, columns=rows[column].unique()).fillna("n/a")
    return table.rename_axis(index=list(index.values()), columns=None).reset_index().astype(str)


def declared_table(results: StudyResults, table: TableEntry) -> pd.DataFrame:
    """Whatever else tells the results apart names the rows too, so that no entry stands for two."""
    rows, others = declared_rows(results, table.value, table.where, [*table.rows, *table.columns])
    rows = formatted(rows, decimals=table.decimals)
    labels = table.labels
    if "baseline" in rows:
        rows = rows.assign(quantity=rows["quantity"] + DIFFERENCE)

    def text(column: str, value: Any, *, named: bool) -> str:
        shown = "" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)
        if shown in labels or not shown or column == "quantity":
            return labels.get(shown, name_of(shown))
        if named and not (column == "parameter" and isinstance(value, str)):
            return (
                f"{labels[column]} = {shown}"
                if column in labels and not isinstance(value, str)
                else setting_text(column, value)
            )
        return size_text(value) if column == "n_samples" else shown

    keys = [column for column in dict.fromkeys([*others, *table.rows]) if column not in table.columns] or ["scenario"]
    records = rows.to_dict("records")
    cells = pd.DataFrame({f"key {key}": [text(key, row[key], named=False) for row in records] for key in keys})
    headings = [", ".join(filter(None, (text(c, row[c], named=True) for c in table.columns))) for row in records]
    cells = cells.assign(heading=headings, text=rows["text"].to_numpy())
    key_headings = {f"key {key}": labels.get(key) or name_of(key) for key in keys}
    all_headings = [*key_headings.values(), *set(headings)]
    if cells.drop(columns="text").duplicated().any() or len(set(all_headings)) < len(all_headings):
        raise InputError("The `labels` of a table give two of its rows or columns one name. Tell them apart.")
    for key in reversed(cells.columns[: len(keys)]):  # each value's rows together, in the order of the study
        cells = cells.iloc[cells[key].factorize()[0].argsort(kind="stable")]
    made = pivot(cells, key_headings, "heading")
    made.attrs[SHOWN_CELLS] = set(rows["cell"])
    return made
