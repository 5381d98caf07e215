"""Estimate each group's exponent as a channel's is estimated, with the same allowance for flaws."""

from typing import NamedTuple

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.counting.whittle.flaws import AveragedFits, Flaw, average_over_flaws, mixed_in

from .counting import Count

_MOST_SOURCES = 3 / 4  # a group with more than this share of the sources may be the sensors' own, wandering noise


class GroupExponents(NamedTuple):
    hurst: Floats
    standard_error: Floats
    converged: bool


def fit_groups(count: Count) -> GroupExponents:
    """Fit each group alone. Demixing adds the count's own errors, and needs its correction."""
    fits = [_fit_group(count, group) for group in range(count.n_groups)]
    hurst = np.concatenate([fit.hurst for fit in fits]) + count.inference.correction.shifts
    errors = np.concatenate([fit.standard_error for fit in fits])
    if count.n_groups > 1:
        errors = np.hypot(errors, count.inference.standard_errors)
    return GroupExponents(hurst, errors, all(fit.converged.all() for fit in fits))


def _fit_group(count: Count, group: int) -> AveragedFits:
    """Pool a group's demixed sources into one spectrum, and fit that.

    In band b, the count's fit gives a group the spectrum F_b = G_b I + q_b D, where D is the noise that reaches its
    sources. Their observed spectrum S_b is pooled as tr(F_b⁻¹ S_b) / tr(F_b⁻¹), which gives noisy mixtures less weight.
    The noise that is left in that mean counts as known.
    """
    fit, spectra, bands = count.fit, count.inference.model.spectra, count.fourier.bands
    own, size = fit.layout.groups[group], fit.sizes[group]
    signal, _ = bands.table(fit.exponents[group])
    precision = np.linalg.inv(spectra.total[:, own, own])
    total_precision = precision.trace(axis1=1, axis2=2)
    pooled = np.sum(precision * spectra.observed[:, own, own], axis=(1, 2)) / total_precision
    known_noise = size / total_precision - signal
    counts = size * bands.counts / count.dispersions[own].mean()
    return average_over_flaws(pooled[None], counts[None], bands, known_noise[None], _suspect_noise(count, group))


def _suspect_noise(count: Count, group: int) -> list[Flaw]:
    """Return the flaw that a group has if the largest one is the sensors' noise, from which no demixing frees it."""
    sizes, exponents = count.fit.sizes, count.fit.exponents
    largest = int(sizes.argmax())
    if largest == group or sizes[largest] <= _MOST_SOURCES * sizes.sum():
        return []
    # Where each sensor has as much noise as signal, about this share of it is left at the finest scales.
    share = sizes.sum() / sizes[largest] - 1
    spectra, _ = count.fourier.bands.table(exponents[[largest, group]])
    lowest, *_, highest = spectra[:, 0] / spectra[:, 1]
    return [mixed_in(exponents[largest], np.log(share * lowest / highest))]
