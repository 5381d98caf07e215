"""Ranges of octaves, in the data's own units."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ofbm_core.errors import InputError
from ofbm_core.wavelets import checked_octaves
from ofbm_core.whittle.ranges import Span

_DAY = 86400
_UNITS = {
    "s": 1,
    "minutes": 60,
    "hours": 3600,
    "days": _DAY,
    "months": 30.436875 * _DAY,
    "years": 365.25 * _DAY,
}


@dataclass(frozen=True)
class Scales:
    rate: float | None  # Hz
    longest: int  # the longest period that the data hold, in samples

    def periods(self, span: Span) -> tuple[int, int]:
        """In samples."""
        return 2 ** span[0], min(2 ** (span[1] + 1), self.longest)

    def text(self, *periods: float) -> str:
        """Such as "8 to 256 days", for periods in samples."""
        unit, size = self.unit(min(periods))
        return " to ".join(rounded(period * size) for period in periods) + f" {unit}"

    def span_text(self, span: Span) -> str:
        return self.text(*self.periods(span))

    def unit(self, shortest: float) -> tuple[str, float]:
        """The unit to speak in, and a sample's length in it: that of the sampling, unless the numbers grow large."""
        if not self.rate:
            return "samples", 1
        step = 1 / self.rate
        names = [name for name, seconds in _UNITS.items() if seconds <= 1.01 * max(step, shortest * step / 20)]
        name = names[-1] if names else "s"
        if name == "months" and step < 0.9 * _UNITS[name]:
            name = "days"
        size = step / _UNITS[name]
        return name, round(size) if abs(size - round(size)) < 0.01 * size else size

    def sampling(self) -> str:
        """To follow "N samples of M channels"."""
        if not self.rate:
            return ""
        if self.rate > 0.999:
            return f" at {self.rate:.6g} Hz"
        step = self.text(1)
        return (
            f", one every {step.removeprefix('1 ').removesuffix('s') if step[:2] == '1 ' and step != '1 s' else step}"
        )


def rounded(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"


def octaves_text(span: Span) -> str:
    return f"{span[0]}–{span[1]}"


def requested_octaves(
    octaves: Sequence[int] | None, band: Sequence[float] | None, rate: float | None
) -> tuple[Span, str] | None:
    if band is None:
        return None if octaves is None else (checked_octaves(octaves), "as requested")
    if octaves is not None:
        raise InputError("Give either --octaves or --band, not both.")
    if rate is None:
        raise InputError("A band in Hz needs the sampling rate, and the data do not give it. Add --rate.")
    low, high = sorted(band)
    if not 0 < low < high <= rate / 2:
        raise InputError(f"The band must lie above 0 and up to {rate / 2:g} Hz, which is half the sampling rate.")
    # Octave j spans rate / 2^(j+1) to rate / 2^j. Take those whose centre is in the band.
    first, last = int(np.ceil(np.log2(rate / high) - 0.5)), int(np.floor(np.log2(rate / low) - 0.5))
    if last <= first:
        raise InputError(
            f"{low:g} to {high:g} Hz holds fewer than two octaves. Make the top at least four times the bottom."
        )
    return (first, last), f"the octaves centred between {low:g} and {high:g} Hz"
