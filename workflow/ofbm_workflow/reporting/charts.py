"""Draw a quantity against a column: the figures that a config declares, and most of the standard ones."""

from __future__ import annotations

import math
from collections.abc import Mapping
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ofbm_io.style import REFERENCE, in_legend, plain

from ..config.schema import FigureEntry
from ..study_results import StudyResults
from . import page, panels
from .declared import DIFFERENCE, name_of
from .selection import cell_names, declared_rows, headline, nonempty, setting_text, size_text, swept_columns

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES = 60  # of dots, which fill a page
_MOST_TICKS = 7  # on a logarithmic axis
_MOST_WHOLE_TICKS = 8
_DOUBLING = 1.9  # values that each grow by this factor or more are drawn on a logarithmic axis
_NAME_SHARE = 0.42  # of the figure's width, which the names of the lines may take
_ONE_COLUMN = 5  # inches; a figure as narrow as this has its panels below one another
_AXIS_CHARACTERS = 8  # that a panel's vertical axis takes up
_MOST_SLANTED = 9  # names under an axis; more are set upright


def chart(results: StudyResults, entry: FigureEntry) -> Figure:
    """Draw a declared figure. Whatever else tells the rows apart gets panels, so that no line joins unlike results."""
    rows, others = declared_rows(results, [entry.y], entry.where, [entry.x, entry.colour, *entry.panels])
    rows = nonempty(rows.dropna(subset=entry.x))
    labels = {name: in_legend(text) for name, text in entry.labels.items()}
    titles = []
    for row in rows.to_dict("records"):
        parts = [_text(column, row[column], labels) for column in (*entry.panels, *others) if pd.notna(row[column])]
        titles.append(", ".join(parts))
    x_name = labels.get("x") or labels.get(entry.x) or plain(name_of(entry.x))
    y_name = labels.get("y") or labels.get(entry.y) or plain(name_of(entry.y))
    figure = _against(rows, pd.Series(titles, rows.index), entry.x, entry.colour, (x_name, y_name), labels)
    for axis, column in (("x", entry.x), ("y", "value")):
        if axis in entry.log and _is_numeric(rows[column]):
            _make_logarithmic(figure, axis, rows[column])
    for ax in figure.axes:
        ax.set(**{f"{axis}lim": ends for axis, ends in entry.limits.items()})
    return figure


def _make_logarithmic(figure: Figure, axis: str, values: pd.Series) -> None:
    for ax in figure.axes:
        if getattr(ax, f"get_{axis}scale")() != "log":  # setting it again would reset the ticks
            ax.set(**{f"{axis}scale": "log"})
    hidden = int((values <= 0).sum())
    if hidden:
        page.notes(figure).remark += f" The logarithmic axis cannot show {hidden} points at or below 0."


def overview(results: StudyResults, rows: pd.DataFrame, subjects: pd.Series | None = None) -> Figure:
    """Draw curves along a numeric sweep or N if every scenario has one, and otherwise a dot for each setting.

    Each quantity gets panels of its own. So does each parameter, or if they are given, each of the rows' `subjects`.
    """
    if subjects is None and "component" in rows:
        subjects = rows["component"]
    rows = headline(rows.assign(**{page.SUBJECT: "" if subjects is None else subjects.fillna("")}))
    x = _choose_axis(results.cells)
    if x is None:
        return by_setting(results, rows)
    y = " or ".join(_quantity_names(rows).unique())
    names = rows["cell"].map(cell_names(results.cells, without=(x,))).map(plain)
    if rows["quantity"].nunique() > 1:
        names += ": " + rows["quantity"].map(name_of)
        if "baseline" in rows:
            y = "Difference from baseline"
    names += _after(": ", rows[page.SUBJECT])
    return _against(rows, names, x, "method", (plain(name_of(x)), y), {})


def _choose_axis(cells: pd.DataFrame) -> str | None:
    """Return the column with the most values, among those that give each scenario a curve.

    That takes three values of a swept name, or two sample sizes.
    """
    if "from_solve" in cells and cells["from_solve"].any():
        return "n_samples"
    numeric = [column for column in (*swept_columns(cells), "n_samples") if _is_numeric(cells[column])]
    fewest_values = cells.groupby("scenario")[numeric].nunique().min()
    candidates = [column for column in numeric if fewest_values[column] > 2]
    if candidates:
        return max(candidates, key=lambda column: cells[column].nunique())
    return "n_samples" if fewest_values["n_samples"] > 1 else None


def by_setting(results: StudyResults, rows: pd.DataFrame) -> Figure:
    """Draw a line for each setting, with a dot for each method."""
    titles = _quantity_names(rows)
    if page.SUBJECT in rows:
        titles += _after(", ", rows[page.SUBJECT])
    shown = rows["cell"].unique()[:_MOST_LINES]
    methods = list(rows["method"].unique())
    across = _count_across(titles.nunique())
    down = math.ceil(titles.nunique() / across)
    line_height = 0.15 + 0.08 * len(methods)  # inches, to which each panel and the legend add their margins
    figure = page.blank(0.7 + down * (0.8 + len(shown) * line_height))
    if len(shown) < rows["cell"].nunique():
        remark = f"The first {_MOST_LINES} of {rows['cell'].nunique()} settings; summary.csv has all."
        page.notes(figure).remark = remark
    longest_name = page.count_characters(_NAME_SHARE * page.width())
    names = cell_names(results.cells)[shown].map(lambda name: page.break_lines(name, longest_name))
    axes = figure.subplots(down, across, sharey=True, squeeze=False)
    for ax, title in zip_longest(axes.flat, titles.unique()):
        part = rows[(titles == title) & rows["cell"].isin(shown)]
        if part.empty:
            ax.remove()
            continue
        panels.dots(ax, part, part["cell"].map(names), list(names), "method", methods)
        ax.set_xlabel(title)
        _draw_reference(ax, part, upright=False)
    page.legend(figure)
    return figure


def _count_across(n_panels: int) -> int:
    if page.width() <= _ONE_COLUMN:
        return 1
    return 2 if n_panels == 4 else min(n_panels, 3)


def _quantity_names(rows: pd.DataFrame) -> pd.Series:
    quantities = rows["quantity"] + DIFFERENCE if "baseline" in rows else rows["quantity"]
    return quantities.map(name_of)


def _after(separator: str, texts: pd.Series) -> pd.Series:
    return (separator + texts).where(texts != "", "")


def _is_numeric(values: pd.Series) -> bool:
    return values.dtype.kind in "if"


def _against(
    rows: pd.DataFrame, names: pd.Series, x: str, hue: str, titles: tuple[str, str], labels: Mapping[str, str]
) -> Figure:
    """Draw a panel for each of the rows' `names`: with curves if `x` is a number, and otherwise with dots."""
    if rows[hue].isna().any():
        rows = rows.assign(**{hue: rows[hue].astype(object).fillna("none")})
    levels = sorted(rows[hue].unique()) if _is_numeric(rows[hue]) else list(rows[hue].unique())
    name_level = partial(_text, hue, labels=labels)
    has_one_unit = rows["quantity"].nunique() == 1 and ("component" not in rows or rows["parameter"].nunique() <= 1)
    x_title, y_title = titles
    figure, parts = page.facets(rows, names, x=x_title, y=y_title, sharey=has_one_unit)
    for ax, part in parts:
        ax.set_title(names[part.index[0]])  # it may hold mathematics
        if _is_numeric(rows[x]):
            panels.curves(ax, part.astype({x: float}), x, hue, levels, name_level)
            in_scenarios = rows.loc[rows["scenario"].isin(part["scenario"]), x]
            ticks(ax, x, np.unique(in_scenarios.astype(float)))
        else:
            texts = {value: labels.get(value, value if x == "component" else plain(value)) for value in rows[x]}
            lines = list(dict.fromkeys(texts.values()))
            panels.dots(ax, part, part[x].map(texts), lines, hue, levels, name_level, upright=True)
            _slant_if_crowded(ax, lines, page.width() / len(figure.axes))
        if x == "alpha" and set(part["quantity"]) == {"rejection_rate"} and "baseline" not in part:
            panels.diagonal(ax, rows["alpha"].max())
        else:
            _draw_reference(ax, part, upright=True)
    page.legend(figure)
    return figure


def _slant_if_crowded(ax: Axes, names: list[str], inches: float) -> None:
    if sum(map(len, names)) > page.count_characters(inches) - _AXIS_CHARACTERS:
        slant = {"rotation": 35} if len(names) <= _MOST_SLANTED else {"rotation": 90, "va": "center"}
        ax.set_xticks(ax.get_xticks(), names, ha="right", rotation_mode="anchor", **slant)


def ticks(ax: Axes, x: str, values: np.ndarray) -> None:
    """Choose the scale and the ticks of the horizontal axis, for the ascending values of the column `x`."""
    keeps_doubling = len(values) > 2 and values[0] > 0 and (values[1:] >= _DOUBLING * values[:-1]).all()
    if x == "n_samples" or (keeps_doubling and x != "alpha"):
        ax.set_xscale("log")
        shown = _spread_out(values)
        ax.set_xticks(shown, [size_text(value) if x == "n_samples" else f"{value:g}" for value in shown])
        ax.set_xticks([], minor=True)
    elif len(values) <= _MOST_WHOLE_TICKS and (values % 1 == 0).all():
        ax.set_xticks(values)
    else:
        ax.locator_params(axis="x", steps=[1, 2, 5, 10])  # steps of 2.5 need a digit more, and then collide


def _spread_out(values: np.ndarray) -> list[float]:
    """Return a few of these ascending values, far enough apart on a logarithmic axis to be labelled."""
    least_ratio = (values[-1] / values[0]) ** (1 / (_MOST_TICKS - 0.5))
    shown = [values[0]]
    for value in values[1:]:
        if value >= least_ratio * shown[-1]:
            shown.append(value)
    return shown


def _draw_reference(ax: Axes, rows: pd.DataFrame, *, upright: bool) -> None:
    """Draw the value that the quantity should have, where there is one."""
    line = ax.axhline if upright else ax.axvline
    quantity = rows["quantity"].iloc[0]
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
    if column in ("component", "parameter") and isinstance(value, str):
        return in_legend(value)  # it may hold mathematics
    if column in labels and not isinstance(value, str):
        return f"{labels[column]} = {shown}"
    return plain(setting_text(column, value))
