"""What the clusterings that add groups until a test accepts them have in common. This file registers nothing."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.errors import check_count
from ofbm_core.limits import MAX_RESAMPLES, MIN_RESAMPLES
from ofbm_core.partitions import MAX_CLUSTERED
from ofbm_core.sign_flips import N_SIGNS

from .. import montecarlo as mc
from .seam import Evidence, Partitions, Replicates, Shape

LARGEST_ALPHA = 0.5


def least_pvalue(shape: Shape, signs: int = N_SIGNS, **others: Any) -> float:
    return 1 / (check_count("signs", signs, MIN_RESAMPLES, MAX_RESAMPLES) + 1)


def usual_choice(pvalues: Sequence[float]) -> int:
    """The fit that is chosen at α = 0.05."""
    return int(np.argmax(np.array(pvalues) > 0.05))


def evidence(pvalues: Sequence[float], hurst: Sequence[Floats], errors: Floats) -> Evidence:
    """The (M,) exponents for each number of groups that some α could choose, and the errors of the usual choice."""
    return {"pvalues": pvalues, "fits": hurst, "hurst": hurst[usual_choice(pvalues)], "standard_error": errors}


def _choose(data: Replicates, alpha: float) -> Partitions:
    n, m = data.truth.shape
    hurst = data["fits"].reshape(n, -1, m)[np.arange(n), np.argmax(data["pvalues"] > alpha, axis=1)]
    return Partitions((hurst[:, None] < hurst[:, :, None]).sum(axis=2), data["pvalues"][:, 0], hurst)


def _covered(data: Replicates) -> Floats:
    return (np.abs(data["hurst"] - data.truth) <= mc.Z95 * data["standard_error"]).mean(axis=1)


def _coverage_when_right(data: Replicates) -> mc.Moments | None:
    right = ((np.diff(data["hurst"]) > 0) == (np.diff(data.truth) > 0)).all(axis=1)
    return mc.mean(_covered(data)[right]) if right.any() else None


CLUSTERING: dict[str, Any] = {
    "uses_fit": False,
    "components": (2, MAX_CLUSTERED),
    "least_pvalue": least_pvalue,
    "decide": _choose,
    "diagnostics": {"coverage": lambda data: mc.mean(_covered(data)), "coverage_when_right": _coverage_when_right},
    "stored_values": lambda shape: 8 * shape.m,
}
