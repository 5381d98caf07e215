"""The kinds of panel that figures are made of. Their intervals come from the summary, and not from seaborn."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from scipy import special

from ofbm_io.style import REFERENCE, plain

from ..montecarlo import Z95, is_share, rate
from .page import notes, record
from .scorecard import PRINTED
from .selection import NothingToShowError, setting_text
from .style import BOUND, look

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Namer = Callable[[Any], str] | None


def interval(rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Return 95% confidence limits: Wilson's for a share of the replicates, and Gaussian for anything else."""
    value, error, n = rows["value"], rows["standard_error"], rows["n_replicates"]
    shares = pd.Series(list(map(is_share, value, error, n)), rows.index, bool)
    share = value.where(shares)
    centre = (n * share + Z95**2 / 2) / (n + Z95**2)
    half = Z95 * np.sqrt(n * share * (1 - share) + Z95**2 / 4) / (n + Z95**2)
    low = np.minimum(centre - half, value).where(shares, value - Z95 * error)
    high = np.maximum(centre + half, value).where(shares, value + Z95 * error)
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
    """A line with its confidence band for each value of `hue`. `levels` fixes the colours across panels."""
    for i, level in enumerate(sorted(rows[hue].unique()) if levels is None else levels):
        line = rows[rows[hue] == level].sort_values(x)
        if line.empty:
            continue
        text = _name(hue, level, name)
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
    ax: Axes, rows: pd.DataFrame, names: pd.Series, lines: list[str], hue: str, levels: list[Any], name: Namer = None,
    *, upright: bool = False,
) -> None:  # fmt: skip
    """On the line that each row names, a dot with its confidence interval, coloured by `hue`."""
    groups = [
        (i, level, (rows[hue] == level).to_numpy()) for i, level in enumerate(levels) if (rows[hue] == level).any()
    ]
    looks = [look(i, hue, level) for i, level, _ in groups]
    for (_, level, chosen), own in zip(groups, looks, strict=True):
        part = rows[chosen]
        text = _name(hue, level, name)
        ax.plot([], [], linestyle="", label=text, **own)
        low, high = interval(part)
        record(ax, text, names[chosen].str.replace("\n", " "), part["value"], part, low=low, high=high)
    placed = rows.assign(_place=[lines.index(line) for line in names])
    _with_intervals(
        "pointplot", ax, placed, hue, [level for _, level, _ in groups], looks,
        upright=upright, order=range(len(lines)), dodge=0.8 * (1 - 1 / len(groups)) or False, linestyle="",
        markers=[own["marker"] for own in looks], markersize=3.5, markeredgewidth=1, err_kws={"linewidth": 1},
    )  # fmt: skip
    offsets = (np.arange(len(groups)) - (len(groups) - 1) / 2) * 0.8 / len(groups)  # as seaborn dodges them
    for (_, _, chosen), own, offset in zip(groups, looks, offsets, strict=True):
        _mark_printed(ax, placed.loc[chosen, "_place"] + offset, rows[chosen], own["color"], upright=upright)
    for i in range(0, len(lines), 2):
        (ax.axvspan if upright else ax.axhspan)(i - 0.5, i + 0.5, color="0.95", zorder=0)
    (ax.set_xticks if upright else ax.set_yticks)(range(len(lines)), lines if upright else map(plain, lines))
    ax.set(**{"xlim": (-0.5, len(lines) - 0.5)} if upright else {"ylim": (len(lines) - 0.5, -0.5)})


def counts(
    ax: Axes, rows: pd.DataFrame, hue: str, levels: list[Any], largest: int, drawn: pd.DataFrame | None = None
) -> None:
    """How often each number of clusters was found in one setting. `drawn` has the true numbers, where they vary."""
    truth = rows["n_groups"].iloc[0]
    last = max(min(largest, truth + 5), truth)  # larger counts share one bar
    totals = {"value": "sum", "n_replicates": "first"}
    bars = (
        rows.assign(_place=rows["index"].clip(upper=last).astype(int))
        .groupby([hue, "_place"], as_index=False)
        .agg(totals)
    )
    bars["value"] = bars["value"].clip(upper=1)  # a sum of shares can round to just above 1
    bars["standard_error"] = [rate(share * n, n).error for share, n in bars[["value", "n_replicates"]].to_numpy()]
    present = [level for level in levels if (bars[hue] == level).any()]
    looks = [look(levels.index(level), hue, level) for level in present]
    for level, own in zip(present, looks, strict=True):
        part = bars[bars[hue] == level]
        text = _name(hue, level, None)
        ax.fill_between([], [], color=own["color"], label=text)
        low, high = interval(part)
        record(ax, text, part["_place"], part["value"], low=low, high=high)
    whiskers = {"linewidth": 0.6, "color": "0.15"}
    _with_intervals(
        "barplot", ax, bars, hue, present, looks,
        upright=True, order=range(last + 1), dodge=True, saturation=1, linewidth=0, err_kws=whiskers,
    )  # fmt: skip
    if drawn is None or drawn.empty:
        ax.axvspan(truth - 0.5, truth + 0.5, color="0.88", linewidth=0, zorder=0, label="true number")
    else:
        shares = drawn.groupby(drawn["index"].clip(upper=last))["value"].sum()
        ax.bar(shares.index.to_numpy(float), shares, 1, color="0.88", linewidth=0, zorder=0, label="true number")
        record(ax, "true number", shares.index, shares)
    ticks = range(1, last + 1, -(-last // 10))
    ax.set_xticks(ticks, [f"{tick}+" if tick == last < largest else str(tick) for tick in ticks])
    ax.set(xlim=(0.4, last + 0.6), ylim=(0, 1.03))


def histogram(ax: Axes, sample: Any, bins: Any, i: int = 0, name: str | None = None) -> None:
    density, edges = np.histogram(sample, bins, density=True)
    style = {"element": "step", "color": look(i)["color"], "alpha": 0.5, "linewidth": 0, "label": name}
    _seaborn("histplot", ax, x=np.asarray(sample, float), bins=edges.tolist(), stat="density", **style)
    record(ax, name, (edges[:-1] + edges[1:]) / 2, density)
    notes(ax.figure).shows_replicates = True


def qq(
    ax: Axes, sample: Any, law: Any, own: dict[str, Any] | None = None, name: str | None = None, band: bool = True
) -> None:
    """Sample quantiles against those of a frozen scipy law, with its pointwise 95% band."""
    ordered = np.sort(np.asarray(sample, float))
    ranks = np.arange(1, len(ordered) + 1)
    expected = law.ppf((ranks - 0.5) / len(ordered))
    if band:
        limits = (law.ppf(special.betaincinv(ranks, ranks[::-1], p)) for p in (0.025, 0.975))
        ax.fill_between(expected, *limits, color="0.88", linewidth=0, zorder=0)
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


def _mark_printed(ax: Axes, places: pd.Series, rows: pd.DataFrame, colour: Any, *, upright: bool = True) -> None:
    """Draw a ring at each value that the study's paper prints for these rows."""
    if PRINTED in rows and rows[PRINTED].notna().any():
        ring: dict[str, Any] = {"linestyle": "", "marker": "o", "markersize": 7, "markerfacecolor": "none"}
        ax.plot(*((places, rows[PRINTED]) if upright else (rows[PRINTED], places)), color=colour, **ring)
        ax.plot([], [], color="0.25", label=PRINTED, **ring)


def _name(hue: str, level: Any, name: Namer) -> str:
    return name(level) if name else plain(setting_text(hue, level))


def _with_intervals(
    kind: str, ax: Axes, rows: pd.DataFrame, hue: str, levels: list[Any], looks: list[dict[str, Any]],
    *, upright: bool, **options: Any,
) -> None:  # fmt: skip
    """Seaborn gets each value and its two limits as three observations, and draws their median and their range."""
    order = range(len(levels))
    shared = {"place": rows["_place"].to_numpy(), "level": [levels.index(level) for level in rows[hue]]}
    three = pd.concat(
        [pd.DataFrame(shared | {"value": each.to_numpy(float)}) for each in (rows["value"], *interval(rows))]
    )
    axes = {"x": "place", "y": "value", "orient": "x"} if upright else {"x": "value", "y": "place", "orient": "y"}
    summary = {"estimator": "median", "errorbar": lambda values: (values.min(), values.max())}
    colours = {"hue": "level", "hue_order": order, "palette": [own["color"] for own in looks], "legend": False}
    _seaborn(kind, ax, data=three.reset_index(drop=True), **axes, **summary, **colours, **options)


def _seaborn(kind: str, ax: Axes, **options: Any) -> None:
    """It would name the axes after the columns."""
    import seaborn as sns

    labels = {"xlabel": ax.get_xlabel(), "ylabel": ax.get_ylabel()}
    getattr(sns, kind)(ax=ax, **options)
    ax.set(**labels)
