"""Give each channel its own exponent over the shared range, and describe the scales on either side of that range."""

from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np
from scipy import special

from ofbm_core._types import Floats
from ofbm_core.intervals import Z95

from .spans import Span
from .spectrum import Spectrum

_NOTABLE_CHANGE = 0.1  # of the exponent between two regimes
_BEND_LEVEL = 0.05  # over all channels; the test of fit has already found that something changes


@dataclass(frozen=True)
class ChannelExponent:
    channel: str
    hurst: float
    low: float
    high: float
    standard_error: float
    octaves: Span
    periods: tuple[int, int]  # in samples
    power_law: bool  # if not, `hurst` only describes the slope, and the interval means little


@dataclass(frozen=True)
class Regime:
    octaves: Span
    periods: tuple[int, int]
    exponents: list[ChannelExponent]
    bend: float | None = None  # the period at which the spectrum bends from the finer regime to this one

    @property
    def median(self) -> float:
        return float(np.median([each.hurst for each in self.exponents]))


@dataclass(frozen=True, eq=False)
class ChannelResults:
    span: Span  # which all channels share
    exponents: list[ChannelExponent]
    regimes: list[Regime]
    failing_below: list[str]  # the channels whose power law does not go on to the shortest periods
    failing_above: list[str]


def analyse_channels(spectrum: Spectrum) -> ChannelResults:
    """Estimate every channel over one range. Only where the user gave none are the other scales looked at."""
    laws = spectrum.power_laws
    span = spectrum.requested_for_channels or laws.choose_range()
    first, last = span
    finest, coarsest = spectrum.requested_for_channels or spectrum.fourier.bands.span

    def failing_over(wider: Span) -> list[str]:
        return list(compress(spectrum.names, laws.hold(span) & ~laws.hold(wider)))

    spans = [laws.find_range((finest, first - 1)), span, laws.find_range((last + 1, coarsest))]
    regimes = [_make_regime(spectrum, each) for each in spans if each and laws.suits_enough(each)]
    with_bends = [replace(coarse, bend=_find_bend(spectrum, fine, coarse)) for fine, coarse in pairwise(regimes)]
    return ChannelResults(
        span=span,
        exponents=_make_regime(spectrum, span).exponents,
        regimes=regimes[:1] + with_bends,
        failing_below=failing_over((finest, last)),
        failing_above=failing_over((first, coarsest)),
    )


def _make_regime(spectrum: Spectrum, span: Span) -> Regime:
    """Return the channels' exponents over a range. A limit of the fit is no estimate, so the slope stands for it."""
    fits = spectrum.power_laws.estimate(span)
    values = np.where(fits.converged, fits.hurst, spectrum.power_laws.plain_exponents(span)).tolist()
    errors = fits.standard_error.tolist()
    holds = spectrum.power_laws.hold(span).tolist()
    periods = spectrum.scales.periods(span)
    exponents = []
    for name, hurst, error, is_law in zip(spectrum.names, values, errors, holds, strict=True):
        low, high = hurst - Z95 * error, hurst + Z95 * error
        exponents.append(ChannelExponent(name, hurst, low, high, error, span, periods, is_law))
    return Regime(span, periods, exponents)


def _find_bend(spectrum: Spectrum, fine: Regime, coarse: Regime) -> float | None:
    """Return the period at which two regimes' lines cross, in the channels whose exponents clearly differ."""
    of_fine = spectrum.power_laws.estimate(fine.octaves)
    of_coarse = spectrum.power_laws.estimate(coarse.octaves)
    changes = of_coarse.hurst - of_fine.hurst
    errors = np.hypot(of_fine.standard_error, of_coarse.standard_error)
    limit = special.ndtri(1 - _BEND_LEVEL / (2 * len(changes)))
    is_bent = np.abs(changes) > np.maximum(_NOTABLE_CHANGE, limit * errors)
    if not is_bent.any():
        return None
    fall = _log_levels(spectrum, fine.octaves) - _log_levels(spectrum, coarse.octaves)
    crossing = np.exp(np.median(fall[is_bent] / (2 * changes[is_bent])))
    return float(np.clip(crossing, min(fine.periods), max(coarse.periods)))


def _log_levels(spectrum: Spectrum, span: Span) -> Floats:
    """Return the log power that each channel's line over this range has at the period 1."""
    fits = spectrum.power_laws.estimate(span)
    bands = spectrum.fourier.bands.between(*span)
    of_path = fits.spectra / bands.differencing
    return np.median(np.log(of_path) - np.outer(2 * fits.hurst + 1, np.log(bands.periods)), axis=1)
