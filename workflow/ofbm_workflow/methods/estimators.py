"""The wavelet regression estimators. All of them see the same bootstrap draws."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from ofbm_core import HurstFit
from ofbm_core.wavelet import bootstrap
from ofbm_core.wavelet.estimators import fit_coefficients

from .kinds import Shape
from .sample import InnerSample
from .seam import provide

_SIMD = str(np.show_config("dicts").get("SIMD Extensions", {}).get("found"))
_NARROW = 1.0 if re.search("AVX512|X86_V4", _SIMD) else 1.9  # times as long for eigenvalues without AVX-512


def _seconds(shape: Shape, *, windows: bool = False, alone: bool = False) -> float:
    """Return the time of one bootstrap. The polynomials are fitted to `benchmarks/speed.py`."""
    size = 1 if alone else shape.channels  # of a matrix
    n_parts = shape.m if alone else 1
    n_matrices = sum(n // shape.counts[-1] for n in shape.counts) if windows else len(shape.counts)
    uses_lapack = size > bootstrap.MAX_LOCKSTEP or 4 * shape.counts[0] * size**2 > bootstrap.TABLE_BYTES
    if uses_lapack:
        per_matrix = 4e-8 * size**2 + 1e-10 * size**3
        per_coefficient = 3e-11 * size**2 + 2e-9 * size
    else:
        per_matrix = _NARROW * (3.5e-8 + 9e-10 * size**2 + 2.5e-11 * size**3)
        per_coefficient = (3e-9 + 4e-11 * size**2) / shape.block_length
    per_resample = n_parts * (n_matrices * per_matrix + sum(shape.counts) * per_coefficient)
    return shape.resamples * per_resample + n_matrices * 5e-8 * size**2


@provide.estimator(uses_fit=False, bootstrap=True, seconds=partial(_seconds, windows=True))
def eigen_bc(sample: InnerSample) -> HurstFit:
    return _fit(sample, "eigen_bc")


@provide.estimator(uses_fit=False, bootstrap=True, seconds=_seconds)
def eigen(sample: InnerSample) -> HurstFit:
    return _fit(sample, "eigen")


@provide.estimator(uses_fit=False, bootstrap=True, per_channel=True, seconds=partial(_seconds, alone=True))
def univariate(sample: InnerSample) -> HurstFit:
    return _fit(sample, "univariate")


def _fit(sample: InnerSample, estimator: str) -> HurstFit:
    settings = sample.settings
    fit = fit_coefficients(
        sample.coefficients,
        estimator=estimator,
        weights=settings.weights,
        n_resamples=settings.resamples,
        block_length=settings.block_length,
        rng=sample.stream("bootstrap"),
    )
    if not settings.sensors:
        return fit
    assert fit.log_spectrum is not None
    largest = slice(-settings.n_components, None)  # the other eigenvalues are the noise's
    return replace(
        fit, hurst=fit.hurst[largest], resamples=fit.resamples[:, largest], log_spectrum=fit.log_spectrum[:, largest]
    )
