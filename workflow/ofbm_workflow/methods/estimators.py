"""The wavelet regression estimators. All of them see the same bootstrap draws."""

from functools import partial

from ofbm_core import HurstFit, bootstrap
from ofbm_core.estimators import fit_coefficients

from .seam import InnerSample, Shape, register


def _seconds(shape: Shape, *, windows: bool = False, alone: bool = False) -> float:
    size, parts = (1, shape.m) if alone else (shape.m, 1)
    matrices = sum(n // shape.counts[-1] for n in shape.counts) if windows else len(shape.counts)
    eigenvalues = 3e-8 + 1.1e-9 * size**2 + 9e-11 * size**3
    sums = (3e-9 + 5e-11 * size**2) / shape.block_length
    if size > bootstrap.MAX_LOCKSTEP or 8 * shape.counts[0] * size**2 > bootstrap.TABLE_BYTES:
        eigenvalues, sums = 4e-8 * size**2 + 1e-10 * size**3, 3e-11 * size**2 + 2e-9 * size
    return shape.resamples * parts * (matrices * eigenvalues + sum(shape.counts) * sums) + matrices * 5e-8 * size**2


@register.estimator(uses_fit=False, seconds=partial(_seconds, windows=True), colour=6)
def eigen_bc(sample: InnerSample) -> HurstFit:
    return _fit(sample, "eigen_bc")


@register.estimator(uses_fit=False, seconds=_seconds, colour=10)
def eigen(sample: InnerSample) -> HurstFit:
    return _fit(sample, "eigen")


@register.estimator(uses_fit=False, by_channel=True, seconds=partial(_seconds, alone=True), colour=11)
def univariate(sample: InnerSample) -> HurstFit:
    return _fit(sample, "univariate")


def _fit(sample: InnerSample, estimator: str) -> HurstFit:
    s = sample.settings
    return fit_coefficients(
        sample.coefficients,
        estimator=estimator,
        weights=s.weights,
        n_resamples=s.resamples,
        block_length=s.block_length,
        rng=sample.stream("bootstrap"),
    )
