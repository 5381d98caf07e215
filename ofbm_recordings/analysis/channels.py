"""Each channel's own exponent, and the ranges of scales that have a power law of their own."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy import special

from ofbm_core._types import Bools, Floats, Ints
from ofbm_core.whittle.bands import FEWEST_FREQUENCIES, Fourier
from ofbm_core.whittle.channels import fit_channels
from ofbm_core.whittle.checks import dispersion
from ofbm_core.whittle.ranges import (
    FIRST_UNBIASED,
    Span,
    last_dense,
    n_octaves,
    power_laws,
    rough_exponents,
    spectral_spans,
    whole_of,
)
from ofbm_core.whittle.spectra import within_limits
from ofbm_core.whittle.stretches import STUDENT

from .preparation import Prepared
from .scales import Scales

_FEWEST_OCTAVES = 3
_MOST_CHANNELS = 0.8  # that must follow a power law, for a range to be a regime
_NOISE_SHOWS = 6.6  # in deviance: the 1% point of χ² with one degree of freedom
_LARGEST_ERROR = 0.15  # beyond it, a fit with noise says nothing about the exponent
_LIKE_FBM = 0.03, 1.1  # exponents that are preferred; a fit that reaches 0 has only met its limit
_NOTABLE = 0.1  # a change of the exponent between two regimes
# Below the exponent 0 a path is stationary, and its increments' periodogram is mostly leakage. At the fine octaves,
# aliasing makes a rough fBm look as flat as this.
_FLAT = -0.25


class _Law(NamedTuple):
    aliased: bool
    noise: bool
    differenced: bool = True


# The first that holds is taken. Where none does, the last gives the mean slope.
_LAWS = _Law(True, False, differenced=False), _Law(True, False), _Law(True, True), _Law(False, False)


@dataclass(frozen=True)
class ChannelExponent:
    channel: str
    hurst: float
    low: float
    high: float
    standard_error: float
    octaves: Span
    periods: tuple[int, int]  # in samples
    power_law: bool  # if not, `hurst` only gives the mean slope


@dataclass(frozen=True)
class Regime:
    octaves: Span
    periods: tuple[int, int]
    exponents: list[ChannelExponent]
    bend: float | None = None  # the period at which the spectrum bends from the finer regime to this one

    @property
    def median(self) -> float:
        return float(np.median([each.hurst for each in self.exponents]))


class Channels:
    """The joint fit shows noise and aliasing far more clearly than one channel alone, so its findings are heeded."""

    def __init__(self, prepared: Prepared, noisy: Bools, aliased: bool) -> None:
        self._prepared, self._fourier, self._noisy, self._aliased = prepared, prepared.fourier, noisy, aliased
        self._whole = prepared.requested if prepared.requested else whole_of(prepared.fourier.bands)
        self._dispersions, self._all = dispersion(prepared.fourier), np.arange(len(noisy))
        self._chosen: dict[Span, tuple[Ints, Floats]] = {}
        self.spectra: dict[tuple[int, Span], Floats] = {}  # each curve that was fitted, by channel and range

    def own(self) -> list[ChannelExponent]:
        """Each on its best range with an exponent that an fBm might have, or failing that with any."""
        spans = [] if self._prepared.requested else spectral_spans(self._fourier.bands, _FEWEST_OCTAVES)
        pending, found = self._all, dict[int, ChannelExponent]()
        for (low, high), span in product([_LIKE_FBM, (-np.inf, np.inf)], spans):
            laws, exponents = self._laws(span)
            if len(taken := pending[(laws[pending] >= 0) & (low < exponents[pending]) & (exponents[pending] < high)]):
                found |= zip(taken.tolist(), self._estimates(self._guarded(span), taken, laws[taken]), strict=True)
            if not len(pending := np.setdiff1d(pending, taken)):
                break
        found |= zip(pending.tolist(), self._estimates(self._whole, pending), strict=True)
        return [found[k] for k in self._all.tolist()]

    def regimes(self, main: Span | None) -> list[Regime]:
        """From fine to coarse: `main`, or the best range that suits most channels, and the same on either side."""

        def best(within: Span, fewest: int) -> Span | None:
            spans = spectral_spans(self._fourier.bands, fewest, within)
            return next((span for span in spans if np.mean(self._laws(span)[0] >= 0) >= _MOST_CHANNELS), None)

        if not (main := main or best(self._whole, _FEWEST_OCTAVES)):
            return []
        finer, coarser = best((self._whole[0], main[0] - 1), _FEWEST_OCTAVES), best((main[1] + 1, self._whole[1]), 2)
        spans = finer, self._guarded(main), coarser
        found = [Regime(s, self._prepared.scales.periods(s), self._estimates(s, self._all)) for s in spans if s]
        return found[:1] + [replace(coarse, bend=self._bend(fine, coarse)) for fine, coarse in pairwise(found)]

    def _guarded(self, span: Span) -> Span:
        """A bend tilts the spectrum before it shows. So a range that stops at one gives up an octave, if it can."""
        inner, bands = (span[0], min(span[1], last_dense(self._fourier.bands)) - 1), self._fourier.bands
        can = n_octaves(inner) >= _FEWEST_OCTAVES and bands.n_frequencies(*inner) >= FEWEST_FREQUENCIES
        return inner if span[1] < self._whole[1] and can else span

    def _data(self, span: Span, law: _Law) -> Fourier:
        part = (self._fourier if law.differenced else self._prepared.undifferenced).between(*span)
        return part if law.aliased else part.straight()

    def _laws(self, span: Span) -> tuple[Ints, Floats]:
        """For each channel: which of `_LAWS` holds, or −1; and its exponent under that law."""
        if span not in self._chosen:
            part = self._fourier.between(*span)
            rough = rough_exponents(part.variances, part.bands)
            holds, exponents, fits = np.zeros((4, len(rough)), bool), np.zeros((4, len(rough))), []
            for k, law in enumerate(_LAWS):
                if law.differenced or (rough.min() < 0.3 and not self._prepared.increments):
                    bands = self._data(span, law).bands
                    variances = part.variances if law.differenced else self._data(span, law).variances
                    fits.append(found := power_laws(variances, bands, self._dispersions, noise=law.noise))
                    holds[k], exponents[k] = found.hold(), found.fits.hurst - (not law.differenced)
            plain, noisy = fits[-3].fits, fits[-2].fits
            holds[0] &= exponents[0] < (_FLAT if span[0] <= FIRST_UNBIASED else 0)
            holds[2] &= (noisy.gaussian_errors < _LARGEST_ERROR) & (rough > -0.2)
            if span[0] >= whole_of(self._fourier.bands)[0] + 2:  # averaging does not reach so far
                holds[2] &= noisy.parameters[1] > 0
            gain = plain.bands.counts @ np.log(plain.spectra / noisy.spectra) / self._dispersions
            holds[1] &= ~(holds[2] & (self._noisy | ((gain > _NOISE_SHOWS) & (noisy.parameters[1] > 0))))
            # Averaging and a filter both take power from the finest scales. The filter needs one parameter less.
            holds[2] &= ~(holds[3] & (noisy.parameters[1] < 0))
            if not self._aliased:
                holds[1:3] &= ~holds[3]
            laws = np.where(holds.any(axis=0), holds.argmax(axis=0), -1)
            self._chosen[span] = laws, exponents[laws, self._all]
        return self._chosen[span]

    def _estimates(self, span: Span, chosen: Ints, laws: Ints | None = None) -> list[ChannelExponent]:
        if laws is None:
            laws = self._laws(span)[0][chosen] if len(chosen) else chosen
        (hurst, errors), holds = np.empty((2, len(chosen))), laws >= 0
        for k in np.unique(laws):
            data, alike = self._data(span, law := _LAWS[k]), laws == k
            data = replace(data, values=data.values[chosen[alike]])
            fits = fit_channels(data.variances, data.bands, noise=law.noise)
            hurst[alike] = fits.hurst - (not law.differenced)
            holds[alike] &= within_limits(fits.hurst, data.bands.table.lowest)
            errors[alike] = np.linalg.norm(fits.stretch_influences(data), axis=0)
            for channel, spectrum in zip(chosen[alike].tolist(), fits.spectra.T, strict=True):
                self.spectra[channel, span] = _curve(data, spectrum, law.differenced and not self._prepared.increments)
        names, periods = self._prepared.names, self._prepared.scales.periods(span)
        return [
            ChannelExponent(names[k], h, h - STUDENT * e, h + STUDENT * e, e, span, periods, held)
            for k, h, e, held in zip(chosen, hurst.tolist(), errors.tolist(), holds.tolist(), strict=True)
        ]

    def _bend(self, fine: Regime, coarse: Regime) -> float | None:
        """Where the two regimes' lines cross, in the channels whose exponents clearly differ."""
        pairs = list(zip(fine.exponents, coarse.exponents, strict=True))
        steps = np.array([b.hurst - a.hurst for a, b in pairs])
        errors = np.array([np.hypot(a.standard_error, b.standard_error) for a, b in pairs])
        bent = np.flatnonzero(np.abs(steps) > np.maximum(_NOTABLE, special.ndtri(1 - 0.005 / len(pairs)) * errors))
        crossings = []
        for k in bent.tolist():
            curves = (np.log(self.spectra[k, each.octaves]) for each in pairs[k])
            slopes = (2 * each.hurst + (-1 if self._prepared.increments else 1) for each in pairs[k])
            ours, theirs = (
                np.median(power - slope * period) for (period, power), slope in zip(curves, slopes, strict=True)
            )
            crossings.append((ours - theirs) / (2 * steps[k]))
        if not crossings:
            return None
        return float(np.exp(np.clip(np.median(crossings), np.log(fine.periods[0]), np.log(coarse.periods[1]))))


def _curve(data: Fourier, spectrum: Floats, is_differenced: bool) -> Floats:
    """The periods in samples, and the spectrum of the data as they were given."""
    return np.array([2 * np.pi / data.bands.frequencies, spectrum / (data.bands.differencing if is_differenced else 1)])


def departures(exponents: Sequence[ChannelExponent], whole: Span, scales: Scales) -> list[tuple[str, list[str]]]:
    """Where channels leave their power laws, in words, and which ones do."""
    found = []
    for word, end in (("below", 0), ("above", 1)):
        if chosen := [each for each in exponents if each.power_law and each.octaves[end] != whole[end]]:
            limits = sorted({each.periods[end] for each in chosen})
            found.append((f"at periods {word} {scales.text(*dict.fromkeys((limits[0], limits[-1])))}", chosen))
    found.append(("at all scales", [each for each in exponents if not each.power_law]))
    return [(where, [each.channel for each in chosen]) for where, chosen in found if chosen]
