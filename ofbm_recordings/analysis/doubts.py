"""Could a flaw that the model does not show have made a gap between exponents, or hidden one?"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, special

from ofbm_core._types import Bools, Floats, Ints
from ofbm_core.whittle.bands import Fourier
from ofbm_core.whittle.channels import fit_channels
from ofbm_core.whittle.inference import Inference
from ofbm_core.whittle.likelihood import SpectralLikelihood
from ofbm_core.whittle.ranges import last_dense, whole_of

from .counting import Count, refit

_FIRST_CLEAR = 4  # the octave from which what is left of a flaw is too small to hide a gap
_MEMORY_REACH = 8  # the octave by which short memory has faded
_TREND_DEGREE = 3  # in the increments


@dataclass(frozen=True, eq=False)
class Doubts:
    count: Count
    whole: Fourier  # of all the octaves from which the count's range was chosen
    alpha: float

    def robust_gaps(self) -> Bools:
        """Whether each gap survives detrending, short memory in every source, and the loss of either end of the range.

        A flaw fades slowly. So where one has cost the finest octaves, two more are left out, and not one. Longer memory
        can pass for a power law up to its reach. So where the range stops early, the check for memory looks beyond it.
        A trend's two ends do not meet, so it leaks into every octave like a very smooth source.
        """
        count = self.count
        if count.n_groups == 1:
            return np.ones(0, bool)
        whole = self.whole.projected(count.unmixing).detrended(_TREND_DEGREE)
        robust, limit = np.ones(count.n_groups - 1, bool), -special.ndtri(self.alpha / (5 if self._is_suspect else 1))
        finer, coarser = count.without(coarsest=2), count.without(finest=1 + self._is_trimmed)
        first, last = count.span
        checks = [(count.span, True), (finer, False), (coarser, False)]
        if (beyond := min(_MEMORY_REACH, last_dense(self.whole.bands), whole_of(self.whole.bands)[1])) > last:
            checks.append(((first, beyond), True))
        for span, memory in checks:
            if not count.is_usable(span):
                return np.zeros_like(robust)
            sources = whole.between(*span) if count.fourier.bands.aliased else whole.between(*span).straight()
            robust &= _steps(sources, count.fit.labels, count.dispersions, noise=True, memory=memory) > limit
        return robust

    def may_hide_a_gap(self) -> bool:
        """Whether the coarser octaves show one more exponent. They show it better without the noise term."""
        count = self.count
        if count.fit.sizes.max() == 1:
            return False
        noise, level = bool((count.noise_shares() > 0).any()), self.alpha if self._is_suspect else count.level
        for span in filter(count.is_usable, (count.without(finest=1), count.without(finest=2))):
            likelihood = SpectralLikelihood(count.fourier.between(*span), noise)
            fit = refit(likelihood, count.inference)
            if Inference(likelihood, fit).test(count.signs).pvalue <= level:
                return True
        return count.pvalues[-1] <= level or (self._is_trimmed and self._flawed_source_parts(noise))

    def widest_unseen(self, smallest_gap: float) -> float:
        """Where a flaw has cost the finest octaves, the next ones do not count. Each holds half of the data left."""
        doubted = max(_FIRST_CLEAR - self.count.span[0], 0) if self._is_trimmed else 0
        return smallest_gap * 2 ** (doubted / 2)

    def _flawed_source_parts(self, noise: bool) -> bool:
        """The octave that was cut off shows which source is flawed, and which way that tilts it.

        If that source leaves its group the other way at coarser octaves, the flaw has been hiding a gap.
        """
        count, span = self.count, self.count.without(finest=1)
        if not count.is_usable(span):
            return True
        cut = self.whole.between(count.span[0] - 1, count.span[0]).projected(count.unmixing)
        outside, inside = (
            np.mean(cut.matrices[cut.bands.place(j, j)], axis=0) for j in (count.span[0] - 1, count.span[0])
        )
        for group in (group for group in count.fit.layout.groups if group.stop - group.start > 1):
            ratios, axes = linalg.eigh(outside[group, group], inside[group, group])
            logs = np.log(ratios) - np.median(np.log(ratios))
            is_flawed = np.arange(len(logs)) == np.abs(logs).argmax()
            sources = count.fourier.between(*span).projected(axes.T @ count.unmixing[group])
            dispersions = np.full(len(logs), count.dispersions[group].mean())
            step = _steps(sources, is_flawed.astype(int), dispersions, noise=noise)[0]
            if step * np.sign(logs[is_flawed][0]) > -special.ndtri(self.alpha):
                return True
        return False

    @property
    def _is_trimmed(self) -> bool:
        return self.whole.bands.edges[-1] > self.count.fourier.bands.edges[-1]

    @property
    def _is_suspect(self) -> bool:
        """Whether anything hints at a flaw, in which case the checks are stricter."""
        count, noise = self.count, self.count.fit.noise / self.count.inference.noise_errors
        is_noisy = len(noise) > 0 and special.chdtrc(len(noise), noise @ noise) < self.alpha
        return bool(
            len(self.whole.bands.counts) > len(count.fourier.bands.counts) or count.misfit < self.alpha or is_noisy
        )


def _steps(sources: Fourier, labels: Ints, dispersions: Floats, *, noise: bool, memory: bool = False) -> Floats:
    """From each group's mean exponent to the next one's, in standard errors, with each source fitted alone."""
    fits = fit_channels(sources.variances, sources.bands, noise=noise, memory=memory)
    weights = 1 / (fits.gaussian_errors**2 * dispersions)
    totals = np.bincount(labels, weights)
    return np.diff(np.bincount(labels, weights * fits.hurst) / totals) / np.sqrt(1 / totals[1:] + 1 / totals[:-1])
