"""Pick rows of a results table, and name what was picked."""

from typing import Any

import pandas as pd


class NothingToShowError(LookupError):
    """The study has no results of the kind that a figure, a table or a claim needs."""


def select(frame: pd.DataFrame, **wanted: Any) -> pd.DataFrame:
    """Rows whose columns equal the given values, or lie in the given lists."""
    for column, value in wanted.items():
        if column not in frame:
            raise NothingToShowError
        frame = frame[frame[column].isin(value if isinstance(value, list) else [value])]
    return nonempty(frame)


def nonempty(frame: pd.DataFrame) -> pd.DataFrame:
    if frame.empty:
        raise NothingToShowError
    return frame


def headline(rows: pd.DataFrame) -> pd.DataFrame:
    """In each cell, the rows at the α nearest to 0.05, and those that have no α."""
    distance = (rows["alpha"] - 0.05).abs()
    nearest = rows["alpha"].where(distance == distance.groupby(rows["cell"]).transform("min"))
    return rows[rows["alpha"].isna() | (rows["alpha"] == nearest.groupby(rows["cell"]).transform("min"))]


def swept_columns(cells: pd.DataFrame) -> list[str]:
    """The columns besides the scenario and the sample size that differ within some scenario."""
    names = cells.columns[cells.columns.get_loc("n_samples") + 1 : cells.columns.get_loc("n_components")]
    return [name for name in names if cells.groupby(["scenario", "n_samples"])[name].nunique().max() > 1]


def size_text(n: int) -> str:
    """2¹⁴ for a power of two, and 5,000 otherwise."""
    n = int(n)
    return (
        f"{n:,}" if n & (n - 1) else "2" + str(n.bit_length() - 1).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))
    )


def setting_text(column: str, value: Any) -> str:
    if column == "n_samples":
        return f"N = {size_text(value)}"
    if column in ("scenario", "method", "mixing"):
        return str(value)
    name = {"n_components": "M", "alpha": "α"}.get(column, column)
    return f"{name} = {value:g}".replace("-", "−") if isinstance(value, float) else f"{name} = {value}"


def cell_names(cells: pd.DataFrame, without: tuple[str, ...] = ()) -> pd.Series:
    """A name for each cell, from whatever tells it from the others."""
    columns = ["scenario", *swept_columns(cells)] + (["n_samples"] if cells["n_samples"].nunique() > 1 else [])
    varies = cells.groupby("scenario")[columns[1:]].transform("nunique") > 1
    return pd.Series(
        {
            row["cell"]: ", ".join(
                setting_text(c, row[c])
                for c in columns
                if c not in without and (c in ("scenario", "n_samples") or varies.loc[i, c])
            )
            for i, row in cells.iterrows()
        }
    )
