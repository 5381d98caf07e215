"""Check whether a flaw that passed the test of fit has hidden a gap between two exponents.

These are the steps 6 and 7 of docs/verdict.md. A flaw at the fine scales fades slowly towards the coarse ones, so each
check looks at the data again without their finest octaves.
"""

from dataclasses import dataclass

from scipy import special

from ofbm_core.counting.whittle.bands import Fourier
from ofbm_core.counting.whittle.inference import Inference
from ofbm_core.counting.whittle.likelihood import SpectralLikelihood

from .counting import Count, refit

_FIRST_CLEAR = 4.5  # the octave from which, in trials, too little was left of a flaw to hide a gap


@dataclass(frozen=True, eq=False)
class Doubts:
    """The checks of one count. `whole` holds all the octaves from which its range was chosen."""

    count: Count
    whole: Fourier

    def may_hide_a_gap(self) -> bool:
        """Return whether a test finds one more exponent, in the range or without its finest one or two octaves."""
        count = self.count
        if count.fit.sizes.max() == 1:
            return False
        level = count.options.alpha if self._hints_at_a_flaw() else count.options.level
        if count.pvalue <= level:
            return True
        has_noise = bool((count.clear_noise > 0).any())  # a needless noise term would blunt the test
        for span in filter(count.can_fit, [count.without(finest=1), count.without(finest=2)]):
            likelihood = SpectralLikelihood(count.fourier.between(*span), has_noise, count.projection)
            inference = Inference(likelihood, refit(likelihood, count.inference))
            if inference.test(count.options.signs).pvalue <= level:
                return True
        return False

    def widest_unseen(self, smallest_gap: float) -> float:
        """Return the widest gap that could have passed unseen.

        Where a flaw has cost the finest octaves, the next ones do not count. Each holds half of the data that are left.
        """
        first, _ = self.count.span
        finest, _ = self.whole.bands.span
        n_doubted = max(_FIRST_CLEAR - first, 0) if first > finest else 0
        return smallest_gap * 2 ** (n_doubted / 2)

    def _hints_at_a_flaw(self) -> bool:
        """Return whether the range was cut, or the test of fit or the noise term is significant at the level α."""
        count = self.count
        alpha = count.options.alpha
        if count.span != self.whole.bands.span or count.fit_pvalue < alpha:
            return True
        noise = count.fit.noise / count.inference.noise_errors
        return len(noise) > 0 and bool(special.chdtrc(len(noise), noise @ noise) < alpha)
