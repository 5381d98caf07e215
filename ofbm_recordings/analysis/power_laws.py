"""Decide over which range of octaves the channels follow power laws, once their flaws are allowed for.

A channel *follows a power law* over a range if its fit converges, passes a test of fit, and agrees with the fits that
start at coarser octaves. That last condition is Lepski's rule. It finds a bend that lies too far out for any flaw.

All channels share the first range, in the order of `spectral_spans`, over which four fifths of them follow a power law.
A bend tilts the spectrum before it shows, so each end that was cut gives up a margin.
"""

from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from ofbm_core._types import Bools, Floats
from ofbm_core.counting.whittle.bands import FEWEST_FREQUENCIES, Fourier
from ofbm_core.counting.whittle.checks import dispersion_from
from ofbm_core.counting.whittle.flaws import AveragedFits, average_over_flaws
from ofbm_core.counting.whittle.spectra import HIGHEST

from .spans import FEWEST_OCTAVES, Span, n_octaves, spectral_spans, trim
from .survey import EVEN_COUNT, MOST_COUNT

FEWEST_FITTED = 3  # octaves
_ENOUGH_CHANNELS = 0.8  # as a share; the test rejects a few by chance, which should not narrow the range
_FIT_LEVEL = 0.01
_STRIDE = 2  # octaves between the starts that are compared
_AGREEMENT = 2.6  # errors of a difference; over all those starts, chance exceeds that in under 1% of channels


class PowerLaws:
    """The fits of some channels' increments over any range. Each is made once."""

    def __init__(self, fourier: Fourier) -> None:
        self._fourier = fourier
        self._bands = fourier.bands
        self._dispersions = cache(lambda first: dispersion_from(fourier, first))
        self.estimate = cache(self._estimate)
        self.hold = cache(self._check_power_laws)

    def choose_range(self) -> Span:
        """Return the range that all channels share. If none suits four fifths, it is the one that fits most."""
        whole = self._bands.span
        if self.suits_enough(whole):
            return whole
        tested = [span for span in spectral_spans(self._bands, FEWEST_FITTED) if self._can_fit(self._guard(span))]
        for span in tested:
            if self.suits_enough(span) and self.suits_enough(self._guard(span)):
                return self._guard(span)
        return self._guard(max(tested, key=lambda span: self._fit_well(span).sum(), default=whole))

    def find_range(self, within: Span) -> Span | None:
        """Return the widest range within another that suits four fifths of the channels, if there is one."""
        return next(filter(self.suits_enough, spectral_spans(self._bands, FEWEST_FITTED, within)), None)

    def suits_enough(self, span: Span) -> bool:
        may_suit = self._fit_well(span).mean() >= _ENOUGH_CHANNELS  # which spares most ranges the coarser fits
        return bool(may_suit) and bool(self.hold(span).mean() >= _ENOUGH_CHANNELS)

    def plain_exponents(self, span: Span) -> Floats:
        """Return the exponents of straight lines through the log spectra, with about equal weight on each octave."""
        place = self._bands.place(*span)
        log_variances = np.log(self._fourier.variances[place])
        weights = np.sqrt(np.minimum(self._bands.counts[place], EVEN_COUNT))
        slopes, _ = np.polyfit(np.log(self._bands.differencing[place]), log_variances, 1, w=weights)
        return 1 / 2 - slopes

    @cached_property
    def _is_too_smooth(self) -> Bools:
        """Whether both halves of a spectrum are steeper than the fit can be, which would take that for short memory."""
        first, last = self._bands.span
        middle = (first + last) // 2
        halves = [self.plain_exponents((first, middle)), self.plain_exponents((middle, last))]
        return np.min(halves, axis=0) > HIGHEST

    def _guard(self, span: Span) -> Span:
        """Return a range without its margins: an octave at a fine end that was cut, and two at a coarse one.

        The fit leans on the coarse end, where a bend is also harder to see. A narrow range gives up only one there.
        """
        first, last = span
        finest, coarsest = self._bands.span
        inner = trim(span, self._bands, finest=int(first > finest))
        if last == coarsest:
            return inner
        with_margin = trim(inner, self._bands, coarsest=2)
        return with_margin if n_octaves(with_margin) >= FEWEST_OCTAVES else trim(inner, self._bands, coarsest=1)

    def _can_fit(self, span: Span) -> bool:
        return n_octaves(span) >= FEWEST_FITTED and self._bands.n_frequencies(*span) >= FEWEST_FREQUENCIES

    def _estimate(self, span: Span) -> AveragedFits:
        bands = self._bands.between(*span)
        observed = self._fourier.variances[self._bands.place(*span)].T
        fits = average_over_flaws(observed, bands.counts / self._dispersions(min(span))[:, None], bands)
        return replace(fits, converged=fits.converged & ~self._is_too_smooth)

    def _fit_well(self, span: Span) -> Bools:
        fits = self.estimate(span)
        counts = np.minimum(self._bands.between(*span).counts, MOST_COUNT)
        return fits.converged & (fits.test_fit(counts / self._dispersions(min(span))[:, None]) > _FIT_LEVEL)

    def _check_power_laws(self, span: Span) -> Bools:
        """Return whether each channel follows a power law over this range."""
        own = self.estimate(span)
        holds = self._fit_well(span)
        coarser_span = trim(span, self._bands, finest=_STRIDE)
        while holds.any() and self._can_fit(coarser_span):
            coarser = self.estimate(coarser_span)
            # A fit on more data is as if averaged from the coarser fit and the rest, so the variances subtract. A
            # coarser fit can have the smaller error by chance, so the difference keeps at least half of it.
            variance = np.maximum(coarser.standard_error**2 - own.standard_error**2, coarser.standard_error**2 / 2)
            holds &= np.abs(coarser.hurst - own.hurst) <= _AGREEMENT * np.sqrt(variance)
            coarser_span = trim(coarser_span, self._bands, finest=_STRIDE)
        return holds
