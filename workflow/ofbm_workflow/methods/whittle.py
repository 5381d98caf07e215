"""Register the methods of the spectral likelihood. They read the whole path, and not the study's octaves."""

from collections.abc import Sequence

import numpy as np

from ofbm_core import NumericalError, TestResult
from ofbm_core._types import Floats
from ofbm_core.limits import MAX_COMPONENTS
from ofbm_core.sign_flips import N_SIGNS, draw_signs
from ofbm_core.whittle.api import failure, fourier_of, hurst_of, one_group, segments_of
from ofbm_core.whittle.inference import Inference, count_groups
from ofbm_core.whittle.likelihood import SpectralLikelihood
from ofbm_core.whittle.model import SpectralFit
from ofbm_core.whittle.stretches import N_STRETCHES

from . import groups
from .seam import ITERATIVE_ROUNDING, Evidence, InnerSample, Shape, provide

Octaves = Sequence[int] | None


def _pass_seconds(shape: Shape) -> float:
    """Return the time to transform the path, and to sum its scores."""
    return 2e-3 + shape.n_samples * shape.m * (4e-8 + 1e-9 * shape.m)


def _pass_bytes(shape: Shape) -> float:
    """Return the memory for the copies of the path, and for the stretches' lagged products."""
    return 80 * shape.n_samples * shape.m + 25e3 * shape.m**2


def _test_seconds(shape: Shape) -> float:
    """Return a test's seconds. The noise term has no closed form, so it factors an information of M⁴ entries."""
    return _pass_seconds(shape) + (0.01 + 1e-10 * shape.m**6 if shape.parameters.get("noise") else 0)


def _test_bytes(shape: Shape) -> float:
    return _pass_bytes(shape) + (20 * shape.m**4 if shape.parameters.get("noise") else 0)


def count_seconds(shape: Shape) -> float:
    """Return the time to count three groups. Only the tests cost M⁶, but with the noise term every fit does."""
    if shape.parameters.get("noise"):
        return 0.05 + 2e-3 * shape.m**2 + 1e-9 * shape.m**6 + 4 * _pass_seconds(shape)
    return 0.03 + 5e-4 * shape.m**2 + 3e-11 * shape.m**6 + 4 * _pass_seconds(shape)


def count_bytes(shape: Shape) -> float:
    """Return the memory of a count. The information has up to (1.5 M²)² entries, and a fit with noise holds several."""
    return _pass_bytes(shape) + (120 if shape.parameters.get("noise") else 25) * shape.m**4


def _check_converged(fit: SpectralFit) -> None:
    reason = failure(fit.exponents, fit.converged, increments=False)
    if reason:
        raise NumericalError(reason)


@provide.estimator(
    uses_fit=False,
    uses_path=True,
    per_channel=True,
    seconds=_pass_seconds,
    working_bytes=lambda shape: 80 * shape.n_samples * shape.m,
    rounding=ITERATIVE_ROUNDING,
    colour=14,
)
def whittle(
    sample: InnerSample, *, octaves: Octaves = None, noise: bool = False, short_memory: bool = False
) -> tuple[Floats, Floats]:
    fit = hurst_of(segments_of(sample.path, increments=False), octaves, noise, short_memory)
    if not fit.converged.all():
        raise NumericalError(failure(fit.hurst, converged=False, increments=False))
    return fit.hurst, fit.standard_error


@provide.test(
    uses_fit=False,
    uses_path=True,
    least_pvalue=groups.least_pvalue,
    components=(2, MAX_COMPONENTS),
    seconds=_test_seconds,
    working_bytes=_test_bytes,
    rounding=ITERATIVE_ROUNDING,
    colour=13,
)
def whittle_test(
    sample: InnerSample, *, octaves: Octaves = None, noise: bool = False, signs: int = N_SIGNS
) -> TestResult:
    inference = one_group(fourier_of(segments_of(sample.path, increments=False), octaves), noise)
    _check_converged(inference.fit)
    return inference.test(draw_signs(signs, N_STRETCHES, sample.stream("signs")))


@provide.clustering(
    **groups.CLUSTERING,
    uses_path=True,
    seconds=count_seconds,
    working_bytes=count_bytes,
    rounding=ITERATIVE_ROUNDING,
    colour=12,
)
def whittle_clustering(
    sample: InnerSample, *, octaves: Octaves = None, noise: bool = False, signs: int = N_SIGNS
) -> Evidence:
    likelihood = SpectralLikelihood(fourier_of(segments_of(sample.path, increments=False), octaves), noise)
    count = count_groups(likelihood, groups.LARGEST_ALPHA, draw_signs(signs, N_STRETCHES, sample.stream("signs")))
    fits = [each.fit for each in count.groupings]
    chosen = fits[groups.usual_choice(count.pvalues)]
    _check_converged(chosen)
    inference = count.last if chosen is count.last.fit else Inference(likelihood, chosen)
    hurst = [fit.exponents[fit.labels] for fit in fits]
    return groups.evidence(count.pvalues, hurst, np.repeat(inference.standard_errors, chosen.sizes))
