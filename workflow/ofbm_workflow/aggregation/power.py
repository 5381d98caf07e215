"""Compute the size-corrected power: the rejection rate at the threshold that gives exactly α in a null cell."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy import special

from ofbm_core._types import Floats

from ..config.studies import Cell
from ..montecarlo import UNKNOWN, Estimate, rate
from .nulls import Test
from .summaries import SummaryRow

_ROUNDING = 1e-9  # so that 0.29 × 100 counts as 29


def corrected_rows(
    cells: Sequence[Cell], nulls: Mapping[Test, Test], pvalues: Mapping[Test, Floats]
) -> Iterator[SummaryRow]:
    """Yield rows of the summary, whose `index` is the null cell. `pvalues` are sorted."""
    for (number, name), null in nulls.items():
        if (number, name) not in pvalues or null not in pvalues:
            continue
        ours, theirs = pvalues[number, name], pvalues[null]
        null_cell, _ = null
        for alpha in cells[number].alphas:
            place = number, name, alpha, None, "size_corrected_power", null_cell
            if alpha * len(theirs) < 1:
                why = f"At α = {alpha:g}, size correction needs {math.ceil(1 / alpha)} replicates of the null cell."
                yield SummaryRow(*place, *UNKNOWN, n_replicates=0, n_failed=0, failure=why, is_share=True)
            else:
                power = corrected_power(ours, theirs, alpha)
                n_failed = cells[number].replicates - len(ours)
                yield SummaryRow(*place, *power, len(ours), n_failed, failure=None, is_share=True)


def corrected_power(pvalues: Floats, null: Floats, alpha: float) -> Estimate:
    """Return the power at the threshold that rejects a share α of the sorted `null`. Ties there are split at random.

    The error includes the threshold's own: its true level follows a beta law, as any order statistic's does.
    """
    n = len(null)
    rank = math.floor(alpha * n + _ROUNDING)

    def power_at(counts: Floats) -> Floats:
        """Return the power at the thresholds that reject so many of the null's replicates."""
        threshold = null[np.minimum(np.floor(counts + _ROUNDING).astype(int), n - 1)]
        null_below = np.searchsorted(null, threshold, "left")
        null_tied = np.searchsorted(null, threshold, "right") - null_below
        ours_below = np.searchsorted(pvalues, threshold, "left")
        ours_tied = np.searchsorted(pvalues, threshold, "right") - ours_below
        return (ours_below + (counts - null_below) / null_tied * ours_tied) / len(pvalues)

    value = float(power_at(np.array([alpha * n]))[0])
    reach = math.ceil(6 * math.sqrt(rank + 1))  # six deviations of the beta law, in ranks
    edges = np.arange(max(rank - reach, 0), min(rank + reach, n) + 1)
    weights = np.diff(special.betainc(rank + 1, n - rank, edges / n))
    powers = power_at(edges[:-1] + alpha * n - rank)
    from_threshold = np.average((powers - np.average(powers, weights=weights)) ** 2, weights=weights)
    from_replicates = rate(value * len(pvalues), len(pvalues)).error ** 2
    return Estimate(value, math.sqrt(from_threshold + from_replicates))
