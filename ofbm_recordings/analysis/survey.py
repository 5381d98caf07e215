"""Screen the ranges of a recording quickly: may every source follow a power law there?

The sources are separated roughly, without a fit of the whole model, and each is then fitted alone. The screening is
lenient, because a range that passes is still tested with the whole model.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.counting.invariant.likelihood import LOG2, WaveletLikelihood
from ofbm_core.counting.whittle.bands import FEWEST_FREQUENCIES, Bands, Fourier
from ofbm_core.counting.whittle.channels import HURST, LOG_LIFT, ChannelFits, fit_sharply
from ofbm_core.counting.whittle.checks import dispersion, misfit
from ofbm_core.counting.whittle.spectra import within_limits
from ofbm_core.series import inverse_root

from .spans import Span

# In a test of fit, a band counts as at most this many values, so that a departure of a few percent passes. A mixture
# of sources has one, and so has any real series.
MOST_COUNT = 512
EVEN_COUNT = 16  # with this limit instead, every octave has about the same weight
_SCREENING_LEVEL = 0.002  # over all sources
_WAVELET_LEVEL = 0.02
_SCREENING_STEPS = 10  # of a fit, which is enough where the law holds
_AXES_STEPS = 25  # which bring the fitted axes most of the way
_WHITENING_ROUNDS = 3  # the bands' levels and the whitening depend on each other
_VALUES_FOR_AXES = 100  # for each channel; with fewer, the axes of a trend pick out single frequencies
_FEW_CHANNELS = 12  # so few cannot do that
_DEEPEST_AVERAGING = -1.4  # the log of the factor on the highest band; beyond it, the noise term could imitate a bend
_FLATTEST = -0.3  # the exponent of the plain slope; a flatter source is white noise, which the noise term fits too
_LEAST_EIGENVALUE = 1e-14  # relative to the largest, since few frequencies may lack the rank


class Survey:
    """What the screening of one recording's ranges has in common."""

    def __init__(self, fourier: Fourier) -> None:
        self._fourier = fourier
        self._bands = fourier.bands
        self._m = fourier.n_channels
        self._whitening = inverse_root(fourier.sample(), "spectrum")
        self._matrices = fourier.projected(self._whitening).matrices
        self._fitted_axes = cache(self._fit_axes)

    def fits(self, span: Span) -> bool:
        """Return whether every source may be a power law under white noise."""
        bands = self._bands.between(*span)
        return any(self._fit_with_noise(variances, bands) for variances in self._separate(span))

    def suits_wavelets(self, span: Span) -> bool:
        """Return whether every source is a power law without noise, and with the next finer octave too.

        Noise and filters fade slowly towards the coarse octaves. Where they no longer bend the spectrum enough to
        show, they can still tilt it enough to pass for another exponent.
        """
        first, last = span
        guarded = (max(first - 1, 1), last)
        if self._bands.n_frequencies(*guarded) < FEWEST_FREQUENCIES:
            return False
        for variances in self._separate(guarded):
            for bands in _both_shapes(self._bands.between(*guarded)):
                fits, pvalues = check_power_laws(variances, bands, self._dispersion, noise=False)
                if pvalues.min() > _WAVELET_LEVEL / self._m and within_limits(fits.hurst, bands.table.lowest).all():
                    return True
        return False

    def _fit_with_noise(self, variances: Floats, bands: Bands) -> bool:
        """Return whether each source fits, with aliasing or without."""
        doubted = variances
        for shaped in _both_shapes(bands):
            _, pvalues = check_power_laws(doubted, shaped, self._dispersion, noise=True)
            doubted = doubted[:, pvalues < _SCREENING_LEVEL / self._m]
            if not doubted.size:
                return bool(rough_exponents(variances, bands).min() > _FLATTEST)
        return False

    @cached_property
    def _dispersion(self) -> Floats:
        """The sources differ from range to range, so all get the largest dispersion."""
        axes = self._trend_axes(self._bands.span) @ self._whitening
        return dispersion(self._fourier.projected(axes)).max(keepdims=True)

    def _separate(self, span: Span) -> Iterator[Floats]:
        """Yield (bands, sources) spectra along the trend's axes. Those mix correlated groups, so fitted ones follow."""
        matrices = self._matrices[self._bands.place(*span)]
        axes = self._trend_axes(span)
        yield np.vecdot(axes @ matrices, axes)
        if self._m > 1 and not is_wide(self._bands.between(*span), self._m):
            axes = self._fitted_axes(span[0])
            yield np.vecdot(axes @ matrices, axes)

    def _trend_axes(self, span: Span) -> Floats:
        """Return the axes along which the spectrum's shape changes most and least, or in wide data the channels."""
        if is_wide(self._bands.between(*span), self._m):
            return np.linalg.inv(self._whitening).astype(float)
        likelihood, root = self._make_likelihood(span)
        return likelihood.separate_sources(likelihood.fit_one_group()).unmixing @ root

    def _fit_axes(self, first: int) -> Floats:
        """Go some way towards a fit in which every source has its own exponent, and every band its own level."""
        _, coarsest = self._bands.span
        likelihood, root = self._make_likelihood((first, coarsest))
        sources = likelihood.separate_sources(likelihood.fit_one_group())
        start = likelihood.start_from(sources, np.arange(self._m))
        return likelihood.improve(start, _AXES_STEPS).unmixing @ root

    def _make_likelihood(self, span: Span) -> tuple[WaveletLikelihood, Floats]:
        """Return the invariant methods' likelihood of these bands at equal levels, and the whitening it assumes."""
        matrices = self._matrices[self._bands.place(*span)]
        bands = self._bands.between(*span)
        root = np.eye(self._m)
        for _ in range(_WHITENING_ROUNDS):
            traces = np.sum(root @ matrices * root, axis=(1, 2))
            weights = bands.shares * self._m / traces
            values, vectors = np.linalg.eigh(np.tensordot(weights, matrices, 1))
            root = (vectors / np.sqrt(np.maximum(values, _LEAST_EIGENVALUE * values.max()))).T
        spectra = root @ matrices @ root.T * weights[:, None, None]
        offsets = -bands.log_frequencies / LOG2
        return WaveletLikelihood(spectra, bands.shares, offsets, bands.counts.sum(), self._m), root


def check_power_laws(
    variances: Floats, bands: Bands, dispersions: Floats, *, noise: bool
) -> tuple[ChannelFits, Floats]:
    """Fit each of the (bands, series) spectra alone. Return the fits, and the p-values of their tests of fit."""
    lenient = replace(bands, counts=np.minimum(bands.counts, MOST_COUNT))
    fits = fit_sharply(variances, lenient, noise=noise, max_steps=_SCREENING_STEPS)
    absorbed = fits.derivatives[:, [HURST, LOG_LIFT] if noise else [HURST]].mT
    pvalues = misfit(fits.ratios.T, absorbed, lenient, dispersions)
    return fits, np.where(fits.log_lift < _DEEPEST_AVERAGING, 0, pvalues)


def rough_exponents(variances: Floats, bands: Bands) -> Floats:
    """Return the exponents of the spectra's plain slopes, with about the same weight on every octave."""
    even = replace(bands, counts=np.minimum(bands.counts, EVEN_COUNT), aliased=False)
    return fit_sharply(variances, even, noise=False, max_steps=3).hurst


def is_wide(bands: Bands, m: int) -> bool:
    """Return whether so few values fall to each channel that the axes of a trend would pick out single frequencies."""
    return m > _FEW_CHANNELS and bool(bands.counts.sum() < _VALUES_FOR_AXES * m)


def _both_shapes(bands: Bands) -> tuple[Bands, Bands]:
    """Return the bands for a sampled path, and for one that was filtered first, which has no aliasing."""
    return bands, replace(bands, aliased=False)
