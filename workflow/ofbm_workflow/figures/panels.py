"""The kinds of panel that figures are made of."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats

from ofbm_core.style import MARKERS, REFERENCE, colour, plain

from ..montecarlo import Z95
from ..results import StudyResults
from ..selection import NothingToShowError, select, setting_text

WIDTH = 7.2  # inches: two columns of a journal page
GAP = "Gap between exponents ΔH"
ONE_REALIZATION = "One realization and its resamples."


def grid(rows: int, columns: int, height: float = 2.3, **options: Any) -> tuple[Figure, np.ndarray]:
    """Panels of the given height, shaped (rows, columns)."""
    figure = Figure((WIDTH if columns > 1 else 0.7 * WIDTH, rows * height + 0.7), layout="constrained")
    return figure, figure.subplots(rows, columns, squeeze=False, **options)


def wrapped(count: int, columns: int, height: float = 1.9, **options: Any) -> tuple[Figure, list[Axes]]:
    """`count` panels, in rows of at most `columns`."""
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


def legend(figure: Figure, columns: int = 5) -> None:
    """One legend above the panels, where it hides nothing."""
    entries = {name: handle for ax in figure.axes for handle, name in zip(*ax.get_legend_handles_labels(), strict=True)}
    if entries:
        figure.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=min(columns, len(entries)))


def interval(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """95% confidence limits: Wilson's for rates, and Gaussian otherwise."""
    value, n = rows["value"], rows["n_replicates"]
    if not rows["quantity"].str.endswith("_rate").all():
        return value - Z95 * rows["standard_error"], value + Z95 * rows["standard_error"]
    centre = (n * value + Z95**2 / 2) / (n + Z95**2)
    half = Z95 * np.sqrt(n * value * (1 - value) + Z95**2 / 4) / (n + Z95**2)
    return np.minimum(centre - half, value), np.maximum(centre + half, value)


def look(i: int) -> dict[str, Any]:
    return {"color": colour(i), "marker": MARKERS[i % len(MARKERS)]}


def curves(
    ax: Axes, rows: pd.DataFrame, x: str, hue: str, levels: Iterable[Any] | None = None,
    name: Callable[[Any], str] | None = None, **style: Any,
) -> None:  # fmt: skip
    """A line with its confidence band for each value of `hue`. `levels` fixes the colours across panels."""
    for i, level in enumerate(sorted(rows[hue].unique()) if levels is None else levels):
        line = rows[rows[hue] == level].sort_values(x)
        if line.empty:
            continue
        text = plain(name(level) if name else setting_text(hue, level))
        ax.plot(line[x], line["value"], label=text, **look(i) | style)
        if len(line) > 1:
            ax.fill_between(line[x], *interval(line), color=colour(i), alpha=0.15, linewidth=0)
        else:
            ax.vlines(line[x], *interval(line), color=colour(i))


def dots(ax: Axes, rows: pd.DataFrame, names: pd.Series, lines: list[str], hue: str, levels: list[Any]) -> None:
    """On the line that each row names, a dot with its confidence interval, coloured by `hue`."""
    positions = {name: i for i, name in enumerate(lines)}
    present = [level for level in levels if (rows[hue] == level).any()]
    for k, level in enumerate(present):
        chosen, i = (rows[hue] == level).to_numpy(), levels.index(level)
        y = np.array([positions[name] for name in names[chosen]]) + 0.8 * ((k + 0.5) / len(present) - 0.5)
        ax.hlines(y, *interval(rows[chosen]), color=colour(i), linewidth=1)
        ax.plot(rows["value"][chosen], y, linestyle="", label=plain(level), **look(i))
    for i in range(0, len(positions), 2):
        ax.axhspan(i - 0.5, i + 0.5, color="0.95", zorder=0)
    ax.set_yticks(range(len(positions)), map(plain, positions))
    ax.set_ylim(len(positions) - 0.5, -0.5)


def nominal(ax: Axes, alpha: float, *, vertical: bool = False) -> None:
    (ax.axvline if vertical else ax.axhline)(alpha, label=f"nominal level {alpha:g}", **REFERENCE)


def diagonal(ax: Axes, top: float, name: str = "nominal level") -> None:
    ax.plot([0, top], [0, top], label=name, **REFERENCE)


def qq(ax: Axes, sample: Any, law: Any, i: int = 0, name: str | None = None, band: bool = True) -> None:
    """Sample quantiles against those of a frozen scipy law, with its pointwise 95% band."""
    ordered = np.sort(np.asarray(sample, float))
    ranks = np.arange(1, len(ordered) + 1)
    expected = law.ppf((ranks - 0.5) / len(ordered))
    if band:
        limits = (law.ppf(stats.beta.ppf(p, ranks, ranks[::-1])) for p in (0.025, 0.975))
        ax.fill_between(expected, *limits, color="0.88", linewidth=0, zorder=0)
        ax.plot(expected, expected, zorder=3, **REFERENCE)
    ax.plot(
        expected,
        ordered,
        linestyle="",
        markersize=2,
        markeredgewidth=0,
        label=name,
        rasterized=True,
        **look(i),
    )


def counts(ax: Axes, rows: pd.DataFrame, hue: str, levels: list[Any], largest: int) -> None:
    """How often each number of clusters was found in one setting, with the true number marked."""
    truth = rows["n_groups"].iloc[0]
    last = max(min(largest, truth + 5), truth)  # larger counts share one bar
    present = [level for level in levels if (rows[hue] == level).any()]
    width = 0.8 / len(present)
    for i, level in enumerate(present):
        bars = rows[rows[hue] == level]
        totals = {"value": "sum", "n_replicates": "first", "quantity": "first"}
        bars = bars.groupby(bars["index"].clip(upper=last)).agg(totals)
        bars["value"] = bars["value"].clip(upper=1)  # a sum of shares can round to just above 1
        x = bars.index.to_numpy(float) + (i + 0.5) * width - 0.4
        name = plain(setting_text(hue, level))
        ax.bar(x, bars["value"], width, color=colour(levels.index(level)), linewidth=0, label=name)
        ax.vlines(x, *interval(bars), color="0.15", linewidth=0.6)
    ax.axvspan(truth - 0.5, truth + 0.5, color="0.88", linewidth=0, zorder=0, label="true number")
    ax.set(xlim=(0.4, last + 0.6), ylim=(0, 1.03))
    ticks = range(1, last + 1, -(-last // 10))
    ax.set_xticks(ticks, [f"{tick}+" if tick == last < largest else str(tick) for tick in ticks])


def evidence(results: StudyResults, cell: int, field: str) -> np.ndarray:
    """A stored field of the replicates that did not fail, with the replicate on the first axis."""
    rows = select(results.evidence, cell=cell)
    if field not in rows or rows[field].isna().all():
        raise NothingToShowError
    return np.stack(rows[field].dropna())


def example_of(results: StudyResults) -> tuple[dict[str, Any], Callable[[str], np.ndarray]]:
    """The settings of the first scenario that runs the method `example`, and a reader of its fields."""
    for i, cell in enumerate(results.metadata["settings"]["cells"]):
        if "example" in cell["settings"]["methods"]:
            return cell["settings"], lambda field, i=i: evidence(results, i, f"example.{field}")[0]
    raise NothingToShowError


def standardised(sample: np.ndarray) -> np.ndarray:
    if len(sample) < 2:
        raise NothingToShowError
    return (sample - sample.mean(axis=0)) / sample.std(axis=0, ddof=1)
