"""Build tables of results."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ofbm_core import InputError

from ..config.expressions import find_same
from ..config.schema import TableEntry
from ..study_results import StudyResults
from .declared import DIFFERENCE, name_of
from .selection import declared_rows, setting_text, shown_in, size_text

SHOWN = "ofbm shown"  # among the `attrs` of a table: its cells and methods, for its note
_USUAL_DECIMALS, _MOST_DECIMALS = 3, 10


def with_error(value: float, error: float, decimals: int = _USUAL_DECIMALS) -> str:
    """Return "value (error)" with at least so many decimals, and more where the error would read 0."""
    return _entry(value, error, _number_format(value, error, decimals))


def _number_format(value: float, error: float, fewest_decimals: int) -> str:
    finest = error if error > 0 else abs(value) / 10  # without an error, a value gets two digits
    if not finest > 0 or round(finest, fewest_decimals):
        return f".{fewest_decimals}f"
    decimals = -math.floor(math.log10(finest))
    return f".{decimals}f" if decimals <= _MOST_DECIMALS else ".2e"


def _entry(value: float, error: float, number_format: str) -> str:
    if math.isnan(value):
        return "failed"
    error_text = "n/a" if math.isnan(error) else format(error, number_format)
    return f"{value:{number_format}} ({error_text})"


def paired(values: pd.Series, errors: pd.Series, digits: int = 4) -> list[str]:
    """Do as `with_error` does, for numbers of any size. Either may be missing."""
    texts = []
    for value, error in zip(values, errors, strict=True):
        bracket = "" if pd.isna(error) else f" ({error:.2g})"
        texts.append("" if pd.isna(value) else f"{value:.{digits}g}{bracket}")
    return texts


def formatted(
    rows: pd.DataFrame, *, scale: float = 1, decimals: int = _USUAL_DECIMALS, exactly: bool = False
) -> pd.DataFrame:
    """Return rows of the summary with a `text` column that reads "value (standard error)"."""
    texts = []
    for value, error in zip(rows["value"] * scale, rows["standard_error"] * scale, strict=True):
        texts.append(_entry(value, error, f".{decimals}f") if exactly else with_error(value, error, decimals))
    is_empty = rows["value"].isna() & (rows["n_failed"] == 0)
    return rows.assign(text=pd.Series(texts, rows.index, object).mask(is_empty, "empty"))


def pivot(rows: pd.DataFrame, index: dict[str, str], *columns: str) -> pd.DataFrame:
    """Return a line for each value of the `index` columns, which maps them to their headings, in the rows' order.

    Several `columns` give grouped headings. Where two rows fall on one entry, it shows both.
    """
    rows = rows.reset_index(drop=True)
    lines = rows.groupby(list(index), sort=False, dropna=False, observed=True).ngroup().rename("line")
    places = _group_together(rows, columns).rename("place")
    entries = rows["text"].groupby([lines, places]).agg("; ".join).unstack(fill_value="n/a")
    names = rows[list(index)].groupby(lines).first().astype(str)
    headings = rows[list(columns)].groupby(places).first().astype(str).to_numpy().tolist()
    blank = [""] * (len(columns) - 1)
    all_headings = pd.MultiIndex.from_tuples([*((*blank, heading) for heading in index.values()), *headings])
    table = pd.concat([names, entries], axis=1).reset_index(drop=True)
    table.columns = all_headings if blank else all_headings.get_level_values(0)
    table.attrs[SHOWN] = shown_in(rows)
    return table


def _group_together(rows: pd.DataFrame, columns: Sequence[str]) -> pd.Series:
    """Number the rows by these columns, whose values keep the order of their category, or else that of the rows."""
    ranks = pd.DataFrame(index=rows.index)
    for column in columns:
        ranks[column], _ = rows[column].factorize(sort=rows[column].dtype == "category")
    return ranks.groupby(list(ranks)).ngroup()


def in_order(rows: pd.DataFrame, order: Mapping[str, Sequence[Any]]) -> pd.DataFrame:
    """Sort the rows by these columns, each as its list has it. Values that are not listed come first."""
    ranks = {column: pd.Index(listed).get_indexer(rows[column]) for column, listed in order.items()}
    return rows.iloc[pd.DataFrame(ranks).sort_values(list(ranks), kind="stable").index]


def declared_table(results: StudyResults, table: TableEntry) -> pd.DataFrame:
    """Make a declared table. Whatever else tells the results apart names the rows, so that no entry stands for two."""
    columns = table.columns or ["quantity"]
    rows, others = declared_rows(results, table.value, table.where, [*table.rows, *columns])
    decimals = _USUAL_DECIMALS if table.decimals is None else table.decimals
    rows = formatted(rows, decimals=decimals, exactly=table.decimals is not None)
    if not table.errors:
        rows = rows.assign(text=rows["text"].str.replace(r" \(.*", "", regex=True))
    if "baseline" in rows:
        rows = rows.assign(quantity=rows["quantity"] + DIFFERENCE)
    labels = table.labels
    keys = [column for column in dict.fromkeys([*others, *table.rows]) if column not in columns] or ["scenario"]

    # Each key is a category, whose order is that of the table's own lists, or else that of the study.
    cells = rows[["cell", "method", "text"]].copy()
    for column in dict.fromkeys([*keys, *columns]):
        name_value = _line_text if column in keys else _heading_text
        listed = table.value if column == "quantity" else table.where.get(column, [])
        in_turn = in_order(rows, {column: _present(listed, rows[column])})[column]
        texts = pd.Series([name_value(column, value, labels) for value in in_turn], in_turn.index)
        cells[f"key {column}"] = pd.Categorical(texts.reindex(rows.index), texts.unique())

    line_keys = {f"key {key}": labels.get(key) or name_of(key) for key in keys}
    column_keys = [f"key {column}" for column in columns]
    cells = cells.sort_values([*line_keys, *column_keys])
    made = pivot(cells, line_keys, *column_keys)
    if cells.duplicated([*line_keys, *column_keys]).any() or made.columns.has_duplicates:
        raise InputError("The `labels` of a table give two of its rows or columns one name. Tell them apart.")
    return made


def _present(listed: list[Any], column: pd.Series) -> list[Any]:
    """Return the column's values that a config lists, in its order."""
    values = column.dropna().unique().tolist()
    return list(dict.fromkeys(value for wanted in listed for value in find_same(wanted, values)))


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
