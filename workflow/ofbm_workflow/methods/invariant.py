"""The wavelet test and clustering that do not depend on the mixing. They use no estimator and no bootstrap."""

import numpy as np

from ofbm_core import NumericalError, TestResult
from ofbm_core.counting.invariant.api import NOT_CONVERGED
from ofbm_core.counting.invariant.blocks import N_BLOCKS, block_spectra, check_counts
from ofbm_core.counting.invariant.groups import Groups
from ofbm_core.counting.invariant.homogeneity import count_groups, one_group_test
from ofbm_core.counting.sign_flips import N_SIGNS, draw_signs
from ofbm_core.limits import MAX_COMPONENTS

from . import groups
from .kinds import Shape
from .sample import InnerSample
from .seam import ITERATIVE_ROUNDING, Evidence, provide


def _check(shape: Shape) -> None:
    check_counts(shape.counts, shape.m)


@provide.test(
    uses_fit=False,
    check=_check,
    least_pvalue=groups.least_pvalue,
    components=(2, MAX_COMPONENTS),
    seconds=lambda shape: 3e-3 + 1e-5 * shape.m**2,
)
def invariant_test(sample: InnerSample, *, signs: int = N_SIGNS) -> TestResult:
    return one_group_test(sample.shared(block_spectra), draw_signs(signs, N_BLOCKS, sample.stream("signs")))


@provide.clustering(
    **groups.CLUSTERING,
    check=_check,
    seconds=lambda shape: 0.3 + 4e-3 * shape.m**2 + 4e-11 * shape.m**6,
    working_bytes=lambda shape: 25e3 * shape.m**2 + 50 * shape.m**4,  # the test holds matrices of M⁴ entries
    rounding=ITERATIVE_ROUNDING,
)
def invariant_clustering(sample: InnerSample, *, signs: int = N_SIGNS) -> Evidence:
    blocks = sample.shared(block_spectra)
    groupings = count_groups(blocks, groups.LARGEST_ALPHA, draw_signs(signs, N_BLOCKS, sample.stream("signs")))
    pvalues = [each.pvalue for each in groupings]
    chosen = Groups(blocks, groupings[groups.usual_choice(pvalues)].fit)
    if not chosen.converged or not all(each.fit.converged or each.is_rejected_outright for each in groupings):
        raise NumericalError(NOT_CONVERGED)
    hurst = [np.repeat(Groups(blocks, each.fit).exponents, each.fit.sizes) for each in groupings]
    return groups.evidence(pvalues, hurst, np.repeat(chosen.standard_errors, chosen.fit.sizes))
