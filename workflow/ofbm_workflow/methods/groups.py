"""What the clusterings that add groups until a test accepts them have in common. This file registers nothing."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ofbm_core._types import Bools, Floats
from ofbm_core.counting.partitions import MAX_CLUSTERED
from ofbm_core.counting.sign_flips import N_SIGNS
from ofbm_core.errors import NumericalError, check_count
from ofbm_core.intervals import Z95
from ofbm_core.limits import MAX_RESAMPLES, MIN_RESAMPLES

from .. import montecarlo as mc
from .kinds import Partitions, Replicates, Shape
from .seam import Evidence

LARGEST_ALPHA = 0.5


def least_pvalue(shape: Shape, signs: int = N_SIGNS, **others: Any) -> float:
    return 1 / (check_count("signs", signs, MIN_RESAMPLES, MAX_RESAMPLES) + 1)


def usual_choice(pvalues: Sequence[float]) -> int:
    """Return the place of the fit that is chosen at α = 0.05."""
    return int(np.argmax(np.array(pvalues) > 0.05))


def evidence(pvalues: Sequence[float], hurst: Sequence[Floats], errors: Floats) -> Evidence:
    """Return the (M,) exponents for each count that some α could choose, and the errors of the usual choice."""
    return {"pvalues": pvalues, "fits": hurst, "hurst": hurst[usual_choice(pvalues)], "standard_error": errors}


def exponent_of_each(exponents: Floats, sizes: ArrayLike, m: int) -> Floats:
    """Return an exponent for each of the M true sources. If more or fewer were found, the largest groups make up."""
    sizes = np.array(sizes)
    if len(sizes) > m:
        raise NumericalError(f"It found {len(sizes)} groups, which is more than there are sources.")
    while sizes.sum() != m:
        sizes[sizes.argmax()] += np.sign(m - sizes.sum())
    return np.repeat(exponents, sizes)


def has_right_sources(data: Replicates) -> Bools:
    """Return whether each replicate found as many sources as there are. A method that does not seek them has."""
    n, m = data.truth.shape
    return data.evidence.get("n_sources", np.full(n, m)) == m


def _choose(data: Replicates, alpha: float) -> Partitions:
    n, m = data.truth.shape
    first_accepted = np.argmax(data["pvalues"] > alpha, axis=1)
    hurst = data["fits"].reshape(n, -1, m)[np.arange(n), first_accepted]
    n_lower = (hurst[:, None] < hurst[:, :, None]).sum(axis=2)  # which is the same within a group, and so labels it
    return Partitions(n_lower, data["pvalues"][:, 0], hurst)


def _covered(data: Replicates) -> Floats:
    return (np.abs(data["hurst"] - data.truth) <= Z95 * data["standard_error"]).mean(axis=1)


def _has_right_sizes(data: Replicates) -> Bools:
    """Return whether each replicate's groups have the true sizes, in the true order."""
    found_cuts = np.diff(data["hurst"]) > 0
    true_cuts = np.diff(data.truth) > 0
    return (found_cuts == true_cuts).all(axis=1) & has_right_sources(data)


def _correct_sizes_rate(data: Replicates) -> mc.Moments:
    return mc.proportion(_has_right_sizes(data))


def _coverage(data: Replicates) -> mc.Moments:
    return mc.mean_share(_covered(data))


def _coverage_when_right(data: Replicates) -> mc.Moments | None:
    is_right = _has_right_sizes(data)
    return mc.mean_share(_covered(data)[is_right]) if is_right.any() else None


CLUSTERING: dict[str, Any] = {
    "uses_fit": False,
    "components": (2, MAX_CLUSTERED),
    "least_pvalue": least_pvalue,
    "decide": _choose,
    "diagnostics": {
        "coverage": _coverage,
        "coverage_when_right": _coverage_when_right,
        "correct_sizes_rate": _correct_sizes_rate,
    },
    "stored_values": lambda shape: 8 * shape.m,
}
