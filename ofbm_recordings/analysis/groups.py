"""Estimate each group's exponent as a channel's is estimated, with the same allowance for short memory."""

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.whittle.bands import Fourier
from ofbm_core.whittle.short_memory import ShortMemoryFits, fit_short_memory

from .counting import Count


def fit_groups(count: Count, fourier: Fourier) -> ShortMemoryFits:
    """Demix these frequencies as the count does, pool each group's sources into one spectrum, and fit that alone.

    In band b, the count's fit gives a group the spectrum F_b = G_b I + q_b D, where D is the noise that reaches its
    sources. Their observed spectrum S_b is pooled as tr(F_b⁻¹ S_b) / tr(F_b⁻¹), which gives noisy mixtures less weight.
    The noise that is left in that mean counts as known.
    """
    bands = fourier.bands if count.fourier.bands.aliased else fourier.straight().bands
    unmixing = count.fit.unmixing @ count.inference.likelihood.whitening
    observed = fourier.projected(unmixing).matrices  # (bands, M, M)
    noise = np.multiply.outer(bands.noise, count.inference.model.spectra.noise_covariance)
    signals, _ = bands.table(count.fit.exponents)  # (bands, groups)

    pooled, known_noise, counts = [], [], []
    for group, size, signal in zip(count.fit.layout.groups, count.fit.sizes, signals.T, strict=True):
        precision = np.linalg.inv(np.multiply.outer(signal, np.eye(size)) + noise[:, group, group])
        total_precision = precision.trace(axis1=1, axis2=2)
        pooled.append(np.sum(precision * observed[:, group, group], axis=(1, 2)) / total_precision)
        known_noise.append(size / total_precision - signal)
        counts.append(size * bands.counts / count.dispersions[group].mean())
    return fit_short_memory(np.array(pooled), np.array(counts), bands, np.array(known_noise))


def add_demixing_errors(groups: ShortMemoryFits, count: Count) -> Floats:
    """Return the groups' standard errors, with those of the count's own fit, which include what demixing costs."""
    if count.n_groups == 1:
        return groups.standard_error
    return np.hypot(groups.standard_error, count.inference.standard_errors)
