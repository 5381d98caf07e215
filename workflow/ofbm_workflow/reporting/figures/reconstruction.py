"""The graph paper's printed cells against those that fitted mixing matrices predict."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from ofbm_recordings.output.style import REFERENCE

from ...store.tables import StudyResults
from ..reconstruction import predictions
from ..tables import with_error
from . import page

_PANELS = {"ARI and NMI": ["ARI", "NMI"], "RMSE × 100": ["RMSE × 100"], "Isolation rate": ["isolation rate"]}
_RATE_TICKS = [0, 0.02, 0.1, 0.3, 0.6, 1]


def predicted(results: StudyResults) -> page.Page:
    rows = predictions(results.summary)
    figure, axes = page.grid(rows["ensemble"].nunique(), len(_PANELS), 2.4, sharex="col", sharey="col")
    for line, (ensemble, part) in zip(axes, rows.groupby("ensemble", sort=False), strict=True):
        for ax, (name, kinds) in zip(line, _PANELS.items(), strict=True):
            cells = part[part["kind"].isin(kinds)]
            _cells(ax, cells, sorted(rows["n_components"].unique()))
            ax.set_title(f"{name}\n{cells['within'].sum()} of {(~cells['fitted']).sum()} within range")
        line[0].set_ylabel(f"Predicted,\n{ensemble}")
    for ax in axes[-1]:
        ax.set_xlabel("Printed")
    for scale in (axes[0, -1].set_xscale, axes[0, -1].set_yscale):  # most of these rates are near 0
        scale("function", functions=(lambda x: np.sign(x) * np.sqrt(np.abs(x)), lambda x: x * np.abs(x)))
    axes[0, -1].set(xlim=(0, 1.1), ylim=(0, 1.1))
    for ticks in (axes[0, -1].set_xticks, axes[0, -1].set_yticks):
        ticks(_RATE_TICKS, [f"{tick:g}".replace("0.", ".") for tick in _RATE_TICKS])
    page.legend(figure)
    figure.set_label("Reconstruction: W is fitted to the hollow points. Bars span the ensemble of matrices.")
    return figure


def table_counts(results: StudyResults) -> pd.DataFrame:
    rows = predictions(results.summary)
    lines: dict[tuple[int, str], dict[str, object]] = {}
    for (fitted, m, kind, ensemble), part in rows.groupby(["fitted", "n_components", "kind", "ensemble"]):
        name = kind + ", fitted" * bool(fitted)
        line = lines.setdefault((m, name), {"M": m, "Cells": name})
        line[f"Within range, {ensemble}"] = "not counted" if fitted else f"{part['within'].sum()} of {len(part)}"
        line[f"Median miss, {ensemble}"] = f"{(part['mean'] - part['printed']).abs().median():.2g}"
    return pd.DataFrame(lines.values())


def table_predictions(results: StudyResults) -> pd.DataFrame:
    lines: dict[str, dict[str, object]] = {}
    for row in predictions(results.summary).itertuples():
        line = lines.setdefault(row.quantity, {"Cell": row.quantity, "Printed": f"{row.printed:g}"})
        ends = with_error(row.lowest, row.lowest_error), with_error(row.highest, row.highest_error)
        line[f"Range, {row.ensemble}"] = " to ".join(ends)
        line[f"Within, {row.ensemble}"] = "fitted" if row.fitted else "yes" if row.within else "no"
    return pd.DataFrame(lines.values())


def _cells(ax: Axes, cells: pd.DataFrame, sizes: list[int]) -> None:
    for (fitted, m), part in cells.groupby(["fitted", "n_components"]):
        look, name = page.look(sizes.index(m)), f"M = {m}, {'fitted' if fitted else 'predicted'}"
        ax.vlines(part["printed"], part["lowest"], part["highest"], color=look["color"], linewidth=0.7, alpha=0.6)
        look |= {"markerfacecolor": "white", "zorder": 3} if fitted else {}
        ax.plot(part["printed"], part["mean"], linestyle="", markersize=3.5, label=name, **look)
        page.record(ax, name, part["printed"], part["mean"], part, low=part["lowest"], high=part["highest"])
    ax.plot(*2 * [[0, cells["printed"].max()]], label="as printed", zorder=0, **REFERENCE)
