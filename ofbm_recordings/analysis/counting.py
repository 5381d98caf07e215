"""Count the exponents on one range of octaves with the spectral fit, and test whether the model fits there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, special

from ofbm_core._types import Floats
from ofbm_core.counting.partitions import ROUGH_TOLERANCE
from ofbm_core.counting.whittle.bands import FEWEST_FREQUENCIES, Fourier
from ofbm_core.counting.whittle.checks import dispersion, misfit
from ofbm_core.counting.whittle.inference import Inference, count_groups
from ofbm_core.counting.whittle.likelihood import VALUES_PER_CHANNEL, SpectralLikelihood
from ofbm_core.counting.whittle.model import SpectralFit
from ofbm_core.counting.whittle.spectra import LOWEST
from ofbm_core.equality import TestResult
from ofbm_core.process.model import random_mixing

from .options import Options
from .preparation import Prepared
from .spans import Span, n_octaves, trim
from .survey import is_wide

_MOST_WITH_NOISE = 32  # channels; the noise term costs M⁶ even for one group
_VALUES_FOR_NOISE = 20  # for each channel; with fewer, the noise term is undetermined
_CLEARLY_BETTER = 6  # in deviance, which is a likelihood twenty times as high
_MOST_POOLED = 4  # a bend that all sources share weighs as this many at most, since their fit is shared too


@dataclass(frozen=True, eq=False)
class Count:
    """The fit with the fewest groups that a test accepts, or with the most that were allowed."""

    fourier: Fourier  # of the range
    projection: Floats  # turns the channels into its series
    options: Options
    inference: Inference
    equality: TestResult | None  # the test of one group, if there are several channels
    pvalues: list[float]  # of "one group is enough", "two are enough", and so on

    @property
    def fit(self) -> SpectralFit:
        return self.inference.fit

    @property
    def span(self) -> Span:
        return self.fourier.bands.span

    @property
    def n_groups(self) -> int:
        return len(self.pvalues)

    @property
    def pvalue(self) -> float:
        """The p-value of "each group has a single exponent"."""
        return self.pvalues[-1]

    @property
    def is_complete(self) -> bool:
        """Whether the test accepts the groups. If not, the count is only a lower bound."""
        return self.pvalue > self.options.level

    @cached_property
    def unmixing(self) -> Floats:
        """The rows that give the sources. Within a group they lie along the axes on which a flaw shows best.

        In wide data those axes would show chance, so any others are taken.
        """
        likelihood = self.inference.likelihood
        if is_wide(self.fourier.bands, self.fourier.n_channels):
            rotations = [random_mixing("orthogonal", size, rng=0) for size in self.fit.sizes]
            return linalg.block_diag(*rotations) @ self.fit.unmixing @ likelihood.whitening
        return likelihood.separate_sources(self.fit).unmixing @ likelihood.whitening

    @cached_property
    def sources(self) -> Fourier:
        return self.fourier.projected(self.unmixing)

    @cached_property
    def dispersions(self) -> Floats:
        return dispersion(self.sources)

    @property
    def source_spectra(self) -> Floats:
        """The (bands, sources) spectra, as fitted."""
        axes = self.unmixing @ np.linalg.inv(self.fit.unmixing @ self.inference.likelihood.whitening)
        return np.vecdot(axes @ self.inference.model.spectra.total, axes)

    @cached_property
    def fit_pvalue(self) -> float:
        """The p-value of the test of fit over the count's own range."""
        return self.test_fit(self.span)

    @property
    def fits(self) -> bool:
        return self.fit_pvalue > self.options.level

    def test_fit(self, span: Span) -> float:
        """Return the p-value of "the sources follow their fitted spectra over these octaves, up to a tilt".

        Three tests get a third of the level each: of every source alone, of their mean, and of any mixture of them.
        """
        m = self.fourier.n_channels
        bands = self.fourier.bands.between(*span)
        place = self.fourier.bands.place(*span)
        ratios = (self.sources.variances / self.source_spectra)[place]
        tilts = np.broadcast_to(bands.log_frequencies[:, None], (m, len(bands.counts), 1))
        of_each = m * misfit(ratios, tilts, bands, self.dispersions).min()

        pooled_bands = replace(bands, counts=m * bands.counts)
        pooled_dispersion = self.dispersions.mean(keepdims=True) * max(1, m / _MOST_POOLED)
        of_mean = misfit(ratios.mean(axis=1, keepdims=True), tilts[:1], pooled_bands, pooled_dispersion).item()

        of_mixtures = self.inference.curvature_test(place, self.options.signs).pvalue
        return float(3 * min(of_each, of_mean, of_mixtures))

    @cached_property
    def clear_noise(self) -> Floats:
        """The variance of each noise in the fit, or 0 where it is not significant. Averaging makes it negative."""
        noise = self.fit.noise
        if not len(noise):
            return np.zeros(self.fourier.n_channels)
        limit = special.ndtri(1 - self.options.level / (2 * len(noise)))
        return np.where(np.abs(noise) > limit * self.inference.noise_errors, self.inference.noise_variances, 0)

    def without(self, *, finest: int = 0, coarsest: int = 0) -> Span:
        """Return the count's range without so many octaves at either end."""
        return trim(self.span, self.fourier.bands, finest=finest, coarsest=coarsest)

    def can_fit(self, span: Span) -> bool:
        """Return whether a part of the count's range holds enough data to be fitted by itself."""
        bands = self.fourier.bands
        if n_octaves(span) < 2 or bands.n_frequencies(*span) < FEWEST_FREQUENCIES:
            return False
        return bool(bands.n_values(*span) >= VALUES_PER_CHANNEL * self.fourier.n_channels)


def count_exponents(
    prepared: Prepared, span: Span, options: Options, most: int, on_fit: Callable[[], object] | None = None
) -> Count:
    """Add groups until a test accepts them, or there are `most`.

    Sampling folds high frequencies back, unless a filter came first. So the groups are also fitted without that
    aliasing, and are counted again if this is clearly better.
    """
    fourier = prepared.counted.between(*span)
    projection = prepared.projection
    m = fourier.n_channels
    has_noise = m <= _MOST_WITH_NOISE and fourier.bands.counts.sum() >= _VALUES_FOR_NOISE * m

    def count_with(likelihood: SpectralLikelihood, data: Fourier) -> Count:
        found = count_groups(likelihood, options.level, options.signs, on_fit or (lambda: None), most)
        return Count(data, projection, options, found.last, found.groupings[0].test, found.pvalues)

    count = count_with(SpectralLikelihood(fourier, has_noise, projection), fourier)
    if m > _MOST_WITH_NOISE and count.n_groups > 1:  # a second count would take too long
        return count
    unaliased = SpectralLikelihood(fourier.straight(), has_noise, projection)
    to_beat = count.fit.deviance - _CLEARLY_BETTER
    rival = refit(unaliased, count.inference, to_beat)
    if rival.deviance < to_beat and rival.exponents.min() > LOWEST:
        return count_with(unaliased, fourier.straight())
    return count


def test_proportional(prepared: Prepared, options: Options) -> TestResult:
    """Test that the spectra are proportional. Where no power law fits, that is what equal exponents come to."""
    fourier = prepared.counted.between(*prepared.requested) if prepared.requested else prepared.counted
    likelihood = SpectralLikelihood(fourier, noise=False)
    return Inference(likelihood, likelihood.fit_one_group()).test(options.signs)


def refit(likelihood: SpectralLikelihood, earlier: Inference, rival: float = np.inf) -> SpectralFit:
    """Fit the same groups on other bands or with another shape, unless the deviance `rival` is out of reach."""
    fit = earlier.fit
    if len(fit.exponents) == 1:
        return likelihood.fit_one_group()
    unmixing = fit.unmixing @ earlier.likelihood.whitening @ np.linalg.inv(likelihood.whitening)
    noise = np.empty(0)
    if likelihood.has_noise:
        noise = earlier.noise_variances * likelihood.noise_scales
    sources = likelihood.sources_of(replace(fit, unmixing=unmixing, noise=noise))
    return likelihood.maximise(likelihood.start_from(sources, fit.labels), rival, tolerance=ROUGH_TOLERANCE)
