"""Make figures of the chosen width, with their panels and their legend, and note the numbers that are drawn."""

from __future__ import annotations

import math
import textwrap
from dataclasses import dataclass, field
from itertools import product
from string import ascii_lowercase
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.ticker import AutoLocator

from ofbm_io.style import plain, unmarked

from .selection import shown_in
from .style import WIDTH

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

ONE_REALIZATION = "One realization and its resamples."
SUBJECT = "panel subject"  # a column that parts rows into panels; no swept name has a space
_MOST_PANELS = 32
# Lengths are in inches.
_USUAL_PANEL = 2.2  # its width; narrower panels are made lower too, but by no more than the next factor
_LEAST_SHRINKAGE = 0.65
_SINGLE_ROW = 2.3  # the least height of a figure's only row
_SINGLE_PANEL = 0.7  # its share of the usual width
_SIDE_MARGIN, _TOP_AND_BOTTOM = 0.55, 0.6  # that labels take from the panels
_LEGEND_AND_FOOTNOTE = 0.7
_INCHES_PER_LINE = 0.017  # of a legend, for each point of the font
_CHARACTERS_PER_INCH = 128  # at a font of one point
_FEWEST_CHARACTERS = 8  # in a line
_SMALL_FONT = 1.2  # times as many characters fit in a legend
_HANDLE = 6  # characters, that a legend's entry takes besides its name
_FORMULA_CODE = 12  # characters, that a formula's source is longer than it prints
_TICK_SPACING = 1.5  # times the widest label
_LETTER_OFFSET = (0, 7)  # points
_REFERENCES = ("nominal", "true", "printed")  # whose entries end a legend


@dataclass
class Notes:
    """What is known of a figure besides its picture."""

    remark: str = ""  # for its footnote
    shows_replicates: bool = False
    shown: set[tuple[int, str]] = field(default_factory=set)  # its cells, each with a method
    names: dict[str, str] = field(default_factory=dict)  # that its legend gives the methods
    drawn: list[tuple[Axes, pd.DataFrame]] = field(default_factory=list)


def notes(figure: Any) -> Notes:
    return vars(figure).setdefault("_ofbm_notes", Notes())


def width() -> float:
    return mpl.rcParams["figure.figsize"][0]


def blank(height: float) -> Figure:
    from matplotlib.figure import Figure

    return Figure((width(), height), layout="constrained")


def facets(
    rows: pd.DataFrame,
    across: Any,
    down: Any = None,
    *,
    x: str,
    y: str = "",
    wrap: int = 3,
    height: float = 1.9,
    most_panels: int = _MOST_PANELS,
    **shared: Any,
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """Make a panel for each value of `across`, titled with it. Return the figure, and each panel with its rows.

    With `down`, the panels form a matrix. Otherwise they wrap after `wrap` at the usual width.
    """
    import matplotlib.pyplot as plt
    import seaborn as sns

    class Grid(sns.FacetGrid):
        def tight_layout(self) -> None:
            """Do nothing, since the constrained layout does this work."""

    keys = pd.DataFrame({"across": across, "down": 0 if down is None else down}, rows.index).reset_index(drop=True)
    values = keys["across"].unique()
    if down is None:
        layout = {"col_wrap": _count_columns(len(values), wrap), "col_order": values[:most_panels]}
    else:
        layout = {"row": "down"}
    grid = Grid(keys, col="across", despine=False, **layout, **({"sharex": False} | shared))
    grid.set_axis_labels(x, y)
    figure = grid.figure
    plt.close(figure)
    parts = []
    for (row, column, _), part in grid.facet_data():
        ax = grid.facet_axis(row, column, modify_state=False)
        ax.set_title(plain(grid.col_names[column]) if len(part) else "")
        ax.set_visible(bool(len(part)))
        if len(part):
            parts.append((ax, rows.iloc[part.index]))
            notes(figure).shown |= shown_in(rows.iloc[part.index])
    _set_size(figure, height)
    if len(values) > len(grid.col_names):
        notes(figure).remark = f"The first {most_panels} of {len(values)} panels; summary.csv has every setting."
    return figure, parts


def _count_columns(n_panels: int, at_usual_width: int) -> int:
    most = max(1, round(at_usual_width * width() / WIDTH + 0.1))  # a half rounds up
    if (n_panels, most) == (4, 3):  # two rows of two look better than one panel alone
        return 2
    return min(n_panels, most)


def _set_size(figure: Any, row_height: float) -> None:
    n_rows, n_columns = figure.axes[0].get_gridspec().get_geometry()
    shrinkage = 1.0
    if width() < WIDTH:
        shrinkage = np.clip(math.sqrt(width() / n_columns / _USUAL_PANEL), _LEAST_SHRINKAGE, 1)
    if n_rows == 1:
        row_height = max(row_height, _SINGLE_ROW)
    share = _SINGLE_PANEL if n_columns == 1 and width() == WIDTH else 1
    figure.set_size_inches(share * width(), n_rows * row_height * shrinkage + _LEGEND_AND_FOOTNOTE)
    figure.set_layout_engine("constrained")


def legend(figure: Figure) -> None:
    """Put one legend above the panels, where it hides nothing. Its lines are as few and as even as fit."""
    handles: dict[str, Any] = {}
    for ax in figure.axes:
        own_handles, own_names = ax.get_legend_handles_labels()
        handles.update(zip(own_names, own_handles, strict=True))
    if not handles:
        return
    names = sorted(handles, key=lambda name: name.startswith(_REFERENCES))
    longest_first = sorted((len(name) + _HANDLE for name in names), reverse=True)
    room = _SMALL_FONT * count_characters(figure.get_figwidth())
    most_per_line = max(1, int(np.count_nonzero(np.cumsum(longest_first) <= room)))
    n_lines = math.ceil(len(names) / most_per_line)
    n_columns = math.ceil(len(names) / n_lines)
    ordered = [handles[name] for name in names]
    figure.legend(ordered, names, loc="outside upper center", ncols=n_columns, columnspacing=1.2)
    figure.set_figheight(figure.get_figheight() + _INCHES_PER_LINE * mpl.rcParams["font.size"] * (n_lines - 1))


def record(ax: Axes, series: str | None, x: Any, y: Any, rows: pd.DataFrame | None = None, **more: Any) -> None:
    """Note numbers for the figure's CSV. `rows` are the summary's, if they come from it."""
    drawn = pd.DataFrame({name: np.asarray(values) for name, values in ({"x": x, "y": y} | more).items()})
    drawn.insert(0, "series", unmarked(series or ""))
    if rows is not None:
        notes(ax.figure).shown |= shown_in(rows)
        taken = {name: f"{name}_swept" for name in (*drawn, "panel")}
        rows = rows.drop(columns=SUBJECT, errors="ignore")
        drawn = drawn.join(rows.reset_index(drop=True).rename(columns=taken))
    notes(ax.figure).drawn.append((ax, drawn))


def numbers(figure: Figure) -> pd.DataFrame:
    """Return a row for each point that was recorded. Without any, the points are read off the lines and the dots."""
    if not notes(figure).drawn:
        for ax in figure.axes:
            _record_artists(ax)
    frames = []
    for ax, frame in notes(figure).drawn:
        title = " ".join(unmarked(ax.get_title()).split()).replace("$", "").replace("\\", "")
        frames.append(frame.assign(panel=title or figure.axes.index(ax) + 1))
    table = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["panel", "series", "x", "y"])
    first = [name for name in ("panel", "series", "x", "y", "low", "high") if name in table]
    return table[[*first, *table.columns.drop(first)]]


def _record_artists(ax: Axes) -> None:
    from matplotlib.collections import PathCollection

    points: dict[Any, Any] = {line: line.get_xydata() for line in ax.lines}
    points |= {dots: dots.get_offsets() for dots in ax.collections if isinstance(dots, PathCollection)}
    for artist, pairs in points.items():
        label = str(artist.get_label())
        x, y = np.asarray(pairs).T
        record(ax, "" if label.startswith("_") else label, x, y)


def letter_panels(figure: Figure) -> None:
    """Put (a), (b) and so on at the panels' upper left corners, if there are several."""
    axes = [ax for ax in figure.axes if ax.get_visible()]
    letters = [*ascii_lowercase, *map("".join, product(ascii_lowercase, repeat=2))]
    if len(axes) == 1:
        return
    place: dict[str, Any] = {"xycoords": "axes fraction", "xytext": _LETTER_OFFSET, "textcoords": "offset points"}
    for ax, letter in zip(axes, letters, strict=False):
        ax.annotate(f"({letter})", (0, 1), ha="right", weight="bold", size="small", **place)


def fit_text(figure: Figure) -> None:
    """Wrap titles and axis labels that are longer than their panel. Matplotlib wraps only at the figure's edge."""
    for ax in figure.axes:
        place = ax.get_subplotspec()
        if place:
            n_rows, n_columns = place.get_gridspec().get_geometry()
            panel_width = (figure.get_figwidth() - _SIDE_MARGIN) * len(place.colspan) / n_columns
            _wrap(ax.title, panel_width)
            _wrap(ax.xaxis.label, panel_width)
            _wrap(ax.yaxis.label, (figure.get_figheight() - _TOP_AND_BOTTOM) / n_rows)


def thin_ticks(figure: Figure) -> None:
    """Use fewer ticks where their labels crowd, since matplotlib reckons with labels of three font sizes.

    The panels must have their final size.
    """
    for ax in figure.axes:
        labels = ax.get_xticklabels()
        if labels and type(ax.xaxis.get_major_locator()) is AutoLocator:
            needed = _TICK_SPACING * max(label.get_window_extent().width for label in labels)
            first, second = ax.get_xaxis_transform().transform([(tick, 0) for tick in ax.get_xticks()])[:2, 0]
            if abs(second - first) < needed:
                ax.locator_params("x", nbins=max(2, int(ax.bbox.width / needed)))


def count_characters(inches: float, points: float | None = None) -> int:
    """Return how many characters of a font fit into a length."""
    return max(_FEWEST_CHARACTERS, int(_CHARACTERS_PER_INCH * inches / (points or mpl.rcParams["font.size"])))


def break_lines(text: str, most: int) -> str:
    """Break a text into lines of at most so many characters, but never within "N = 1024"."""
    return textwrap.fill(text.replace(" = ", "\xa0=\xa0"), most, break_long_words=False).replace("\xa0", " ")


def _wrap(text: Text, inches: float) -> None:
    most = count_characters(inches, text.get_fontproperties().get_size_in_points())
    lines = text.get_text().split("\n")
    if "$" not in text.get_text().replace("\\$", ""):
        lines = [break_lines(line, most) for line in lines]
    elif sum(map(len, lines)) > most + _FORMULA_CODE:  # it breaks before the formula, and never inside it
        lines = [line.replace(" $", "\n$", 1) for line in lines]
    text.set_text("\n".join(lines))
