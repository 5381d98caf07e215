"""Figures of the chosen width, their panels and their legend, and the numbers that are drawn on them."""

from __future__ import annotations

import textwrap
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.ticker import AutoLocator

from ofbm_io.style import plain, unmarked

from .style import WIDTH

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.text import Text

ONE_REALIZATION = "One realization and its resamples."
SUBJECT = "panel subject"  # a column that parts rows into panels; no swept name has a space
_MOST_PANELS = 32


@dataclass
class Notes:
    """What is known of a figure besides its picture."""

    remark: str = ""  # for its footnote
    shows_replicates: bool = False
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
    **shared: Any,
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """A panel for each value of `across`, with the rows that belong in it. Each is titled with that value.

    With `down`, the panels form a matrix. Otherwise they wrap after `wrap` at the usual width.
    """
    import matplotlib.pyplot as plt
    import seaborn as sns

    class Grid(sns.FacetGrid):
        def tight_layout(self) -> None:
            """The constrained layout replaces it."""

    keys = pd.DataFrame({"across": across, "down": 0 if down is None else down}, rows.index).reset_index(drop=True)
    values = keys["across"].unique()
    if down is None:
        wrap = max(1, round(wrap * width() / WIDTH + 0.1))
        wrap = 2 if len(values) == 4 and wrap == 3 else min(len(values), wrap)
        layout = {"col_wrap": wrap, "col_order": values[:_MOST_PANELS]}
    else:
        layout = {"row": "down"}
    grid = Grid(keys, col="across", despine=False, **layout, **{"sharex": False} | shared).set_axis_labels(x, y)
    plt.close(figure := grid.figure)
    parts = []
    for (i, j, _), part in grid.facet_data():
        (ax := grid.facet_axis(i, j, modify_state=False)).set_title(plain(grid.col_names[j]) if len(part) else "")
        parts += [(ax, rows.iloc[part.index])] if len(part) else []
    n_rows, n_columns = parts[0][0].get_subplotspec().get_geometry()[:2]
    shrink = min(1, max(0.65, (width() / n_columns / 2.2) ** 0.5)) if width() < WIDTH else 1
    height = height if n_rows > 1 else max(height, 2.3)
    figure.set_size_inches(width() * (1 if n_columns > 1 or width() != WIDTH else 0.7), n_rows * height * shrink + 0.7)
    figure.set_layout_engine("constrained")
    if len(values) > len(grid.col_names):
        notes(figure).remark = f"The first {_MOST_PANELS} of {len(values)} panels; summary.csv has every setting."
    return figure, parts


def legend(figure: Figure) -> None:
    """One legend above the panels, where it hides nothing."""
    entries = {name: handle for ax in figure.axes for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}
    if entries:
        names = sorted(entries, key=lambda name: name.startswith(("nominal", "true", "printed")))
        room, lengths = 1.2 * characters(figure.get_figwidth()), sorted((len(name) + 6 for name in names), reverse=True)
        lines = -(-len(names) // max(1, int(np.sum(np.cumsum(lengths) <= room))))
        handles, columns = [entries[name] for name in names], -(-len(names) // lines)
        figure.legend(handles, names, loc="outside upper center", ncols=columns, columnspacing=1.2)
        figure.set_figheight(figure.get_figheight() + 0.017 * mpl.rcParams["font.size"] * (lines - 1))


def record(ax: Axes, series: str | None, x: Any, y: Any, rows: pd.DataFrame | None = None, **more: Any) -> None:
    """Note numbers for the figure's CSV. `rows` are the summary's, if they come from it."""
    drawn = pd.DataFrame({name: np.asarray(values) for name, values in ({"x": x, "y": y} | more).items()})
    drawn.insert(0, "series", unmarked(series or ""))
    if rows is not None:
        taken = {name: f"{name}_swept" for name in (*drawn, "panel")}
        rows = rows.drop(columns=SUBJECT, errors="ignore")
        drawn = drawn.join(rows.reset_index(drop=True).rename(columns=taken))
    notes(ax.figure).drawn.append((ax, drawn))


def numbers(figure: Figure) -> pd.DataFrame:
    """One row for each point that was recorded. Without any, the points are read off the lines and the dots."""
    for ax in () if notes(figure).drawn else figure.axes:
        dots = [(each, each.get_offsets()) for each in ax.collections if type(each).__name__ == "PathCollection"]
        for artist, points in (*((line, line.get_xydata()) for line in ax.lines), *dots):
            label = str(artist.get_label())
            record(ax, "" if label.startswith("_") else label, *np.asarray(points).T)
    frames = []
    for ax, frame in notes(figure).drawn:
        title = " ".join(unmarked(ax.get_title()).split()).replace("$", "").replace("\\", "")
        frames.append(frame.assign(panel=title or figure.axes.index(ax) + 1))
    table = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["panel", "series", "x", "y"])
    first = [name for name in ("panel", "series", "x", "y", "low", "high") if name in table]
    return table[[*first, *table.columns.drop(first)]]


def fit_text(figure: Figure) -> None:
    """Wrap titles and axis labels that are longer than their panel."""
    for ax in figure.axes:
        if spec := ax.get_subplotspec():
            rows, columns = spec.get_geometry()[:2]
            across = (figure.get_figwidth() - 0.55) * len(spec.colspan) / columns
            _wrap(ax.title, across)
            _wrap(ax.xaxis.label, across)
            _wrap(ax.yaxis.label, (figure.get_figheight() - 0.6) / rows)


def thin_ticks(figure: Figure) -> None:
    """Use fewer ticks where matplotlib's own choice crowds their labels. The panels must have their final size."""
    for ax in figure.axes:
        if type(ax.xaxis.get_major_locator()) is AutoLocator and (labels := ax.get_xticklabels()):
            needed = 1.5 * max(label.get_window_extent().width for label in labels)
            places = ax.get_xaxis_transform().transform([(tick, 0) for tick in ax.get_xticks()])[:, 0]
            if abs(places[1] - places[0]) < needed:
                ax.locator_params("x", nbins=max(2, int(ax.bbox.width / needed)))


def characters(inches: float, points: float | None = None) -> int:
    return max(8, int(128 * inches / (points or mpl.rcParams["font.size"])))


def filled(text: str, most: int) -> str:
    """Broken into lines, but never within "N = 1024"."""
    return textwrap.fill(text.replace(" = ", "\xa0=\xa0"), most, break_long_words=False).replace("\xa0", " ")


def _wrap(text: Text, inches: float) -> None:
    most = characters(inches, text.get_fontproperties().get_size_in_points())
    lines = text.get_text().split("\n")
    if "$" not in text.get_text().replace("\\$", ""):
        lines = [filled(line, most) for line in lines]
    elif sum(map(len, lines)) > most + 12:  # break before the formula, never inside it
        lines = [line.replace(" $", "\n$", 1) for line in lines]
    text.set_text("\n".join(lines))
