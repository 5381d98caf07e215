"""A quantity against a column: the figures that a config declares, and most of the standard ones."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ofbm_core.errors import InputError
from ofbm_recordings.output.style import REFERENCE, plain

from ...config.schema import FigureEntry
from ...store.tables import StudyResults
from ..declared import DIFFERENCE, matching, name_of
from ..selection import (
    NothingToShowError,
    cell_names,
    headline,
    nonempty,
    select,
    setting_text,
    size_text,
    swept_columns,
    telling,
)
from . import page, panels

_MOST_PANELS, _MOST_LINES = 24, 60


def chart(results: StudyResults, figure: FigureEntry) -> page.Page:
    rows, labels = rows_of(results, [figure.y]), figure.labels
    for column, wanted in figure.where.items():
        try:
            rows = select(rows, **{column: matching(wanted, rows[column].dropna().unique().tolist())})
        except InputError:
            raise NothingToShowError from None
    used = [figure.x, figure.colour, *figure.panels]
    rows = nonempty((rows if "alpha" in (*used, *figure.where) else headline(rows)).dropna(subset=figure.x))
    # Whatever else tells the rows apart gets panels too, so that no line joins unlike results.
    others = ["scenario", *swept_columns(results.cells), "n_samples", "method", "alpha", "index", "cell"]
    split = [*figure.panels, *telling(rows, used, others)]
    names = pd.Series(
        [", ".join(_text(c, row[c], labels) for c in split if pd.notna(row[c])) for row in rows.to_dict("records")],
        rows.index,
    )
    x, y = (
        labels.get(axis) or labels.get(key) or plain(name_of(key)) for axis, key in (("x", figure.x), ("y", figure.y))
    )
    return _against(rows, names, figure.x, figure.colour, (x, y), labels)


def overview(results: StudyResults, rows: pd.DataFrame) -> page.Page:
    """Curves along a numeric sweep or N if every scenario has one, and otherwise a dot for each setting."""
    rows, cells = headline(rows), results.cells
    fewest = {
        c: cells.groupby("scenario")[c].nunique().min()
        for c in (*swept_columns(cells), "n_samples")
        if cells[c].dtype.kind in "if"
    }
    numeric = [c for c, count in fewest.items() if count > 2] or [c for c in ("n_samples",) if fewest[c] > 1]
    quantities = list(rows["quantity"].unique())
    titles = {quantity: name_of(quantity + DIFFERENCE * ("baseline" in rows)) for quantity in quantities}
    if numeric:
        x = max(numeric, key=lambda column: cells[column].nunique())
        names = rows["cell"].map(cell_names(cells, without=(x,))).map(plain)
        if len(quantities) == 1:
            return _against(rows, names, x, "method", (plain(name_of(x)), titles[quantities[0]]), {})
        y = "Difference from baseline" if "baseline" in rows else " or ".join(titles.values())
        return _against(rows, names + ": " + rows["quantity"].map(name_of), x, "method", (plain(name_of(x)), y), {})
    return by_setting(results, rows)


def by_setting(results: StudyResults, rows: pd.DataFrame) -> page.Page:
    """A line for each setting, with a dot for each method."""
    cells, quantities = results.cells, list(rows["quantity"].unique())
    shown = rows["cell"].unique()[:_MOST_LINES]
    across = len(quantities) if page.width() > 5 else 1
    figure = page.Page(0.7 + len(quantities) // across * (0.8 + len(shown) * (0.15 + 0.08 * rows["method"].nunique())))
    if len(shown) < rows["cell"].nunique():
        figure.set_label(f"The first {_MOST_LINES} of {rows['cell'].nunique()} settings; summary.csv has all.")
    names = cell_names(cells)[shown].map(lambda name: page.filled(name, page.characters(0.42 * page.width())))
    axes = figure.subplots(len(quantities) // across, across, sharey=True, squeeze=False)
    for ax, quantity in zip(axes.flat, quantities, strict=True):
        part = rows[(rows["quantity"] == quantity) & rows["cell"].isin(shown)]
        panels.dots(ax, part, part["cell"].map(names), list(names), "method", list(rows["method"].unique()))
        ax.set_xlabel(name_of(quantity + DIFFERENCE * ("baseline" in rows)))
        _reference(ax, part, upright=False)
    page.legend(figure)
    return figure


def rows_of(results: StudyResults, quantities: list[str]) -> pd.DataFrame:
    """From the summary, or for a name that ends in `_difference` from the contrasts."""
    if quantities[0].endswith(DIFFERENCE) and results.contrasts is not None:
        return select(results.contrasts, quantity=[name.removesuffix(DIFFERENCE) for name in quantities]).assign(
            index=pd.NA
        )
    rows = select(results.summary, quantity=quantities)
    return rows.assign(index=rows["index"].mask(rows["quantity"] == "size_corrected_power"))  # there, the null cell


def facets(
    rows: pd.DataFrame, names: pd.Series, x: str, y: str, *, sharey: bool = True, escaped: bool = False
) -> tuple[page.Page, Iterator[tuple[Axes, pd.DataFrame]]]:
    """A titled panel for each name, with the rows that belong in it."""
    groups = list(rows.groupby(names.to_numpy(), sort=False))
    figure, axes = page.wrapped(min(len(groups), _MOST_PANELS), 3, sharey=sharey)
    if len(groups) > _MOST_PANELS:
        figure.set_label(f"The first {_MOST_PANELS} of {len(groups)} panels; summary.csv has every setting.")
    for ax, (name, _) in zip(axes, groups, strict=False):
        ax.set_title(str(name) if escaped else plain(name))
    page.label(axes, x, y)
    return figure, ((ax, part) for ax, (_, part) in zip(axes, groups, strict=False))


def _against(
    rows: pd.DataFrame, names: pd.Series, x: str, hue: str, titles: tuple[str, str], labels: Mapping[str, str]
) -> page.Page:
    rows = rows.assign(**{hue: rows[hue].astype(object).fillna("none")}) if rows[hue].isna().any() else rows
    levels = list(rows[hue].unique()) if rows[hue].dtype.kind not in "if" else sorted(rows[hue].unique())
    figure, parts = facets(rows, names, *titles, sharey=rows["quantity"].nunique() == 1, escaped=True)
    for ax, part in parts:
        if rows[x].dtype.kind in "if":
            panels.curves(ax, part.astype({x: float}), x, hue, levels, lambda level: _text(hue, level, labels))
            ticks(ax, x, np.unique(rows.loc[rows["scenario"].isin(part["scenario"]), x].astype(float)))
        else:
            lines = list(dict.fromkeys(rows[x].map(lambda value: labels.get(value, plain(value)))))
            shown = part[x].map(lambda value: labels.get(value, plain(value)))
            panels.dots(ax, part, shown, lines, hue, levels, lambda level: _text(hue, level, labels), upright=True)
            if sum(map(len, lines)) > page.characters(page.width() / len(figure.axes)) - 8:
                ax.set_xticks(ax.get_xticks(), lines, rotation=35, ha="right", rotation_mode="anchor")
        if x == "alpha" and set(part["quantity"]) == {"rejection_rate"} and "baseline" not in part:
            panels.diagonal(ax, rows["alpha"].max())
        else:
            _reference(ax, part, upright=True)
    page.legend(figure)
    return figure


def ticks(ax: Axes, x: str, values: np.ndarray) -> None:
    if x == "n_samples" or (
        len(values) > 2 and values[0] > 0 and (values[1:] >= 1.9 * values[:-1]).all() and x != "alpha"
    ):
        ax.set_xscale("log")
        shown = values[:: -(-len(values) // 7)]
        ax.set_xticks(shown, [size_text(value) if x == "n_samples" else f"{value:g}" for value in shown])
        ax.set_xticks([], minor=True)
    elif len(values) <= 8 and (values % 1 == 0).all():
        ax.set_xticks(values)
    else:
        ax.locator_params(axis="x", steps=[1, 2, 5, 10])  # steps of 2.5 need a digit more, and then collide


def _reference(ax: Axes, rows: pd.DataFrame, *, upright: bool) -> None:
    """The value that the quantity should have, where there is one."""
    line, quantity = ax.axhline if upright else ax.axvline, rows["quantity"].iloc[0]
    if "baseline" in rows:
        line(0, label=plain(f"baseline: {', '.join(rows['baseline'].unique())}"), **REFERENCE)
    elif quantity == "bias":
        line(0, **REFERENCE)
    elif quantity == "coverage":
        line(0.95, label="nominal coverage", **REFERENCE)
    elif quantity in ("rejection_rate", "size_corrected_power") and rows["alpha"].nunique() == 1:
        panels.nominal(ax, rows["alpha"].iloc[0], vertical=not upright)
    elif not upright:
        ax.set_xlim(min(0, ax.get_xlim()[0]), None if quantity == "rmse" else 1.03)


def _text(column: str, value: Any, labels: Mapping[str, str]) -> str:
    shown = f"{value:g}" if isinstance(value, float) else str(value)
    if shown in labels:
        return labels[shown]
    return (
        f"{labels[column]} = {shown}"
        if column in labels and not isinstance(value, str)
        else plain(setting_text(column, value))
    )
