"""Provide the wavelet regression estimators. All of them see the same bootstrap draws."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ofbm_core import HurstFit, bootstrap
from ofbm_core.estimators import fit_coefficients

from .seam import InnerSample, Shape, provide

# How much longer eigenvalues take on a processor without AVX-512.
_NARROW = (
    1.0 if re.search("AVX512|X86_V4", str(np.show_config("dicts").get("SIMD Extensions", {}).get("found"))) else 1.9
)


def _seconds(shape: Shape, *, windows: bool = False, alone: bool = False) -> float:
    size, parts = (1, shape.m) if alone else (shape.channels, 1)
    matrices = sum(n // shape.counts[-1] for n in shape.counts) if windows else len(shape.counts)
    eigenvalues = _NARROW * (3.5e-8 + 9e-10 * size**2 + 2.5e-11 * size**3)
    sums = (3e-9 + 4e-11 * size**2) / shape.block_length
    if size > bootstrap.MAX_LOCKSTEP or 4 * shape.counts[0] * size**2 > bootstrap.TABLE_BYTES:
        eigenvalues, sums = 4e-8 * size**2 + 1e-10 * size**3, 3e-11 * size**2 + 2e-9 * size
    return shape.resamples * parts * (matrices * eigenvalues + sum(shape.counts) * sums) + matrices * 5e-8 * size**2


@provide.estimator(uses_fit=False, bootstrap=True, seconds=partial(_seconds, windows=True), colour=6)
def eigen_bc(sample: InnerSample) -> HurstFit:
    return _fit(sample, "eigen_bc")


@provide.estimator(uses_fit=False, bootstrap=True, seconds=_seconds, colour=10)
def eigen(sample: InnerSample) -> HurstFit:
    return _fit(sample, "eigen")


@provide.estimator(uses_fit=False, bootstrap=True, per_channel=True, seconds=partial(_seconds, alone=True), colour=11)
def univariate(sample: InnerSample) -> HurstFit:
    return _fit(sample, "univariate")


def _fit(sample: InnerSample, estimator: str) -> HurstFit:
    s = sample.settings
    fit = fit_coefficients(
        sample.coefficients,
        estimator=estimator,
        weights=s.weights,
        n_resamples=s.resamples,
        block_length=s.block_length,
        rng=sample.stream("bootstrap"),
    )
    if not s.sensors:
        return fit
    assert fit.log_spectrum is not None
    largest = slice(-s.n_components, None)  # the other eigenvalues are the noise's
    return replace(
        fit, hurst=fit.hurst[largest], resamples=fit.resamples[:, largest], log_spectrum=fit.log_spectrum[:, largest]
    )
