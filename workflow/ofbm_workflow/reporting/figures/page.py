"""A figure of the chosen width that remembers the numbers drawn on it."""

import textwrap
from collections.abc import Iterable
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.rcsetup import cycler
from matplotlib.text import Text

from ofbm_recordings.output.style import COLOURS, MARKERS

WIDTH = 7.2  # inches: two columns of a journal page
_USUAL = (WIDTH, 2.999)  # the odd height shows that nobody has chosen this size
ONE_REALIZATION = "One realization and its resamples."
# After Okabe and Ito's colours come five of Paul Tol's, three for the spectral methods, and those for users' own.
_PALETTE = (
    *COLOURS,
    "#332288",
    "#999933",
    "#882255",
    "#888888",
    "#44AA99",
    "#B2182B",
    "#F4A582",
    "#A6761D",
    "#EE3377",
    "#8C510A",
    "#7B3FE4",
    "#5A9E00",
    "#00A5B5",
)
DEFAULTS = {"figure.figsize": _USUAL, "savefig.dpi": 150, "axes.prop_cycle": cycler(color=_PALETTE)}
BOUND, _BOUND_PLACE = "Cramér-Rao bound", -1  # drawn among the methods, in black
METHOD_COLOURS: dict[str, int] = {}  # each method's place in the palette, the same in every study


class Page(Figure):
    def __init__(self, height: float, share: float = 1) -> None:
        """`share` narrows a figure with one panel, unless its user has chosen a width."""
        super().__init__(
            (width() * (share if tuple(mpl.rcParams["figure.figsize"]) == _USUAL else 1), height), layout="constrained"
        )
        self.shows_replicates = False
        self._drawn: list[tuple[Axes, pd.DataFrame]] = []

    def numbers(self) -> pd.DataFrame:
        """One row for each point drawn. Where a point is a row of the summary, it has that row's columns too."""
        frames = [frame.assign(panel=ax.get_label() or self.axes.index(ax) + 1) for ax, frame in self._drawn]
        table = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["panel", "series", "x", "y"])
        first = [name for name in ("panel", "series", "x", "y", "low", "high") if name in table]
        return table[[*first, *table.columns.drop(first)]]

    def fit_text(self) -> None:
        """Wrap titles and axis labels that are longer than their panel."""
        for ax in self.axes:
            spec = ax.get_subplotspec()
            assert spec is not None
            rows, columns = spec.get_geometry()[:2]
            across = (self.get_figwidth() - 0.55) * len(spec.colspan) / columns
            ax.set_label(" ".join(ax.get_title().split()).replace("$", "").replace("\\", ""))
            for text, room in (
                (ax.title, across),
                (ax.xaxis.label, across),
                (ax.yaxis.label, (self.get_figheight() - 0.6) / rows),
            ):
                _wrap(text, room)


def width() -> float:
    return mpl.rcParams["figure.figsize"][0]


def characters(inches: float, points: float | None = None) -> int:
    return max(8, int(128 * inches / (points or mpl.rcParams["font.size"])))


def filled(text: str, most: int) -> str:
    """Broken into lines, but never within "N = 1024"."""
    return textwrap.fill(text.replace(" = ", "\xa0=\xa0"), most, break_long_words=False).replace("\xa0", " ")


def colour(i: int) -> str:
    colours = mpl.rcParams["axes.prop_cycle"].by_key().get("color", _PALETTE)
    return "black" if i == _BOUND_PLACE else colours[i % len(colours)]


def look(i: int) -> dict[str, Any]:
    return {"color": colour(i), "marker": "+" if i == _BOUND_PLACE else MARKERS[i % len(MARKERS)]}


def place(column: str, value: Any, i: int) -> int:
    """Where in the palette the i-th value of a column lies."""
    return (METHOD_COLOURS | {BOUND: _BOUND_PLACE}).get(value, i) if column == "method" else i


def record(ax: Axes, series: str | None, x: Any, y: Any, rows: pd.DataFrame | None = None, **more: Any) -> None:
    """Note numbers for the figure's CSV. `rows` are the summary's, if they come from it."""
    drawn = pd.DataFrame({name: np.asarray(values) for name, values in ({"x": x, "y": y} | more).items()})
    drawn.insert(0, "series", (series or "").replace("\\$", "$"))
    if rows is not None:
        own = rows.reset_index(drop=True).rename(
            columns=lambda name: f"{name}_swept" if name in (*drawn, "panel") else name
        )
        drawn = drawn.join(own)
    assert isinstance(ax.figure, Page)
    ax.figure._drawn.append((ax, drawn))


def grid(rows: int, columns: int, height: float = 2.3, **options: Any) -> tuple[Page, np.ndarray]:
    """Panels of the given height, shaped (rows, columns). On a narrow page they shrink."""
    shrink = min(1, max(0.65, (width() / columns / 2.2) ** 0.5)) if width() < WIDTH else 1
    figure = Page(rows * height * shrink + 0.7, 1 if columns > 1 else 0.7)
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def wrapped(count: int, columns: int, height: float = 1.9, **options: Any) -> tuple[Page, list[Axes]]:
    """`count` panels, in rows of at most `columns` at the usual width."""
    columns = max(1, round(columns * width() / WIDTH + 0.1))
    columns = 2 if count == 4 and columns == 3 else min(count, columns)
    figure, axes = grid(-(-count // columns), columns, height if count > columns else max(height, 2.3), **options)
    for spare in axes.flat[count:]:
        spare.remove()
    return figure, list(axes.flat[:count])


def label(axes: Iterable[Axes] | np.ndarray, x: str, y: str) -> None:
    """Name the x axis at the foot of each column, and the y axis at the start of each row."""
    panels: list[Any] = list(axes.flat if isinstance(axes, np.ndarray) else axes)
    columns = panels[0].get_subplotspec().get_geometry()[1]
    for i, ax in enumerate(panels):
        if i + columns >= len(panels):
            ax.set_xlabel(x)
            ax.tick_params(labelbottom=True)
        if i % columns == 0:
            ax.set_ylabel(y)


def legend(figure: Figure) -> None:
    """One legend above the panels, where it hides nothing."""
    entries = {name: handle for ax in figure.axes for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}
    if entries:
        names = sorted(entries, key=lambda name: name.startswith(("nominal", "true")))
        room, lengths = 1.2 * characters(figure.get_figwidth()), sorted((len(name) + 6 for name in names), reverse=True)
        most = max(1, int(np.sum(np.cumsum(lengths) <= room)))
        lines = -(-len(names) // most)
        figure.legend(
            [entries[name] for name in names],
            names,
            loc="outside upper center",
            ncols=-(-len(names) // lines),
            columnspacing=1.2,
        )
        figure.set_figheight(figure.get_figheight() + 0.017 * mpl.rcParams["font.size"] * (lines - 1))


def _wrap(text: Text, inches: float) -> None:
    most = characters(inches, text.get_fontproperties().get_size_in_points())
    lines = text.get_text().split("\n")
    if "$" not in text.get_text().replace("\\$", ""):
        lines = [filled(line, most) for line in lines]
    elif sum(map(len, lines)) > most + 12:  # break before the formula, never inside it
        lines = [line.replace(" $", "\n$", 1) for line in lines]
    text.set_text("\n".join(lines))
