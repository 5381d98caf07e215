"""Draw the kinds of panel that figures are made of. Their intervals come from the summary."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from ofbm_core.intervals import Z95
from ofbm_io.style import REFERENCE, plain, unmarked

from ..montecarlo import rate, trials
from .page import notes, record
from .scorecard import PRINTED
from .selection import NothingToShowError, setting_text
from .style import BOUND, look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Namer = Callable[[Any], str] | None
_FILLED = 0.8  # of the room between two places, the share that the dots or the bars of one place take up
_MOST_EXTRA_COUNTS, _MOST_TICKS = 5, 10
_SHADE: dict[str, Any] = {"color": "0.88", "linewidth": 0, "zorder": 0}


def interval(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Return 95% confidence limits: Wilson's for a share, which stay within 0 and 1, and Gaussian for all else."""
    value = rows["value"]
    error = rows["standard_error"]
    is_share = rows.get("is_share", pd.Series(False, rows.index)).astype(bool)
    share = value.where(is_share)
    n = trials(share, error, rows["n_replicates"])
    centre = (n * share + Z95**2 / 2) / (n + Z95**2)
    half = Z95 * np.sqrt(n * share * (1 - share) + Z95**2 / 4) / (n + Z95**2)
    low = (centre - half).clip(0, share).where(is_share, value - Z95 * error)
    high = (centre + half).clip(share, 1).where(is_share, value + Z95 * error)
    return low, high


def curves(
    ax: Axes,
    rows: pd.DataFrame,
    x: str,
    hue: str,
    levels: Iterable[Any] | None = None,
    name: Namer = None,
    **style: Any,
) -> None:
    """Draw a line with its confidence band for each value of `hue`. `levels` fixes the colours across panels."""
    if levels is None:
        levels = sorted(rows[hue].unique())
    for i, level in enumerate(levels):
        line = rows[rows[hue] == level].sort_values(x)
        if line.empty:
            continue
        text = _name(ax, hue, level, name)
        own = look(i, hue, level)
        low, high = interval(line)
        if level == BOUND:
            own["linestyle"] = "--"
        ax.plot(line[x], line["value"], label=text, **own | style)
        if line["value"].count() > 1:
            ax.fill_between(line[x], low, high, color=own["color"], alpha=0.15, linewidth=0)
        else:
            ax.vlines(line[x], low, high, color=own["color"])
        record(ax, text, line[x], line["value"], line, low=low, high=high)
        _mark_printed(ax, line[x], line, own["color"])


def dots(
    ax: Axes,
    rows: pd.DataFrame,
    names: pd.Series,
    lines: list[str],
    hue: str,
    levels: list[Any],
    name: Namer = None,
    *,
    upright: bool = False,
) -> None:
    """Draw each row as a dot with its confidence interval, on the line that it names and coloured by `hue`."""
    places = np.array([lines.index(line) for line in names])
    for level, offset in _side_by_side(rows[hue], levels).items():
        is_chosen = (rows[hue] == level).to_numpy()
        part = rows[is_chosen]
        own = look(levels.index(level), hue, level)
        text = _name(ax, hue, level, name)
        positions = places[is_chosen] + offset
        low, high = interval(part)
        if upright:
            ax.vlines(positions, low, high, color=own["color"], linewidth=1)
            points = positions, part["value"]
        else:
            ax.hlines(positions, low, high, color=own["color"], linewidth=1)
            points = part["value"], positions
        ax.plot(*points, linestyle="", markersize=3.5, markeredgewidth=1, label=text, **own)
        record(ax, text, names[is_chosen].str.replace("\n", " "), part["value"], part, low=low, high=high)
        _mark_printed(ax, positions, part, own["color"], upright=upright)

    shade = ax.axvspan if upright else ax.axhspan
    for place in range(0, len(lines), 2):
        shade(place - 0.5, place + 0.5, color="0.95", zorder=0)
    if upright:
        ax.set_xticks(range(len(lines)), lines)
        ax.set_xlim(-0.5, len(lines) - 0.5)
    else:
        ax.set_yticks(range(len(lines)), map(plain, lines))
        ax.set_ylim(len(lines) - 0.5, -0.5)


def counts(
    ax: Axes,
    rows: pd.DataFrame,
    hue: str,
    levels: list[Any],
    largest: int,
    drawn: pd.DataFrame | None = None,
    name: Namer = None,
) -> None:
    """Draw how often each number of clusters was found in one setting. `drawn` has the true numbers, if they vary."""
    truth = rows["n_groups"].iloc[0]
    last = max(min(largest, truth + _MOST_EXTRA_COUNTS), truth)  # larger counts share one bar
    placed = rows.assign(_place=rows["index"].clip(upper=last).astype(int))
    bars = placed.groupby([hue, "_place"], as_index=False).agg({"value": "sum", "n_replicates": "first"})
    bars["is_share"] = True
    bars["value"] = bars["value"].clip(upper=1)  # a sum of shares can round to just above 1
    bars["standard_error"] = [rate(share * n, n).error for share, n in bars[["value", "n_replicates"]].to_numpy()]

    offsets = _side_by_side(bars[hue], levels)
    for level, offset in offsets.items():
        part = bars[bars[hue] == level]
        colour = look(levels.index(level), hue, level)["color"]
        text = _name(ax, hue, level, name)
        positions = part["_place"] + offset
        low, high = interval(part)
        ax.bar(positions, part["value"], _FILLED / len(offsets), color=colour, linewidth=0, label=text)
        ax.vlines(positions, low, high, color="0.15", linewidth=0.6)
        record(ax, text, part["_place"], part["value"], low=low, high=high)

    if drawn is None or drawn.empty:
        ax.axvspan(truth - 0.5, truth + 0.5, label="true number", **_SHADE)
    else:
        shares = drawn.groupby(drawn["index"].clip(upper=last))["value"].sum()
        ax.bar(shares.index.to_numpy(float), shares, 1, label="true number", **_SHADE)
        record(ax, "true number", shares.index, shares)
    ticks = range(1, last + 1, math.ceil(last / _MOST_TICKS))
    ax.set_xticks(ticks, [f"{tick}+" if tick == last < largest else str(tick) for tick in ticks])
    ax.set(xlim=(0.4, last + 0.6), ylim=(0, 1.03))


def _side_by_side(values: pd.Series, levels: list[Any]) -> dict[Any, float]:
    """Return, for each level among the values, how far from the middle of a place it is drawn."""
    present = [level for level in levels if (values == level).any()]
    middle = (len(present) - 1) / 2
    return {level: (rank - middle) * _FILLED / len(present) for rank, level in enumerate(present)}


def histogram(ax: Axes, sample: Any, bins: Any, i: int = 0, name: str | None = None) -> None:
    density, edges = np.histogram(sample, bins, density=True)
    ax.stairs(density, edges, fill=True, color=look(i)["color"], alpha=0.5, linewidth=0, label=name)
    record(ax, name, (edges[:-1] + edges[1:]) / 2, density)
    notes(ax.figure).shows_replicates = True


def qq(
    ax: Axes, sample: Any, law: Any, own: dict[str, Any] | None = None, name: str | None = None, band: bool = True
) -> None:
    """Draw sample quantiles against those of a frozen scipy law, with its pointwise 95% band."""
    ordered = np.sort(np.asarray(sample, float))
    ranks = np.arange(1, len(ordered) + 1)
    expected = law.ppf((ranks - 0.5) / len(ordered))
    if band:
        # The k-th smallest of n uniform values follows the law Beta(k, n + 1 − k).
        low = law.ppf(special.betaincinv(ranks, ranks[::-1], 0.025))
        high = law.ppf(special.betaincinv(ranks, ranks[::-1], 0.975))
        ax.fill_between(expected, low, high, **_SHADE)
        ax.plot(expected, expected, zorder=3, **REFERENCE)
    ax.plot(
        expected, ordered, linestyle="", markersize=2, markeredgewidth=0, label=name, rasterized=True, **own or look(0)
    )
    record(ax, name, expected, ordered)
    notes(ax.figure).shows_replicates = True


def nominal(ax: Axes, alpha: float, *, vertical: bool = False) -> None:
    (ax.axvline if vertical else ax.axhline)(alpha, label=f"nominal level {alpha:g}", **REFERENCE)


def diagonal(ax: Axes, top: float, name: str = "nominal level") -> None:
    ax.plot([0, top], [0, top], label=name, **REFERENCE)


def standardised(sample: np.ndarray) -> np.ndarray:
    if len(sample) < 2:
        raise NothingToShowError
    return (sample - sample.mean(axis=0)) / sample.std(axis=0, ddof=1)


def _mark_printed(ax: Axes, places: Any, rows: pd.DataFrame, colour: Any, *, upright: bool = True) -> None:
    """Draw a ring at each value that the study's paper prints for these rows."""
    if PRINTED in rows and rows[PRINTED].notna().any():
        ring: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 7, "markerfacecolor": "none"}
        points = (places, rows[PRINTED]) if upright else (rows[PRINTED], places)
        ax.plot(*points, color=colour, **ring)
        ax.plot([], [], color="0.25", label=PRINTED, **ring)


def _name(ax: Axes, hue: str, level: Any, name: Namer) -> str:
    text = name(level) if name else plain(setting_text(hue, level))
    if hue == "method":
        notes(ax.figure).names[level] = unmarked(text)
    return text
