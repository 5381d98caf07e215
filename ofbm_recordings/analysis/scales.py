"""Put ranges of octaves into the data's own units, and turn a band in Hz into octaves."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ofbm_core.errors import InputError
from ofbm_core.wavelet.coefficients import checked_octaves

from .spans import Span

_DAY = 86400
_SECONDS = {"s": 1, "minutes": 60, "hours": 3600, "days": _DAY, "months": 30.436875 * _DAY, "years": 365.25 * _DAY}
_ROUNDING = 0.01  # of a rate that comes from rounded times
_MANY = 20  # of a larger unit, from which it is used although the sampling is finer
_MONTHLY = 0.9  # of a month; data that are sampled more often are counted in days


class Unit(NamedTuple):
    name: str
    per_sample: float


@dataclass(frozen=True)
class Scales:
    rate: float | None  # Hz
    longest: int  # the longest period that the data hold, in samples

    def periods(self, span: Span) -> tuple[int, int]:
        """Return the shortest and the longest period of a range, in samples."""
        first, last = span
        return 2**first, min(2 ** (last + 1), self.longest)

    def text(self, *periods: float) -> str:
        """Return words such as "8 to 256 days", for periods in samples."""
        unit = self.unit(min(periods))
        numbers = [short_number(period * unit.per_sample) for period in periods]
        return f"{' to '.join(numbers)} {unit.name}"

    def span_text(self, span: Span) -> str:
        return self.text(*self.periods(span))

    def unit(self, shortest: float) -> Unit:
        """Return the unit for periods from `shortest` samples on: the sampling's own, unless the numbers grow large."""
        if not self.rate:
            return Unit("samples", 1)
        step = 1 / self.rate
        largest = (1 + _ROUNDING) * max(step, shortest * step / _MANY)
        name = max((name for name in _SECONDS if _SECONDS[name] <= largest), key=_SECONDS.__getitem__, default="s")
        if name == "months" and step < _MONTHLY * _SECONDS["months"]:
            name = "days"
        per_sample = step / _SECONDS[name]
        is_whole = abs(per_sample - round(per_sample)) < _ROUNDING * per_sample
        return Unit(name, round(per_sample) if is_whole else per_sample)

    def sampling(self) -> str:
        """Return the words on the rate that follow "N samples of M channels"."""
        if not self.rate:
            return ""
        if self.rate > 1 - _ROUNDING:
            return f" at {self.rate:.6g} Hz"
        unit = self.unit(1)
        return f", one every {unit.name.removesuffix('s') if unit.per_sample == 1 else self.text(1)}"


def short_number(value: float) -> str:
    """Return three digits of a number, or all of its whole part."""
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def octaves_text(span: Span) -> str:
    first, last = span
    return f"{first}–{last}"


def requested_octaves(octaves: Sequence[int] | None, band: Sequence[float] | None, rate: float | None) -> Span | None:
    """Return the range that the user gave in octaves, or the octaves whose centres lie in their band."""
    if band is None:
        return None if octaves is None else checked_octaves(octaves)
    if octaves is not None:
        raise InputError("Give either --octaves or --band, not both.")
    if rate is None:
        raise InputError("A band in Hz needs the sampling rate, and the data do not give it. Add --rate.")
    low, high = sorted(band)
    if not 0 < low < high <= rate / 2:
        raise InputError(f"The band must lie above 0 and up to {rate / 2:g} Hz, which is half the sampling rate.")
    # Octave j has its centre at rate / 2^(j + 1/2).
    first = math.ceil(math.log2(rate / high) - 1 / 2)
    last = math.floor(math.log2(rate / low) - 1 / 2)
    if last <= first:
        raise InputError(
            f"{low:g} to {high:g} Hz holds fewer than two octaves. Make the top at least four times the bottom."
        )
    return first, last
