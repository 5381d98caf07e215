"""Pick rows of a results table, and name what was picked."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ofbm_core.errors import InputError, check_choice

from ..config.expressions import matching
from ..config.studies import Cell
from ..study_results import StudyResults
from .declared import DIFFERENCE


class NothingToShowError(LookupError):
    """The study has no results of the kind that a figure, a table or a claim needs."""


def select(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """Rows whose columns equal the given values, or lie in the given lists."""
    kept = np.ones(len(frame), bool)
    for column, value in wanted.items():
        if column not in frame:
            raise NothingToShowError
        chosen = frame[column].isin(value) if isinstance(value, list) else frame[column] == value
        kept &= chosen.to_numpy(bool, na_value=False)
    return nonempty(frame[kept])


def nonempty(frame: pd.DataFrame) -> pd.DataFrame:
    if frame.empty:
        raise NothingToShowError
    return frame


def headline(rows: pd.DataFrame) -> pd.DataFrame:
    """In each cell, the rows at the α nearest to 0.05, and those that have no α."""
    if rows["alpha"].nunique() <= 1:
        return rows
    distance = (rows["alpha"] - 0.05).abs()
    nearest = rows["alpha"].where(distance == distance.groupby(rows["cell"]).transform("min"))
    return rows[rows["alpha"].isna() | (rows["alpha"] == nearest.groupby(rows["cell"]).transform("min"))]


def swept_columns(cells: pd.DataFrame) -> list[str]:
    """The columns besides the scenario and the sample size that it takes to tell the cells apart."""
    names = list(cells.columns[cells.columns.get_loc("n_samples") + 1 : cells.columns.get_loc("n_components")])
    return telling(cells, ["scenario", "n_samples"], names)


def telling(rows: pd.DataFrame, given: list[str], candidates: list[str]) -> list[str]:
    """Those candidates that tell rows apart which `given` and the earlier ones do not."""
    kept: list[str] = []
    for name in dict.fromkeys(candidates):
        if name not in given and len(rows.drop_duplicates([*given, *kept, name])) > len(
            rows.drop_duplicates([*given, *kept])
        ):
            kept.append(name)
    return kept


def size_text(n: float) -> str:
    """2¹⁴ for a power of two, and 5,000 otherwise."""
    n = int(n)
    return (
        f"{n:,}" if n & (n - 1) else "2" + str(n.bit_length() - 1).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    )


def setting_text(column: str, value: Any) -> str:
    if column == "n_samples":
        return f"N = {size_text(value)}"
    if column in ("scenario", "method", "mixing", "model", "component"):
        return str(value)
    name = {"n_components": "M", "alpha": "α"}.get(column, column)
    return f"{name} = {value:g}".replace("-", "−") if isinstance(value, float) else f"{name} = {value}"


def threshold_setting(row: dict[str, Any]) -> str:
    """Return the name of what is fixed in a row of the table `thresholds`."""
    columns = list(row)[: list(row).index("method")]
    return ", ".join(setting_text(column, row[column]) for column in columns if pd.notna(row[column]))


def has_other_parameters(results: StudyResults) -> bool:
    """Return whether the study estimates anything besides exponents."""
    cells = results.metadata["settings"]["cells"]
    return any(name != "hurst" for cell in cells for name, _ in cell["settings"].get("truth", ()))


def name_components(results: StudyResults, names: Mapping[str, str | list[str]]) -> StudyResults:
    """Return the results with a column `component`, which has the user's name for each parameter and index.

    Without such a name it reads as `rho` or `hurst[0]`. A study of exponents alone, with no names, needs none.
    """
    if not names and not has_other_parameters(results):
        return results

    def name_of(parameter: Any, index: Any) -> str | None:
        if pd.isna(parameter):
            return None if pd.isna(index) else str(index)
        given = names.get(parameter, parameter)
        if isinstance(given, str):
            return given if pd.isna(index) else f"{given}[{index}]"
        return ", ".join(given) if pd.isna(index) else given[index]

    frames = {}
    for table in ("summary", "contrasts", "scorecard"):
        frame = getattr(results, table)
        if frame is not None:
            indices = frame["index"] if "index" in frame else [None] * len(frame)
            frames[table] = frame.assign(component=list(map(name_of, frame["parameter"], indices)))
    return replace(results, **frames)


def cell_names(cells: pd.DataFrame, without: tuple[str, ...] = ()) -> pd.Series:
    """A name for each cell, from whatever tells it from the others."""
    columns = ["scenario", *swept_columns(cells)] + (["n_samples"] if cells["n_samples"].nunique() > 1 else [])
    varies = cells.groupby("scenario")[columns[1:]].transform("nunique") > 1
    shown = varies.reindex(columns=columns, fill_value=True).assign(n_samples=True).to_dict("records")
    names = [
        ", ".join(setting_text(c, row[c]) for c in columns if c not in without and own[c])
        for row, own in zip(cells.to_dict("records"), shown, strict=True)
    ]
    return pd.Series(names, cells["cell"].to_numpy())


def null_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Those of the cells in which the tests' null hypothesis holds."""
    return nonempty(rows[rows["null_holds"] if "null_holds" in rows else rows["n_groups"] == 1])


def rows_of(results: StudyResults, quantities: list[str]) -> pd.DataFrame:
    """From the summary, or for a name that ends in `_difference` from the contrasts."""
    paired = [name.removesuffix(DIFFERENCE) for name in quantities if name.endswith(DIFFERENCE)]
    if paired and results.contrasts is not None and not results.summary["quantity"].isin(quantities).any():
        return select(results.contrasts, quantity=paired).assign(index=pd.NA)
    rows = select(results.summary, quantity=quantities)
    names_null_cell = rows["quantity"] == "size_corrected_power"
    return rows.assign(**{name: rows[name].mask(names_null_cell) for name in ("index", "component") if name in rows})


def declared_rows(
    results: StudyResults, quantities: list[str], where: dict[str, list[Any]], used: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """The rows that a config asks for, and the columns that it takes, besides `used`, to tell them apart."""
    cells = (Cell.from_dict(cell).settings for cell in results.metadata["settings"]["cells"])
    if any(v.call.own and v.method.kind == "statistic" for s in cells for v in s.methods):  # their keys were not known
        for name in quantities:
            if not name.endswith(DIFFERENCE):
                check_choice("quantity", name, sorted(results.summary["quantity"].unique()))
    rows = rows_of(results, quantities)
    for column, wanted in where.items():
        try:
            rows = select(rows, **{column: matching(wanted, rows[column].dropna().unique().tolist())})
        except InputError:
            raise NothingToShowError from None
    rows = rows if "alpha" in (*used, *where) else headline(rows)
    others = ["scenario", *swept_columns(results.cells), "n_samples", "method", "quantity", "alpha"]
    others += ["component"] if "component" in rows else []
    return rows, telling(rows, used, [*others, "index", "cell"])
