"""From a recording to the spectrum of its independent channels, without their cycles."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import islice

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.errors import InputError
from ofbm_core.series import check_magnitude
from ofbm_core.whittle.bands import FEWEST_FREQUENCIES, Fourier
from ofbm_core.whittle.ranges import Span, Survey, whole_of

from ..reading.recording import Recording, listed
from .cleaning import Cleaned, clean
from .cycles import Lines, without_cycles
from .options import Options
from .rank import dependent_channels, rounding_variance
from .scales import Scales, requested_octaves

SCALE_RATIO = 10  # channels that differ more are rescaled, for the methods that depend on their units
_RANK_OCTAVES = 5
_MOST_SAMPLES = 2**16  # a longer recording leaves out its finest octaves, which add time and little else
_CHUNK = 2**22  # values


@dataclass(frozen=True, eq=False)
class Prepared:
    cleaned: Cleaned  # of the channels that are kept
    fourier: Fourier
    lines: Lines | None
    scales: Scales
    requested: Span | None
    increments: bool
    components: int | None
    warnings: list[str]

    @property
    def names(self) -> list[str]:
        return self.cleaned.names

    @cached_property
    def deviations(self) -> Floats:
        """Of the channels' increments."""
        return np.sqrt(self.fourier.bands.shares @ self.fourier.variances)

    @cached_property
    def projection(self) -> Floats:
        """Rows that give the series that are counted: the channels, or their leading principal components."""
        if self.components is None:
            return np.eye(len(self.names))
        unlike = self.deviations.max() > SCALE_RATIO * self.deviations.min()
        units = self.deviations if unlike else np.ones(len(self.names))
        # With equal weight on each frequency. Otherwise the leading ones are those that chance has made smoothest.
        weights = self.fourier.bands.shares / np.sum(self.fourier.variances / units**2, axis=1)
        covariance = np.tensordot(weights, self.fourier.matrices, 1) / np.outer(units, units)
        return np.linalg.eigh(covariance)[1].T[::-1][: self.components] / units

    @cached_property
    def counted(self) -> Fourier:
        return self.fourier if self.components is None else self.fourier.projected(self.projection)

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.counted)

    @cached_property
    def undifferenced(self) -> Fourier:
        """Of the path itself, for the scales at which it is stationary."""
        return _in_chunks(
            self.series(), self.cleaned, partial(_transform, self.cleaned, True, whole_of(self.fourier.bands)[0])
        )

    def series(self) -> Iterable[Floats]:
        """Each channel as it is analysed, without its cycles, and with NaN in the gaps."""
        cycles = self.lines.total(len(self.cleaned.gaps)) if self.lines else None
        for k in range(len(self.names)):
            yield self.cleaned.series(k) if cycles is None else self.cleaned.series(k) - cycles[:, k]


def prepare(recording: Recording, options: Options) -> Prepared:
    rate, warnings = options.rate or recording.rate, list(recording.warnings)
    requested = requested_octaves(options.octaves, options.band, rate)
    cleaned = clean(recording, options, warnings)
    longest = max(part.stop - part.start for part in cleaned.segments)
    first = 1 + max(0, int(np.ceil(np.log2(longest / _MOST_SAMPLES))))
    transform = partial(_transform, cleaned, options.increments, min(first, requested[0][0]) if requested else first)

    fourier = _in_chunks((_checked(cleaned, k) for k in range(len(cleaned.names))), cleaned, transform)
    kept = _independent(cleaned, fourier, options.increments, warnings)
    cleaned, fourier, lines = cleaned.of_channels(kept), replace(fourier, values=fourier.values[kept]), None
    if not options.keep_cycles:
        fourier, lines = without_cycles(fourier, cleaned.names, len(cleaned.gaps), transform)
    span = _usable(requested[0], fourier, warnings) if requested else None
    if (options.components or 0) > len(kept):
        raise InputError(f"There are {len(kept)} independent channels, so --components can be at most {len(kept)}.")
    return Prepared(
        cleaned, fourier, lines, Scales(rate, longest), span, options.increments, options.components, warnings
    )


def _in_chunks(series: Iterable[Floats], cleaned: Cleaned, transform: Callable[[Floats], Fourier]) -> Fourier:
    """A few channels at a time, so that a long recording is never copied whole."""
    remaining, size, parts = iter(series), max(1, _CHUNK // len(cleaned.gaps)), []
    while chunk := list(islice(remaining, size)):
        parts.append(transform(np.array(chunk).T))
    return replace(parts[0], values=np.concatenate([part.values for part in parts]))


def _checked(cleaned: Cleaned, k: int) -> Floats:
    check_magnitude(series := cleaned.series(k), f"The values of '{cleaned.names[k]}'")
    return series


def _transform(cleaned: Cleaned, increments: bool, first: int, table: Floats) -> Fourier:
    table = np.where(cleaned.gaps[:, None], np.nan, table) if cleaned.gaps.any() else table
    fourier = Fourier.of([table[part] if increments else np.diff(table[part], axis=0) for part in cleaned.segments])
    kept = fourier.between(first, whole_of(fourier.bands)[1]) if first > 1 else fourier
    return replace(kept, values=np.ascontiguousarray(kept.values))


def _usable(span: Span, fourier: Fourier, warnings: list[str]) -> Span:
    (first, last), (finest, coarsest) = span, whole_of(fourier.bands)
    if last > coarsest:
        raise InputError(
            f"These data end at octave {coarsest}. Use --octaves {min(first, max(coarsest - 5, 1))} {coarsest}."
        )
    while first > finest and fourier.bands.n_frequencies(first, last) < FEWEST_FREQUENCIES:
        first -= 1
    if first < span[0]:
        warnings.append(f"The range holds too few frequencies, so the spectral fits start at octave {first}.")
    return first, last


def _independent(cleaned: Cleaned, fourier: Fourier, increments: bool, warnings: list[str]) -> list[int]:
    bands, m = fourier.bands, len(cleaned.names)
    if still := [name for name, each in zip(cleaned.names, fourier.variances.T, strict=True) if not each.all()]:
        raise InputError(f"No fluctuations can be measured in {listed(still)}. Choose other channels with --columns.")
    if bands.counts.sum() < 2 * m:
        return list(range(m))  # too short to tell, and to count
    # The spectrum of the values as they were stored, averaged over the finest octaves, each with equal weight.
    weights = bands.counts * 2.0**bands.octaves * (bands.octaves < bands.octaves[-1] + _RANK_OCTAVES)
    pooled = np.tensordot(weights / weights.sum() / (1 if increments else bands.noise), fourier.matrices, 1)
    dependent = dependent_channels(pooled, np.array([rounding_variance(x, cleaned.log) for x in cleaned.values]))
    if dependent:
        warnings.append(
            f"The channels are linearly dependent, exactly or up to rounding: their effective rank is "
            f"{m - len(dependent)}, not {m}. Left out, as combinations of the others: "
            f"{listed([cleaned.names[k] for k in dependent])}."
        )
    return [k for k in range(m) if k not in dependent]
