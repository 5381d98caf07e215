"""Pick rows of a results table, and name what was picked."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ofbm_core.errors import InputError, check_choice

from ..aggregation.summaries import is_users_statistic
from ..config.expressions import matching
from ..config.studies import Cell
from ..study_results import StudyResults
from .declared import DIFFERENCE

_USUAL_ALPHA = 0.05
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class NothingToShowError(LookupError):
    """The study has no results of the kind that a figure, a table or a claim needs."""


def stored_cells(results: StudyResults) -> list[Cell]:
    return [Cell.from_dict(cell) for cell in results.metadata["settings"]["cells"]]


def select(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """Return the rows whose columns equal the given values, or lie in the given lists."""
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


def shown_in(rows: pd.DataFrame) -> set[tuple[int, str]]:
    """Return the cells and the methods of these rows, if they have such columns."""
    methods = rows.get("method", rows.get("estimator"))
    return set(zip(rows["cell"], methods, strict=True)) if "cell" in rows and methods is not None else set()


def headline(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each cell's rows at the α nearest to 0.05, and those that have no α."""
    if rows["alpha"].nunique() <= 1:
        return rows
    distance = (rows["alpha"] - _USUAL_ALPHA).abs()
    nearest = rows["alpha"].where(distance == distance.groupby(rows["cell"]).transform("min"))
    chosen = nearest.groupby(rows["cell"]).transform("min")  # the lower one, if two are as near
    return rows[rows["alpha"].isna() | (rows["alpha"] == chosen)]


def swept_columns(cells: pd.DataFrame) -> list[str]:
    """Return the columns besides the scenario and the sample size that it takes to tell the cells apart."""
    columns = list(cells.columns)
    names = columns[columns.index("n_samples") + 1 : columns.index("n_components")]  # the swept names lie between these
    return columns_that_tell_apart(cells, ["scenario", "n_samples"], names)


def columns_that_tell_apart(rows: pd.DataFrame, given: list[str], candidates: list[str]) -> list[str]:
    """Return those candidates that tell rows apart which `given` and the earlier ones do not."""
    kept: list[str] = []
    for name in dict.fromkeys(candidates):
        if name in given:
            continue
        n_before = len(rows.drop_duplicates([*given, *kept]))
        n_after = len(rows.drop_duplicates([*given, *kept, name]))
        if n_after > n_before:
            kept.append(name)
    return kept


def size_text(n: float) -> str:
    """Return 2¹⁴ for a power of two, and 5,000 otherwise."""
    n = int(n)
    power = n.bit_length() - 1
    return "2" + str(power).translate(_SUPERSCRIPTS) if n == 2**power else f"{n:,}"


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

    Without such a name it reads as `rho` or `G[0, 1]`. A study of exponents alone, with no names, needs none.
    """
    if not names and not has_other_parameters(results):
        return results

    cells = results.metadata["settings"]["cells"]
    shapes = [{name: np.shape(value) for name, value in cell["settings"].get("truth", ())} for cell in cells]

    def name_of(cell: int, parameter: Any, index: Any) -> str | None:
        if pd.isna(parameter):
            return None if pd.isna(index) else str(index)
        given = names.get(parameter, parameter)
        shape = shapes[cell].get(parameter, ())
        if isinstance(given, str) and len(shape) == 2 and pd.notna(index):
            return "{}[{}, {}]".format(given, *divmod(index, shape[1]))
        if isinstance(given, str):
            return given if pd.isna(index) else f"{given}[{index}]"
        return ", ".join(given) if pd.isna(index) else given[index]

    frames = {}
    for table in ("summary", "contrasts", "scorecard"):
        frame = getattr(results, table)
        if frame is not None:
            indices = frame["index"] if "index" in frame else [None] * len(frame)
            frames[table] = frame.assign(component=list(map(name_of, frame["cell"], frame["parameter"], indices)))
    return replace(results, **frames)


def cell_names(cells: pd.DataFrame, without: tuple[str, ...] = ()) -> pd.Series:
    """Return a name for each cell, from whatever tells it from the others."""
    swept = swept_columns(cells)
    varies = cells.groupby("scenario")[swept].transform("nunique") > 1 if swept else pd.DataFrame()
    sizes = ["n_samples"] if cells["n_samples"].nunique() > 1 else []
    names = []
    for place, row in zip(cells.index, cells.to_dict("records"), strict=True):
        varying = [column for column in swept if varies.loc[place, column]]
        shown = [column for column in ("scenario", *varying, *sizes) if column not in without]
        names.append(", ".join(setting_text(column, row[column]) for column in shown))
    return pd.Series(names, cells["cell"].to_numpy())


def null_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the cells in which the tests' null hypothesis holds."""
    return nonempty(rows[rows["null_holds"] if "null_holds" in rows else rows["n_groups"] == 1])


def rows_of(results: StudyResults, quantities: list[str]) -> pd.DataFrame:
    """Return a quantity's rows from the summary, or for a name that ends in `_difference` from the contrasts."""
    paired = [name.removesuffix(DIFFERENCE) for name in quantities if name.endswith(DIFFERENCE)]
    if paired and results.contrasts is not None and not results.summary["quantity"].isin(quantities).any():
        return select(results.contrasts, quantity=paired).assign(index=pd.NA)
    rows = select(results.summary, quantity=quantities)
    names_null_cell = rows["quantity"] == "size_corrected_power"
    return rows.assign(**{name: rows[name].mask(names_null_cell) for name in ("index", "component") if name in rows})


def declared_rows(
    results: StudyResults, quantities: list[str], where: dict[str, list[Any]], used: list[str]
) -> tuple[pd.DataFrame, list[str]]:
    """Return the rows that a config asks for, and the columns that it takes, besides `used`, to tell them apart."""
    variants = [variant for cell in stored_cells(results) for variant in cell.settings.methods]
    if any(map(is_users_statistic, variants)):  # what those return could not be checked before the run
        for name in quantities:
            if not name.endswith(DIFFERENCE):
                check_choice("quantity", name, sorted(results.summary["quantity"].unique()))
    rows = rows_of(results, quantities)
    for column, wanted in where.items():
        present = rows[column].dropna().unique().tolist()
        try:
            rows = select(rows, **{column: matching(wanted, present)})
        except InputError:
            raise NothingToShowError from None
    if "alpha" not in (*used, *where):
        rows = headline(rows)
    others = ["scenario", *swept_columns(results.cells), "n_samples", "method", "quantity", "alpha"]
    if "component" in rows:
        others.append("component")
    return rows, columns_that_tell_apart(rows, used, [*others, "index", "cell"])
