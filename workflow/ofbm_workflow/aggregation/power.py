"""What can be read from several cells together: size-corrected power, and where the power reaches 80%."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import special

from ofbm_core._types import Floats

from ..config.studies import Cell
from ..montecarlo import UNKNOWN, Estimate, rate
from .nulls import Test
from .summaries import SummaryRow

if TYPE_CHECKING:
    import pandas as pd

POWER = 0.8
THRESHOLD_COLUMNS = ("method", "alpha", "along", "power", "value", "standard_error", "below", "above")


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
            place = number, name, alpha, "size_corrected_power", null_cell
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


def thresholds(cells: Sequence[Cell], summary: "pd.DataFrame", swept: Sequence[str]) -> "pd.DataFrame":
    """Where the rejection rate reaches 80% along N, and along each swept name that leaves the null hypothesis."""
    import pandas as pd  # planning imports this module, and needs none

    rates = summary[(summary["quantity"] == "rejection_rate") & summary["value"].notna()]
    lines: dict[tuple[Any, ...], list[tuple[float, Cell, Estimate]]] = defaultdict(list)
    for i, method, alpha, *estimate in rates[["cell", "method", "alpha", "value", "standard_error"]].itertuples(
        index=False
    ):
        place = {"n_samples": cells[i].settings.n_samples} | cells[i].swept
        for along, x in place.items():
            if not isinstance(x, str):
                rest = tuple(item for item in place.items() if item[0] != along)
                lines[cells[i].scenario, rest, method, alpha, along].append((x, cells[i], Estimate(*estimate)))
    rows = []
    for (scenario, rest, method, alpha, along), line in lines.items():
        moves = (
            len({cell.settings.hurst for _, cell, _ in line})
            > 1
            == len({cell.settings.n_components for _, cell, _ in line})
        )
        if (along == "n_samples" or moves or along in line[0][1].null_at) and (
            found := _first_crossing(sorted(line, key=lambda point: point[0]), along == "n_samples")
        ):
            rows.append(
                {
                    "scenario": scenario,
                    **dict(rest),
                    **dict(zip(THRESHOLD_COLUMNS, (method, alpha, along, POWER, *found), strict=True)),
                }
            )
    table = pd.DataFrame(rows, columns=["scenario", "n_samples", *swept, *THRESHOLD_COLUMNS])
    mixed = [name for name in swept if table[name].map(type).eq(str).any()]
    return table.astype({"n_samples": "Int64"} | dict.fromkeys(mixed, "string"))


def _first_crossing(
    line: list[tuple[float, Cell, Estimate]], logarithmic: bool
) -> tuple[float, float, float, float] | None:
    """Between the first two neighbours that bracket the power."""
    pairs = list(pairwise(line))
    for (x0, _, weak), (x1, cell, strong) in pairs + ([] if logarithmic else [(b, a) for a, b in reversed(pairs)]):
        if weak.value < POWER <= strong.value and not cell.is_null:
            return *crossing(x0, weak, x1, strong, logarithmic=logarithmic), x0, x1
    return None


def crossing(x0: float, weak: Estimate, x1: float, strong: Estimate, *, logarithmic: bool) -> Estimate:
    """Where the straight line between two rates reaches 80%, with its error by the delta method."""
    share = (POWER - weak.value) / (strong.value - weak.value)
    error = math.hypot((1 - share) * weak.error, share * strong.error) / (strong.value - weak.value)
    if logarithmic:
        return Estimate(value := x0 * (x1 / x0) ** share, value * math.log(x1 / x0) * error)
    return Estimate(x0 + share * (x1 - x0), abs(x1 - x0) * error)
