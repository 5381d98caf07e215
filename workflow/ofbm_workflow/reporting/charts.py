"""A quantity against a column: the figures that a config declares, and most of the standard ones."""

from __future__ import annotations

import math
from collections.abc import Mapping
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

_MOST_LINES = 60


def chart(results: StudyResults, entry: FigureEntry) -> Figure:
    """Whatever else tells the rows apart gets panels too, so that no line joins unlike results."""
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
        if axis in entry.log and rows[column].dtype.kind in "if":
            for ax in figure.axes:
                if getattr(ax, f"get_{axis}scale")() != "log":  # setting it again would reset the ticks
                    ax.set(**{f"{axis}scale": "log"})
            hidden = int((rows[column] <= 0).sum())
            if hidden:
                page.notes(figure).remark += f" The logarithmic axis cannot show {hidden} points at or below 0."
    for ax in figure.axes:
        ax.set(**{f"{axis}lim": ends for axis, ends in entry.limits.items()})
    return figure


def overview(results: StudyResults, rows: pd.DataFrame, subjects: pd.Series | None = None) -> Figure:
    """Draw curves along a numeric sweep or N if every scenario has one, and otherwise a dot for each setting.

    Each quantity gets panels of its own. So does each parameter, or if they are given, each of the rows' `subjects`.
    """
    if subjects is None and "component" in rows:
        subjects = rows["component"]
    rows = headline(rows.assign(**{page.SUBJECT: "" if subjects is None else subjects.fillna("")}))
    cells = results.cells
    fewest = {
        c: cells.groupby("scenario")[c].nunique().min()
        for c in (*swept_columns(cells), "n_samples")
        if cells[c].dtype.kind in "if"
    }
    numeric = [c for c, count in fewest.items() if count > 2] or [c for c in ("n_samples",) if fewest[c] > 1]
    if "from_solve" in cells and cells["from_solve"].any():
        numeric = ["n_samples"]
    if not numeric:
        return by_setting(results, rows)
    x = max(numeric, key=lambda column: cells[column].nunique())
    quantities = list(rows["quantity"].unique())
    y = " or ".join(name_of(quantity + DIFFERENCE if "baseline" in rows else quantity) for quantity in quantities)
    names = rows["cell"].map(cell_names(cells, without=(x,))).map(plain)
    if len(quantities) > 1:
        names += ": " + rows["quantity"].map(name_of)
        y = "Difference from baseline" if "baseline" in rows else y
    names += (": " + rows[page.SUBJECT]).where(rows[page.SUBJECT] != "", "")
    return _against(rows, names, x, "method", (plain(name_of(x)), y), {})


def by_setting(results: StudyResults, rows: pd.DataFrame) -> Figure:
    """Draw a line for each setting, with a dot for each method."""
    titles = rows["quantity"].map(lambda quantity: name_of(quantity + DIFFERENCE if "baseline" in rows else quantity))
    if page.SUBJECT in rows:
        titles += (", " + rows[page.SUBJECT]).where(rows[page.SUBJECT] != "", "")
    shown = rows["cell"].unique()[:_MOST_LINES]
    across = min(titles.nunique(), 2 if titles.nunique() == 4 else 3) if page.width() > 5 else 1
    down = math.ceil(titles.nunique() / across)
    figure = page.blank(0.7 + down * (0.8 + len(shown) * (0.15 + 0.08 * rows["method"].nunique())))
    if len(shown) < rows["cell"].nunique():
        remark = f"The first {_MOST_LINES} of {rows['cell'].nunique()} settings; summary.csv has all."
        page.notes(figure).remark = remark
    names = cell_names(results.cells)[shown].map(
        lambda name: page.break_lines(name, page.count_characters(0.42 * page.width()))
    )
    axes = figure.subplots(down, across, sharey=True, squeeze=False)
    for ax, title in zip_longest(axes.flat, titles.unique()):
        part = rows[(titles == title) & rows["cell"].isin(shown)]
        if part.empty:
            ax.remove()
            continue
        panels.dots(ax, part, part["cell"].map(names), list(names), "method", list(rows["method"].unique()))
        ax.set_xlabel(title)
        _reference(ax, part, upright=False)
    page.legend(figure)
    return figure


def _against(
    rows: pd.DataFrame, names: pd.Series, x: str, hue: str, titles: tuple[str, str], labels: Mapping[str, str]
) -> Figure:
    rows = rows.assign(**{hue: rows[hue].astype(object).fillna("none")}) if rows[hue].isna().any() else rows
    levels = list(rows[hue].unique()) if rows[hue].dtype.kind not in "if" else sorted(rows[hue].unique())
    has_one_unit = rows["quantity"].nunique() == 1 and ("component" not in rows or rows["parameter"].nunique() <= 1)
    figure, parts = page.facets(rows, names, x=titles[0], y=titles[1], sharey=has_one_unit)
    for ax, part in parts:
        ax.set_title(names[part.index[0]])  # it may hold mathematics
        if rows[x].dtype.kind in "if":
            panels.curves(ax, part.astype({x: float}), x, hue, levels, lambda level: _text(hue, level, labels))
            ticks(ax, x, np.unique(rows.loc[rows["scenario"].isin(part["scenario"]), x].astype(float)))
        else:
            texts = {value: labels.get(value, value if x == "component" else plain(value)) for value in rows[x]}
            lines = list(dict.fromkeys(texts.values()))
            shown = part[x].map(texts)
            panels.dots(ax, part, shown, lines, hue, levels, lambda level: _text(hue, level, labels), upright=True)
            if sum(map(len, lines)) > page.count_characters(page.width() / len(figure.axes)) - 8:
                slant = {"rotation": 35} if len(lines) < 10 else {"rotation": 90, "va": "center"}
                ax.set_xticks(ax.get_xticks(), lines, ha="right", rotation_mode="anchor", **slant)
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
        shown = _spread_out(values)
        ax.set_xticks(shown, [size_text(value) if x == "n_samples" else f"{value:g}" for value in shown])
        ax.set_xticks([], minor=True)
    elif len(values) <= 8 and (values % 1 == 0).all():
        ax.set_xticks(values)
    else:
        ax.locator_params(axis="x", steps=[1, 2, 5, 10])  # steps of 2.5 need a digit more, and then collide


def _spread_out(values: np.ndarray) -> list[float]:
    """Return up to seven of these ascending values, far enough apart on a logarithmic axis to be labelled."""
    least_ratio = (values[-1] / values[0]) ** (1 / 6.5)
    shown = [values[0]]
    for value in values[1:]:
        if value >= least_ratio * shown[-1]:
            shown.append(value)
    return shown


def _reference(ax: Axes, rows: pd.DataFrame, *, upright: bool) -> None:
    """The value that the quantity should have, where there is one."""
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
    return (
        f"{labels[column]} = {shown}"
        if column in labels and not isinstance(value, str)
        else plain(setting_text(column, value))
    )
