"""Build tables of results."""

import math
from collections.abc import Mapping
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
    error_text = "n/a" if math.isnan(error) else f"{error:.{decimals}f}"
    return f"{value:.{decimals}f} ({error_text})"


def paired(values: pd.Series, errors: pd.Series, digits: int = 4) -> list[str]:
    """Do as `with_error` does, for numbers of any size. Either may be missing."""
    texts = []
    for value, error in zip(values, errors, strict=True):
        bracket = "" if pd.isna(error) else f" ({error:.2g})"
        texts.append("" if pd.isna(value) else f"{value:.{digits}g}{bracket}")
    return texts


def formatted(rows: pd.DataFrame, *, scale: float = 1, decimals: int = 3) -> pd.DataFrame:
    """Return rows of the summary with a `text` column that reads "value (standard error)"."""
    pairs = zip(rows["value"] * scale, rows["standard_error"] * scale, strict=True)
    texts = pd.Series([with_error(value, error, decimals) for value, error in pairs], rows.index, object)
    return rows.assign(text=texts.mask(rows["value"].isna() & (rows["n_failed"] == 0), "empty"))


def pivot(rows: pd.DataFrame, index: dict[str, str], column: str) -> pd.DataFrame:
    """Return a line for each value of the `index` columns, which maps them to their headings. Order is kept."""
    table = rows.groupby([*index, column], sort=False)["text"].first().unstack(sort=False)
    distinct = rows[list(index)].drop_duplicates()
    lines = pd.MultiIndex.from_frame(distinct) if len(index) > 1 else distinct.iloc[:, 0].to_numpy()
    table = table.reindex(index=lines, columns=rows[column].unique()).fillna("n/a")
    return table.rename_axis(index=list(index.values()), columns=None).reset_index().astype(str)


def declared_table(results: StudyResults, table: TableEntry) -> pd.DataFrame:
    """Make a declared table. Whatever else tells the results apart names the rows, so that no entry stands for two."""
    rows, others = declared_rows(results, table.value, table.where, [*table.rows, *table.columns])
    rows = formatted(rows, decimals=table.decimals)
    if "baseline" in rows:
        rows = rows.assign(quantity=rows["quantity"] + DIFFERENCE)
    labels = table.labels
    keys = [column for column in dict.fromkeys([*others, *table.rows]) if column not in table.columns] or ["scenario"]

    entries = []
    for row in rows.to_dict("records"):
        entry = {f"key {key}": _line_text(key, row[key], labels) for key in keys}
        parts = [_heading_text(column, row[column], labels) for column in table.columns]
        entries.append(entry | {"heading": ", ".join(filter(None, parts)), "text": row["text"]})
    cells = pd.DataFrame(entries)

    key_headings = {f"key {key}": labels.get(key) or name_of(key) for key in keys}
    all_headings = [*key_headings.values(), *set(cells["heading"])]
    if cells.drop(columns="text").duplicated().any() or len(set(all_headings)) < len(all_headings):
        raise InputError("The `labels` of a table give two of its rows or columns one name. Tell them apart.")
    for key in reversed(key_headings):  # each value's rows together, in the order of the study
        first_seen, _ = cells[key].factorize()
        cells = cells.iloc[first_seen.argsort(kind="stable")]
    made = pivot(cells, key_headings, "heading")
    made.attrs[SHOWN_CELLS] = set(rows["cell"])
    return made


def _value_text(value: Any) -> str:
    if pd.isna(value):
        return ""
    return f"{value:g}" if isinstance(value, float) else str(value)


def _line_text(column: str, value: Any, labels: Mapping[str, str]) -> str:
    """Return a value as it names a line: without its column's name, which stands above it."""
    shown = _value_text(value)
    if shown in labels or not shown or column == "quantity":
        return labels.get(shown, name_of(shown))
    return size_text(value) if column == "n_samples" else shown


def _heading_text(column: str, value: Any, labels: Mapping[str, str]) -> str:
    """Return a value as it heads a column: with its name, unless it speaks for itself."""
    shown = _value_text(value)
    is_parameter = column == "parameter" and isinstance(value, str)
    if shown in labels or not shown or column == "quantity" or is_parameter:
        return _line_text(column, value, labels)
    if column in labels and not isinstance(value, str):
        return f"{labels[column]} = {shown}"
    return setting_text(column, value)
