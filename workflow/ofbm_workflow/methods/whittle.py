"""The methods of the spectral likelihood. They read the whole path, and not the study's octaves."""

from collections.abc import Sequence

import numpy as np

from ofbm_core import NumericalError, TestResult
from ofbm_core._types import Floats
from ofbm_core.limits import MAX_COMPONENTS
from ofbm_core.sign_flips import N_SIGNS, draw_signs
from ofbm_core.whittle.api import failure, fourier_of, hurst_of, one_group, segments_of
from ofbm_core.whittle.inference import grow
from ofbm_core.whittle.likelihood import Likelihood
from ofbm_core.whittle.stretches import N_STRETCHES

from . import groups
from .seam import Evidence, InnerSample, Shape, register

Octaves = Sequence[int] | None
_ROUNDING = 2e-3  # the fits stop a few hundredths of a standard error from their maximum


def _pass_seconds(shape: Shape) -> float:
    """To transform the path, and to sum its scores."""
    return 2e-3 + shape.n_samples * shape.m * (4e-8 + 1e-9 * shape.m)


@register.estimator(
    uses_fit=False, uses_path=True, per_channel=True, seconds=_pass_seconds, rounding=_ROUNDING, colour=14
)
def whittle(sample: InnerSample, *, octaves: Octaves = None, noise: bool = False) -> tuple[Floats, Floats]:
    fit = hurst_of(segments_of(sample.path, False), octaves, noise)
    if not fit.converged.all():
        raise NumericalError(failure(fit.hurst, False, False))
    return fit.hurst, fit.standard_error


@register.test(
    uses_fit=False,
    uses_path=True,
    least_pvalue=groups.least_pvalue,
    components=(2, MAX_COMPONENTS),
    seconds=_pass_seconds,
    rounding=_ROUNDING,
    colour=13,
)
def whittle_test(
    sample: InnerSample, *, octaves: Octaves = None, noise: bool = False, signs: int = N_SIGNS
) -> TestResult:
    inference = one_group(fourier_of(segments_of(sample.path, False), octaves), noise)
    if why := failure(inference.fit.exponents, inference.fit.converged, False):
        raise NumericalError(why)
    return inference.test(draw_signs(signs, N_STRETCHES, sample.stream("signs")))


@register.clustering(
    **groups.CLUSTERING,
    uses_path=True,
    seconds=lambda shape: 0.03 + 5e-4 * shape.m**2 + 2e-10 * shape.m**6 + 3 * _pass_seconds(shape),
    rounding=_ROUNDING,
    colour=12,
)
def whittle_clustering(
    sample: InnerSample, *, octaves: Octaves = None, noise: bool = False, signs: int = N_SIGNS
) -> Evidence:
    likelihood = Likelihood(fourier_of(segments_of(sample.path, False), octaves), noise)
    found, pvalues = grow(likelihood, groups.LARGEST_ALPHA, draw_signs(signs, N_STRETCHES, sample.stream("signs")))
    chosen = found[groups.usual_choice(pvalues)]
    if why := failure(chosen.fit.exponents, chosen.fit.converged, False):
        raise NumericalError(why)
    hurst = [each.fit.exponents[each.fit.labels] for each in found]
    return groups.evidence(pvalues, hurst, np.repeat(chosen.standard_errors, chosen.fit.sizes))
