"""The spectral fit's count of exponents on one range of octaves, and whether the model fits there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, special

from ofbm_core._types import Floats
from ofbm_core.equality import TestResult
from ofbm_core.model import random_mixing
from ofbm_core.partitions import ROUGH_TOLERANCE
from ofbm_core.whittle.bands import FEWEST_FREQUENCIES, Fourier
from ofbm_core.whittle.checks import dispersion, misfit
from ofbm_core.whittle.inference import Inference, count_groups
from ofbm_core.whittle.likelihood import SpectralLikelihood
from ofbm_core.whittle.model import SpectralFit
from ofbm_core.whittle.ranges import Span, is_wide, last_dense, whole_of
from ofbm_core.whittle.spectra import LOWEST

_MOST_WITH_NOISE = 32  # channels; the noise term costs M⁶ even for one group
_VALUES_FOR_NOISE = 20  # for each channel
_CLEARLY_BETTER = 6  # in deviance
_POOLED = 4  # a bend that all sources share weighs as this many at most, since their fit is shared too


@dataclass(frozen=True, eq=False)
class Count:
    """Groups are added until a test at `level` accepts them, or there are `most`."""

    fourier: Fourier
    level: float
    signs: Floats
    inference: Inference
    equality: TestResult | None  # the test of one group, if there are several channels
    pvalues: list[float]  # of "one group is enough", "two are enough", and so on

    @classmethod
    def of(cls, fourier: Fourier, level: float, signs: Floats, most: int, on_fit: Callable[[], object]) -> "Count":
        """Sampling folds high frequencies back, unless a filter came first. The data choose between the two."""
        m = fourier.n_channels
        noise = m <= _MOST_WITH_NOISE and fourier.bands.counts.sum() >= _VALUES_FOR_NOISE * m
        if m == 1:  # one channel tells noise from its exponent so poorly that the term is kept only where it shows
            plain = SpectralLikelihood(fourier, noise=False).fit_one_group()
            noisy = SpectralLikelihood(fourier, noise=True).fit_one_group()
            noise = plain.deviance - noisy.deviance > _CLEARLY_BETTER * dispersion(fourier)[0]

        def count_with(likelihood: SpectralLikelihood, data: Fourier) -> Count:
            found = count_groups(likelihood, level, signs, on_fit, most)
            return cls(data, level, signs, found.last, found.groupings[0].test, found.pvalues)

        count = count_with(SpectralLikelihood(fourier, noise), fourier)
        if m > _MOST_WITH_NOISE and count.n_groups > 1:
            return count
        straight = SpectralLikelihood(fourier.straight(), noise)
        to_beat = count.fit.deviance - _CLEARLY_BETTER
        rival = refit(straight, count.inference, to_beat)
        if rival.deviance < to_beat and rival.exponents.min() > LOWEST:
            return count_with(straight, fourier.straight())
        return count

    @property
    def fit(self) -> SpectralFit:
        return self.inference.fit

    @property
    def span(self) -> Span:
        return whole_of(self.fourier.bands)

    @property
    def n_groups(self) -> int:
        return len(self.pvalues)

    @property
    def is_complete(self) -> bool:
        """If not, the count is only a lower bound."""
        return self.pvalues[-1] > self.level

    @property
    def converged(self) -> bool:
        return self.inference.converged

    @cached_property
    def unmixing(self) -> Floats:
        """Rows that give the sources. Within a group they lie along the axes on which a flaw shows best.

        In wide data those axes would show chance, so any others are taken.
        """
        likelihood = self.inference.likelihood
        if is_wide(self.fourier.bands, self.fourier.n_channels):
            rotations = (random_mixing("orthogonal", size, rng=0) for size in self.fit.sizes)
            return linalg.block_diag(*rotations) @ self.fit.unmixing @ likelihood.whitening
        return likelihood.separate_sources(self.fit).unmixing @ likelihood.whitening

    @cached_property
    def sources(self) -> Fourier:
        return self.fourier.projected(self.unmixing)

    @property
    def source_spectra(self) -> Floats:
        """(bands, sources), as fitted."""
        axes = self.unmixing @ np.linalg.inv(self.fit.unmixing @ self.inference.likelihood.whitening)
        return np.vecdot(axes @ self.inference.model.spectra.total, axes)

    @cached_property
    def misfit(self) -> float:
        return self._misfit(self.span)

    @property
    def fits(self) -> bool:
        return self.misfit > self.level

    def narrower(self) -> Span:
        """After a misfit, the range without the end that is more to blame."""
        finer, coarser = self.without(coarsest=2), self.without(finest=1)
        return max((span for span in (coarser, finer) if self.is_usable(span)), key=self._misfit, default=coarser)

    def noise_shares(self) -> Floats:
        """Of each channel's increments' variance in this range, or 0 if it is not clear. Averaging is negative."""
        if not len(self.fit.noise):
            return np.zeros(self.fourier.n_channels)
        bands, limit = self.fourier.bands, special.ndtri(1 - self.level / 2 / len(self.fit.noise))
        shares = self.inference.noise_variances * (bands.shares @ bands.noise) / (bands.shares @ self.fourier.variances)
        return np.where(np.abs(self.fit.noise) > limit * self.inference.noise_errors, shares, 0)

    def _misfit(self, span: Span) -> float:
        """The p-value of "the sources follow their fitted spectra up to a tilt": each, their mean, and any mixture."""
        bands, place, m = self.fourier.bands.between(*span), self.fourier.bands.place(*span), self.fourier.n_channels
        ratios = (self.sources.variances / self.source_spectra)[place]
        slopes = np.broadcast_to(bands.log_frequencies[:, None], (m, len(bands.counts), 1))
        spread, pooled = self.dispersions.mean(keepdims=True), replace(bands, counts=m * bands.counts)
        alone = misfit(ratios, slopes, bands, self.dispersions)
        mean = misfit(ratios.mean(axis=1, keepdims=True), slopes[:1], pooled, spread * max(1, m / _POOLED))
        mixtures = self.inference.curvature_test(place, self.signs).pvalue
        return float(min(3 * m * alone.min(), 3 * mean[0], 2 * mixtures))

    def without(self, *, finest: int = 0, coarsest: int = 0) -> Span:
        first, last = self.span
        return first + finest, min(last, last_dense(self.fourier.bands)) - coarsest if coarsest else last

    def is_usable(self, span: Span) -> bool:
        bands, m = self.fourier.bands, self.fourier.n_channels
        enough = bands.n_frequencies(*span) >= FEWEST_FREQUENCIES and bands.counts[bands.place(*span)].sum() >= 3 * m
        return span[0] < span[1] and enough

    @cached_property
    def dispersions(self) -> Floats:
        return dispersion(self.sources)


def refit(likelihood: SpectralLikelihood, other: Inference, rival: float = np.inf) -> SpectralFit:
    """Fit the same groups on other bands or with another shape, unless the deviance `rival` is out of reach."""
    old, fit = other.likelihood.whitening, other.fit
    if len(fit.exponents) == 1:
        return likelihood.fit_one_group()
    units = np.sum(likelihood.whitening**2, axis=0) / np.sum(old**2, axis=0)
    noise = fit.noise * units if likelihood.has_noise else np.empty(0)
    moved = replace(fit, unmixing=fit.unmixing @ old @ np.linalg.inv(likelihood.whitening), noise=noise)
    start = likelihood.start_from(likelihood.sources_of(moved), fit.labels)
    return likelihood.maximise(start, rival, tolerance=ROUGH_TOLERANCE)
