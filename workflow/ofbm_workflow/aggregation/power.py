"""Size-corrected power: the rejection rate at the threshold that gives a test exactly its level in a null cell."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from scipy import special

from ofbm_core._types import Floats

from ..config.studies import Cell
from ..montecarlo import UNKNOWN, Estimate, rate
from .nulls import Test
from .summaries import SummaryRow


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
                yield SummaryRow(*place, *UNKNOWN, n_replicates=0, n_failed=0, failure=why)
            else:
                power = corrected_power(ours, theirs, alpha)
                yield SummaryRow(*place, *power, len(ours), cells[number].replicates - len(ours), failure=None)


def corrected_power(pvalues: Floats, null: Floats, alpha: float) -> Estimate:
    """The power at the threshold that rejects a share α of the sorted `null`. Ties there are split at random.

    The error includes the threshold's own: its true level follows a beta law, as any order statistic's does.
    """
    n, rank = len(null), math.floor(alpha * len(null) + 1e-9)

    def power(counts: Floats) -> Floats:
        threshold = null[np.minimum(np.floor(counts + 1e-9).astype(int), n - 1)]
        (below, upto), (ours_below, ours_upto) = (
            [np.searchsorted(x, threshold, side) for side in ("left", "right")] for x in (null, pvalues)
        )
        return (ours_below + (counts - below) / (upto - below) * (ours_upto - ours_below)) / len(pvalues)

    reach = math.ceil(6 * math.sqrt(rank + 1))
    edges = np.arange(max(rank - reach, 0), min(rank + reach, n) + 1)
    weights = np.diff(special.betainc(rank + 1, n - rank, edges / n))
    powers, value = power(edges[:-1] + alpha * n - rank), float(power(np.array([alpha * n]))[0])
    spread = np.average((powers - np.average(powers, weights=weights)) ** 2, weights=weights)
    return Estimate(value, math.sqrt(spread + rate(value * len(pvalues), len(pvalues)).error ** 2))
