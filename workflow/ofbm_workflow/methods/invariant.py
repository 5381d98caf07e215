"""The test and the clustering that do not depend on the mixing. They use no estimator and no bootstrap."""

from typing import Any

import numpy as np

from ofbm_core import NumericalError, TestResult
from ofbm_core._types import Floats
from ofbm_core.errors import check_count
from ofbm_core.invariant.api import NOT_CONVERGED
from ofbm_core.invariant.blocks import N_BLOCKS, block_spectra, check_counts
from ofbm_core.invariant.groups import Groups
from ofbm_core.invariant.homogeneity import grow, one_group_test
from ofbm_core.limits import MAX_COMPONENTS, MAX_RESAMPLES, MIN_RESAMPLES
from ofbm_core.partitions import MAX_CLUSTERED
from ofbm_core.sign_flips import N_SIGNS, draw_signs

from .. import montecarlo as mc
from .seam import Evidence, InnerSample, Partitions, Replicates, Shape, register


def _least_pvalue(shape: Shape, signs: int = N_SIGNS) -> float:
    return 1 / (check_count("signs", signs, MIN_RESAMPLES, MAX_RESAMPLES) + 1)


_OPTIONS: dict[str, Any] = {
    "uses_fit": False,
    "check": lambda shape: check_counts(shape.counts, shape.m),
    "least_pvalue": _least_pvalue,
}


@register.test(**_OPTIONS, components=(2, MAX_COMPONENTS), seconds=lambda shape: 3e-3 + 1e-5 * shape.m**2, colour=4)
def invariant_test(sample: InnerSample, *, signs: int = N_SIGNS) -> TestResult:
    return one_group_test(sample.shared(block_spectra), draw_signs(signs, N_BLOCKS, sample.stream("signs")))


def _choose(data: Replicates, alpha: float) -> Partitions:
    n, m = data.truth.shape
    hurst = data["fits"].reshape(n, -1, m)[np.arange(n), np.argmax(data["pvalues"] > alpha, axis=1)]
    return Partitions((hurst[:, None] < hurst[:, :, None]).sum(axis=2), data["pvalues"][:, 0], hurst)


def _covered(data: Replicates) -> Floats:
    return (np.abs(data["hurst"] - data.truth) <= mc.Z95 * data["standard_error"]).mean(axis=1)


def _coverage_when_right(data: Replicates) -> mc.Moments | None:
    right = ((np.diff(data["hurst"]) > 0) == (np.diff(data.truth) > 0)).all(axis=1)
    return mc.mean(_covered(data)[right]) if right.any() else None


@register.clustering(
    **_OPTIONS,
    components=(2, MAX_CLUSTERED),
    decide=_choose,
    diagnostics={"coverage": lambda data: mc.mean(_covered(data)), "coverage_when_right": _coverage_when_right},
    seconds=lambda shape: 0.08 + 5e-4 * shape.m**2 + 4e-11 * shape.m**6,
    stored_values=lambda shape: 8 * shape.m,
    rounding=1e-4,  # the fit is iterative
    colour=3,
)
def invariant_clustering(sample: InnerSample, *, signs: int = N_SIGNS) -> Evidence:
    """The fit for each number of groups that some α could choose, and the errors of the choice at 0.05."""
    blocks = sample.shared(block_spectra)
    fits, pvalues = grow(blocks, 0.5, draw_signs(signs, N_BLOCKS, sample.stream("signs")))
    usual = int(np.argmax(np.array(pvalues) > 0.05))
    chosen = Groups(blocks, fits[usual])
    if not (chosen.converged and all(fit.converged for fit, p in zip(fits, pvalues, strict=True) if p > 0.001)):
        raise NumericalError(NOT_CONVERGED)
    hurst = np.array([np.repeat(Groups(blocks, fit).exponents, fit.sizes) for fit in fits])
    usual_errors = np.repeat(chosen.standard_errors, fits[usual].sizes)
    return {"pvalues": pvalues, "fits": hurst, "hurst": hurst[usual], "standard_error": usual_errors}
