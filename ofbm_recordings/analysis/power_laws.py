"""Decide over which range of octaves the channels follow power laws, once short memory is allowed for.

A channel *follows a power law* over a range if its fit converges, passes a test of fit, and agrees with the fits that
start at each coarser octave. That last condition is Lepski's rule.

All channels share one range. Of the ranges over which four fifths of them follow a power law, it is the one that gives
the smallest errors. A bend tilts the spectrum before it shows, so each end that was cut gives up a margin.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cache

import numpy as np

from ofbm_core._types import Bools, Floats
from ofbm_core.intervals import Z95
from ofbm_core.whittle.bands import FEWEST_FREQUENCIES, Fourier
from ofbm_core.whittle.checks import dispersion_from
from ofbm_core.whittle.short_memory import fit_short_memory, random_walk_errors
from ofbm_core.whittle.spectra import LOWEST

from .spans import FEWEST_OCTAVES, Span, n_octaves, spectral_spans, trim
from .survey import MOST_COUNT

FEWEST_FITTED = 3  # octaves
_ENOUGH_CHANNELS = 0.8  # as a share; the tests reject a few by chance, which should not narrow the range
_FIT_LEVEL = 0.01
_AGREEMENT = 2.8  # errors of a difference; over the coarser starts together, chance exceeds that in 1% of channels


@dataclass(frozen=True, eq=False)
class Estimates:
    """These are the channels' fits over one range. The first axis of each array is the channel."""

    hurst: Floats
    standard_error: Floats
    converged: Bools
    fits_well: Bools
    is_stationary: Bools  # whether a path was fitted as it is
    spectra: Floats  # (channels, bands): of the path, as fitted

    def replace_where(self, chosen: Bools, others: "Estimates") -> "Estimates":
        """Return these estimates, with the chosen channels' taken from `others`."""
        arrays = {}
        for field in fields(self):
            arrays[field.name] = getattr(self, field.name).copy()
            arrays[field.name][chosen] = getattr(others, field.name)[chosen]
        return Estimates(**arrays)


class PowerLaws:
    """This fits some channels over any range on request, and remembers the fits.

    `steps` is the transform of their increments, and `transform_path` returns that of their path, in the same bands.
    """

    def __init__(self, steps: Fourier, transform_path: Callable[[], Fourier]) -> None:
        self._bands = steps.bands
        self._dispersions = cache(lambda first: dispersion_from(steps, first))
        path = cache(transform_path)
        self._fit_steps = cache(lambda span: self._fit(steps, span, is_path=False))
        self._fit_path = cache(lambda span: self._fit(path(), span, is_path=True))
        self.hold = cache(self._check_power_laws)

    def estimate(self, span: Span) -> Estimates:
        """Fit the increments, unless a fit of the path itself shows that it is stationary.

        The increments of a stationary path run to the lowest exponent, and at coarse octaves hold only leakage. So the
        path is fitted where their exponent may be 0, and on any range that leaves out the finest octave.
        """
        of_steps = self._fit_steps(span)
        is_doubtful = of_steps.hurst - Z95 * of_steps.standard_error <= LOWEST
        is_doubtful |= min(span) > min(self._bands.span)
        if not is_doubtful.any():
            return of_steps
        of_path = self._fit_path(span)
        is_negative = of_path.hurst + Z95 * of_path.standard_error < 0
        return of_steps.replace_where(is_doubtful & is_negative, of_path)

    def choose_range(self) -> Span:
        """Return the range that all channels share. If none suits four fifths, it is the one that suits most."""
        whole = self._bands.span
        if self._share_holding(whole) >= _ENOUGH_CHANNELS:
            return whole
        tested = spectral_spans(self._bands, FEWEST_FITTED)
        tested = [span for span in tested if self._can_fit(self._guard(span))]
        tested.sort(key=lambda span: self._expected_error(self._guard(span)))
        suitable = []
        for span in tested:
            if self.suits_enough(span) and self.suits_enough(self._guard(span)):
                suitable.append(self._guard(span))
                if self._is_positive(suitable[-1]):  # a plateau is the last resort, since it is no path
                    return suitable[-1]
        return suitable[0] if suitable else self._guard(max(tested, key=self._share_holding, default=whole))

    def find_range(self, within: Span) -> Span | None:
        """Return the widest range within another that suits four fifths of the channels, if there is one."""
        return next(filter(self.suits_enough, spectral_spans(self._bands, FEWEST_FITTED, within)), None)

    def suits_enough(self, span: Span) -> bool:
        fits_well = self.estimate(span).fits_well  # which spares the coarser fits for most ranges that fail
        return bool(fits_well.mean() >= _ENOUGH_CHANNELS) and self._share_holding(span) >= _ENOUGH_CHANNELS

    def _check_power_laws(self, span: Span) -> Bools:
        """Return whether each channel follows a power law over this range."""
        own = self.estimate(span)
        holds = own.converged & own.fits_well
        coarser_span = trim(span, self._bands, finest=1)
        while holds.any() and self._can_fit(coarser_span):
            coarser = self._estimate_as(own.is_stationary, coarser_span)
            # A fit on more data is as if averaged from the coarser fit and the rest, so the variances subtract. A
            # coarser fit can have the smaller error by chance, so the difference keeps at least half of it.
            variance = np.maximum(coarser.standard_error**2 - own.standard_error**2, coarser.standard_error**2 / 2)
            holds = holds & (np.abs(coarser.hurst - own.hurst) <= _AGREEMENT * np.sqrt(variance))
            coarser_span = trim(coarser_span, self._bands, finest=1)
        return holds

    def _share_holding(self, span: Span) -> float:
        return float(self.hold(span).mean())

    def _expected_error(self, span: Span) -> float:
        bands = self._bands.between(*span)
        return random_walk_errors(bands.counts[None], bands).item()

    def _is_positive(self, span: Span) -> bool:
        estimates = self.estimate(span)
        return bool(np.median(estimates.hurst - Z95 * estimates.standard_error) > 0)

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

    def _estimate_as(self, is_stationary: Bools, span: Span) -> Estimates:
        of_steps = self._fit_steps(span)
        return of_steps.replace_where(is_stationary, self._fit_path(span)) if is_stationary.any() else of_steps

    def _fit(self, fourier: Fourier, span: Span, *, is_path: bool) -> Estimates:
        """Fit some series as increments. A path that is fitted so has an exponent 1 too high."""
        first, _ = span
        bands = fourier.bands.between(*span)
        observed = fourier.variances[fourier.bands.place(*span)].T
        dispersions = self._dispersions(first)[:, None]
        fits = fit_short_memory(observed, bands.counts / dispersions, bands)
        pvalues = fits.test_fit(np.minimum(bands.counts, MOST_COUNT) / dispersions)
        return Estimates(
            hurst=fits.hurst - 1 if is_path else fits.hurst,
            standard_error=fits.standard_error,
            converged=fits.converged,
            fits_well=pvalues > _FIT_LEVEL,
            is_stationary=np.full(len(observed), is_path),
            spectra=fits.spectra if is_path else fits.spectra / bands.differencing,
        )
