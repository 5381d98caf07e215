"""Find the ranges of octaves over which a power law holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
from numpy.typing import ArrayLike

from .._types import Bools, Floats
from ..errors import InputError, NumericalError
from ..invariant.likelihood import LOG2, WaveletLikelihood
from ..series import as_series, inverse_root
from ..wavelets import coefficient_counts, comfortable_count, samples_for
from .bands import FEWEST_FREQUENCIES, Bands, Fourier
from .channels import ChannelFits, fit_channels
from .checks import dispersion, misfit
from .spectra import within_limits

Span = tuple[int, int]
FIRST_UNBIASED = 3  # below this, sampling bends the log-scale diagram too much for the estimators that fit a line
FEWEST_OCTAVES = 4
LEAST_LAST_OCTAVE = FIRST_UNBIASED + FEWEST_OCTAVES - 1  # of a recording in which wavelets have a range to choose
_USUAL_OCTAVES = 7
_MOST_COEFFICIENTS = 2**14  # finer octaves add time and little else
_TRUSTED_OCTAVES = 5
_VALUES_FOR_AXES, _FEW_CHANNELS = 100, 12
_DEEPEST_AVERAGING = -1.4  # the log of the factor on the highest band; beyond it, the noise term could imitate a bend
_SPARSE_OCTAVES = 2  # the last ones, which hold three frequencies between them
# A band counts as at most this many values, so a departure of a few percent passes. A mixture of sources, and any real
# series, has one.
_MOST_COUNT = 512
_LEVEL = 0.01
_AXES_ITERATIONS = 25  # which bring the axes most of the way


def choose_octaves(y: ArrayLike, *, wavelet: str = "db3") -> Span:
    """Find the widest range of octaves on which every source follows a power law.

    Args:
        y: The (N, M) path, with a row for each sample, or its increments.
        wavelet: A Daubechies wavelet, `dbP` or `symP`.

    Returns:
        The first and the last octave, as the wavelet methods take them. The range has four octaves or more, and the
        model also fits with the next finer one.

    Raises:
        InputError: If there is no such range.

    References:
        This method is the project's own, and is not peer-reviewed. docs/verdict.md describes it.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.5, 0.5, 0.8]).sample(2**15, rng=0)
        >>> ofbm.choose_octaves(y)
        (3, 10)
    """
    series = as_series(y)
    n, m = series.shape
    whole = wavelet_octaves(coefficient_counts(n, wavelet, 40), m, wavelet)
    if not whole or n_octaves(whole) < FEWEST_OCTAVES:
        raise InputError(
            f"{n:,} samples of {m} components leave no four octaves to choose from. Use at least "
            f"{samples_for(LEAST_LAST_OCTAVE, m, wavelet):,} samples, or fewer components."
        )
    surveys = [Survey(Fourier.of([steps])) for steps in (np.diff(series, axis=0), series)]
    for span in spans_within(whole, FEWEST_OCTAVES):
        if any(survey.suits_wavelets(span) for survey in surveys):
            return span
    raise NumericalError(
        "No power law holds over any four octaves and the next finer one. `analyze` shows where the spectrum bends."
    )


@dataclass(frozen=True, eq=False)
class PowerLaws:
    """Each series' fit over one range, and how well it holds."""

    fits: ChannelFits
    pvalues: Floats

    def hold(self, level: float = _LEVEL) -> Bools:
        return (self.pvalues > level) & within_limits(self.fits.hurst, self.fits.bands.table.lowest)


def power_laws(variances: Floats, bands: Bands, dispersions: Floats, *, noise: bool) -> PowerLaws:
    lenient = replace(bands, counts=np.minimum(bands.counts, _MOST_COUNT))
    fits = fit_channels(variances, lenient, noise=noise, iterations=10)  # enough where the law holds
    pvalues = misfit(variances / fits.spectra, fits.derivatives, lenient, dispersions)
    return PowerLaws(fits, np.where(fits.parameters[1] < _DEEPEST_AVERAGING, 0, pvalues) if noise else pvalues)


def rough_exponents(variances: Floats, bands: Bands) -> Floats:
    """From the plain slope, with about the same weight on every octave."""
    even = replace(bands, counts=np.minimum(bands.counts, 16), aliased=False)
    return fit_channels(variances, even, noise=False, iterations=3).hurst


class Survey:
    """Screens each range of one recording's octaves, on rough sources that need no fit of the whole model."""

    def __init__(self, fourier: Fourier) -> None:
        self.bands, self._fourier = fourier.bands, fourier
        self._whitening = inverse_root(fourier.sample(), "spectrum")
        self._matrices = fourier.projected(self._whitening).matrices
        self._fitted_axes = cache(self._fit_axes)

    def fits(self, span: Span) -> bool:
        """Whether every source may be a power law under white noise."""
        return any(self._fit_with_noise(variances, self.bands.between(*span)) for variances in self._variances(span))

    def suits_wavelets(self, span: Span) -> bool:
        """Whether every source is a power law without noise, and with the next finer octave too.

        Noise and filters fade slowly towards the coarse octaves. Where they no longer bend the spectrum enough to
        show, they can still tilt it enough to pass for another exponent.
        """
        guarded = max(span[0] - 1, 1), span[1]
        if self.bands.n_frequencies(*guarded) < FEWEST_FREQUENCIES:
            return False
        bands = self.bands.between(*guarded)
        return any(
            power_laws(variances, shape, self._dispersions, noise=False).hold(2 * _LEVEL / len(variances.T)).all()
            for variances in self._variances(guarded)
            for shape in (bands, replace(bands, aliased=False))
        )

    def _fit_with_noise(self, variances: Floats, bands: Bands) -> bool:
        doubted = np.arange(len(variances.T))
        for shape in (bands, replace(bands, aliased=False)):
            laws = power_laws(variances[:, doubted], shape, self._dispersions[doubted], noise=True)
            if not len(doubted := doubted[laws.pvalues < _LEVEL / 5 / len(variances.T)]):
                return bool(rough_exponents(variances, bands).min() > -0.3)  # the noise term would fit white noise too
        return False

    @cached_property
    def _dispersions(self) -> Floats:
        """The sources differ from range to range, so all get the largest."""
        axes = self._trend_axes(whole_of(self.bands)) @ self._whitening
        return np.full(len(axes), dispersion(self._fourier.projected(axes)).max())

    def _variances(self, span: Span) -> Iterator[Floats]:
        """Of the sources along the trend's axes, and then, since those mix correlated groups, along fitted ones."""
        matrices, m = self._matrices[self.bands.place(*span)], len(self._whitening)
        yield np.vecdot((axes := self._trend_axes(span)) @ matrices, axes)
        if m > 1 and not is_wide(self.bands.between(*span), m):
            yield np.vecdot((axes := self._fitted_axes(span[0])) @ matrices, axes)

    def _trend_axes(self, span: Span) -> Floats:
        """Those along which the spectrum's shape changes most and least with frequency, or the channels if many."""
        if is_wide(self.bands.between(*span), len(self._whitening)):
            return np.linalg.inv(self._whitening).astype(float)
        likelihood, root = self._likelihood(span)
        return likelihood.separate_sources(likelihood.fit_one_group()).unmixing @ root

    def _fit_axes(self, first: int) -> Floats:
        """Some way towards a fit in which every source has its own exponent, and every band its own level."""
        likelihood, root = self._likelihood((first, whole_of(self.bands)[1]))
        sources = likelihood.separate_sources(likelihood.fit_one_group())
        start = likelihood.start_from(sources, np.arange(len(root)))
        return likelihood.improve(start, _AXES_ITERATIONS).unmixing @ root

    def _likelihood(self, span: Span) -> tuple[WaveletLikelihood, Floats]:
        """The invariant methods', on these bands at equal levels, and the whitening that it assumes."""
        matrices, bands = self._matrices[self.bands.place(*span)], self.bands.between(*span)
        root = np.eye(len(self._whitening))
        for _ in range(3):
            weights = bands.shares * len(root) / np.sum(root @ matrices * root, axis=(1, 2))
            values, vectors = np.linalg.eigh(np.tensordot(weights, matrices, 1))
            root = (vectors / np.sqrt(np.maximum(values, 1e-14 * values[-1]))).T  # few frequencies may lack the rank
        spectra = root @ matrices @ root.T * weights[:, None, None]
        offsets = -bands.log_frequencies / LOG2
        return WaveletLikelihood(spectra, bands.shares, offsets, bands.counts.sum(), len(root)), root


def is_wide(bands: Bands, m: int) -> bool:
    """Whether so few values fall to each channel that the axes of a trend would pick out single frequencies."""
    return bool(bands.counts.sum() < _VALUES_FOR_AXES * m) and m > _FEW_CHANNELS


def whole_of(bands: Bands) -> Span:
    return int(bands.octaves[-1]), int(bands.octaves[0])


def last_dense(bands: Bands) -> int:
    """The last octave of the whole recording but for the sparse ones."""
    return whole_of(bands.whole)[1] - _SPARSE_OCTAVES


def spectral_spans(bands: Bands, fewest: int, within: Span | None = None) -> list[Span]:
    """Ranges of at least `fewest` octaves, in order of preference.

    The finest octaves hold most of the data, so a wide range that starts there comes first. Otherwise the widest does.
    The sparse last octaves go together, and do not count.
    """
    first, last = within or whole_of(bands)
    dense = last_dense(bands)
    spans = [(a, last if b == dense else b) for a, b in spans_within((first, min(last, dense)), fewest)]
    spans.sort(key=lambda span: span[0] > first or n_octaves(span) < _TRUSTED_OCTAVES)
    return [span for span in spans if bands.n_frequencies(*span) >= FEWEST_FREQUENCIES]


def spans_within(whole: Span, fewest: int) -> list[Span]:
    """The widest come first, and among equals the finer, which hold more data."""
    first, last = whole
    widths = range(last - first, fewest - 2, -1)
    return [(start, start + width) for width in widths for start in range(first, last - width + 1)]


def n_octaves(span: Span) -> int:
    return span[1] - span[0] + 1


def wavelet_octaves(counts: Sequence[int], m: int, wavelet: str) -> Span | None:
    """All that the wavelet methods may use. `counts` are the coefficients of octaves 1, 2, …, after any gaps."""
    if (last := sum(count >= comfortable_count(m, wavelet) for count in counts)) < 2:
        return None
    return min(max(FIRST_UNBIASED, 1 + sum(count > _MOST_COEFFICIENTS for count in counts)), usual_span(last)[0]), last


def usual_span(last: int) -> Span:
    """The range that the length alone suggests."""
    return max(FIRST_UNBIASED, last - _USUAL_OCTAVES + 1) if last >= FIRST_UNBIASED + 2 else max(1, last - 2), last
