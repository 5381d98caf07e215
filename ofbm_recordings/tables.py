"""Lay out an analysis's estimates as tables of text, for the summary and for the page."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ofbm_core.intervals import Z95

from .analysis.channels import ChannelExponent
from .analysis.result import AnalysisValues
from .analysis.sources import find_loadings
from .reading.rows import date_text

_MOST_DRIVEN = 3  # channels that are named for each group


def channels_table(exponents: Sequence[ChannelExponent]) -> pd.DataFrame:
    rows = []
    for own in exponents:
        interval = _interval_text(own.low, own.high) if own.power_law else "no power law"
        rows.append({"channel": own.channel, "H": f"{own.hurst:.3f}", "95% interval": interval})
    return pd.DataFrame(rows)


def groups_table(analysis: AnalysisValues) -> pd.DataFrame | None:
    """Return a row for each group, or None without a count. A single channel has its own table."""
    verdict, prepared, count = analysis.verdict, analysis.workings.prepared, analysis.workings.count
    if not verdict.exponents or not count or analysis.rank == 1:
        return None
    loadings = find_loadings(prepared, count)
    rows = []
    for number, (group, shares) in enumerate(zip(verdict.exponents, loadings.T, strict=True), 1):
        row = {"group": number, "sources": group.sources, "H": f"{group.hurst:.3f}"}
        row["95% interval"] = _interval_text(group.low, group.high)
        row["periods"] = prepared.scales.span_text(count.span)
        if len(verdict.exponents) > 1:
            driven = np.argsort(-shares, kind="stable")[:_MOST_DRIVEN]
            row["channels it drives most"] = ", ".join(f"{analysis.channels[k]} ({shares[k]:.0%})" for k in driven)
        rows.append(row)
    return pd.DataFrame(rows)


def estimator_table(analysis: AnalysisValues, estimator: str) -> pd.DataFrame:
    """Return the estimates of one of the papers' estimators."""
    fit = analysis.fits[estimator]
    if estimator == "univariate":
        table = pd.DataFrame({"channel": analysis.channels})
    else:
        table = pd.DataFrame({"rank": range(1, analysis.rank + 1)})
    table["H"] = [f"{hurst:.3f}" for hurst in fit.hurst]
    if fit.standard_error is not None:
        margins = Z95 * fit.standard_error
        table["95% interval"] = list(map(_interval_text, fit.hurst - margins, fit.hurst + margins))
    return table


def windows_table(analysis: AnalysisValues) -> pd.DataFrame:
    """Return each channel's own exponent in each window, which is known by its dates if there are any."""
    assert analysis.windows is not None
    ends = analysis.windows[["start", "stop"]].copy()
    cleaned = analysis.workings.prepared.cleaned
    if cleaned.rows.dates is not None:
        places = np.flatnonzero(cleaned.is_sample) - cleaned.kept.start  # of the samples, between any borders
        ends["start"] = cleaned.rows.dates[places[ends["start"]]].map(date_text)
        ends["stop"] = cleaned.rows.dates[places[ends["stop"] - 1]].map(date_text)
    exponents = analysis.windows.filter(like="channel_hurst_").set_axis(analysis.channels, axis=1)
    return pd.concat([ends, exponents.map(lambda hurst: "failed" if np.isnan(hurst) else f"{hurst:.3f}")], axis=1)


def _interval_text(low: float, high: float) -> str:
    return f"{low:.3f} to {high:.3f}"
