"""The kinds of panel that figures are made of."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy import special

from ofbm_recordings.output.style import REFERENCE, plain

from ...montecarlo import Z95
from ...store.tables import StudyResults
from ..selection import NothingToShowError, select, setting_text
from .page import Page, colour, look, place, record

GAP = "Gap between exponents ΔH"


def interval(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """95% confidence limits: Wilson's for rates, and Gaussian otherwise."""
    value, n = rows["value"], rows["n_replicates"]
    if not rows["quantity"].str.endswith("_rate").all() or "baseline" in rows:
        return value - Z95 * rows["standard_error"], value + Z95 * rows["standard_error"]
    centre = (n * value + Z95**2 / 2) / (n + Z95**2)
    half = Z95 * np.sqrt(n * value * (1 - value) + Z95**2 / 4) / (n + Z95**2)
    return np.minimum(centre - half, value), np.maximum(centre + half, value)


def curves(
    ax: Axes, rows: pd.DataFrame, x: str, hue: str, levels: Iterable[Any] | None = None,
    name: Callable[[Any], str] | None = None, **style: Any,
) -> None:  # fmt: skip
    """A line with its confidence band for each value of `hue`. `levels` fixes the colours across panels."""
    for i, level in enumerate(sorted(rows[hue].unique()) if levels is None else levels):
        line = rows[rows[hue] == level].sort_values(x)
        if line.empty:
            continue
        text = name(level) if name else plain(setting_text(hue, level))
        own, (low, high) = place(hue, level, i), interval(line)
        ax.plot(line[x], line["value"], label=text, **look(own) | style)
        if line["value"].count() > 1:
            ax.fill_between(line[x], low, high, color=colour(own), alpha=0.15, linewidth=0)
        else:
            ax.vlines(line[x], low, high, color=colour(own))
        record(ax, text, line[x], line["value"], line, low=low, high=high)


def dots(
    ax: Axes, rows: pd.DataFrame, names: pd.Series, lines: list[str], hue: str, levels: list[Any],
    name: Callable[[Any], str] | None = None, *, upright: bool = False,
) -> None:  # fmt: skip
    """On the line that each row names, a dot with its confidence interval, coloured by `hue`."""
    positions = {line: i for i, line in enumerate(lines)}
    present = [level for level in levels if (rows[hue] == level).any()]
    for k, level in enumerate(present):
        chosen, i = (rows[hue] == level).to_numpy(), place(hue, level, levels.index(level))
        part, text = rows[chosen], name(level) if name else plain(setting_text(hue, level))
        at = np.array([positions[line] for line in names[chosen]]) + 0.8 * ((k + 0.5) / len(present) - 0.5)
        (ax.vlines if upright else ax.hlines)(at, *(limits := interval(part)), color=colour(i), linewidth=1)
        ax.plot(*((at, part["value"]) if upright else (part["value"], at)), linestyle="", label=text, **look(i))
        record(ax, text, names[chosen].str.replace("\n", " "), part["value"], part, low=limits[0], high=limits[1])
    for i in range(0, len(positions), 2):
        (ax.axvspan if upright else ax.axhspan)(i - 0.5, i + 0.5, color="0.95", zorder=0)
    (ax.set_xticks if upright else ax.set_yticks)(
        range(len(positions)), positions if upright else map(plain, positions)
    )
    ax.set(**{"xlim": (-0.5, len(positions) - 0.5)} if upright else {"ylim": (len(positions) - 0.5, -0.5)})


def histogram(ax: Axes, sample: Any, bins: Any, i: int = 0, name: str | None = None) -> None:
    density, edges = np.histogram(sample, bins, density=True)
    ax.stairs(density, edges, fill=True, color=colour(i), alpha=0.5, label=name)
    record(ax, name, (edges[:-1] + edges[1:]) / 2, density)
    _shows_replicates(ax)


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
        limits = (law.ppf(special.betaincinv(ranks, ranks[::-1], p)) for p in (0.025, 0.975))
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
    record(ax, name, expected, ordered)
    _shows_replicates(ax)


def counts(
    ax: Axes, rows: pd.DataFrame, hue: str, levels: list[Any], largest: int, drawn: pd.DataFrame | None = None
) -> None:
    """How often each number of clusters was found in one setting. `drawn` has the true numbers, where they vary."""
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
        ax.bar(x, bars["value"], width, color=colour(place(hue, level, levels.index(level))), linewidth=0, label=name)
        ax.vlines(x, *(limits := interval(bars)), color="0.15", linewidth=0.6)
        record(ax, name, bars.index, bars["value"], low=limits[0], high=limits[1])
    if drawn is None or drawn.empty:
        ax.axvspan(truth - 0.5, truth + 0.5, color="0.88", linewidth=0, zorder=0, label="true number")
    else:
        shares = drawn.groupby(drawn["index"].clip(upper=last))["value"].sum()
        ax.bar(shares.index.to_numpy(float), shares, 1, color="0.88", linewidth=0, zorder=0, label="true number")
        record(ax, "true number", shares.index, shares)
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


def _shows_replicates(ax: Axes) -> None:
    assert isinstance(ax.figure, Page)
    ax.figure.shows_replicates = True
