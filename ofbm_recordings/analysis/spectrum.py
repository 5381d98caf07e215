"""Turn a recording into the spectrum of its independent channels, without their trends and cycles."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import compress, islice

import numpy as np

from ofbm_core._types import Bools, Floats
from ofbm_core.counting.whittle.bands import FEWEST_FREQUENCIES, Bands, Fourier
from ofbm_core.errors import InputError
from ofbm_core.series import check_magnitude

from ..reading.recording import listed
from .cleaning import Cleaned
from .cycles import Lines, remove_cycles
from .options import Options
from .power_laws import PowerLaws
from .rank import dependent_channels, rounding_variance
from .scales import Scales, requested_octaves
from .spans import Span

_RANK_OCTAVES = 5  # over which a weak source grows well beyond the rounding errors
_VALUES_FOR_RANK = 2  # for each channel; with fewer, chance makes some combination look empty
_MOST_SAMPLES = 2**16  # a longer recording leaves out its finest octaves, which add time and little else
_CHUNK_VALUES = 2**22  # that are transformed at a time
_SUGGESTED_OCTAVES = 6
_FREQUENCIES_FOR_TREND = 6  # the lowest ones, which show how far a channel wanders by chance
_CLEAR_TREND = 5  # standard errors


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The independent channels of a recording, and the transform of their increments without trends and cycles."""

    cleaned: Cleaned
    fourier: Fourier
    power_laws: PowerLaws  # its fits, each made when it is first needed
    trends: list[str]  # the channels whose trend was clearly more than chance
    lines: Lines | None
    scales: Scales
    requested: Span | None
    requested_for_channels: Span | None
    increments: bool
    warnings: list[str]

    @property
    def names(self) -> list[str]:
        return self.cleaned.names

    def series(self) -> Iterator[Floats]:
        """Yield each channel as it is analysed: without its cycles, and with NaN in the holes."""
        cycles = self.lines.total(len(self.cleaned.holes)) if self.lines else None
        for channel in range(len(self.names)):
            series = self.cleaned.series(channel)
            yield series if cycles is None else series - cycles[:, channel]


def take_spectrum(cleaned: Cleaned, options: Options) -> Spectrum:
    """Transform the channels, leave out the dependent ones, and remove trends and cycles."""
    requested = requested_octaves(options.octaves, options.band, cleaned.rate)
    for_channels = options.channel_octaves or requested
    warnings = list(cleaned.warnings)

    longest = max(segment.stop - segment.start for segment in cleaned.segments)
    finest = 1 + max(0, math.ceil(math.log2(longest / _MOST_SAMPLES)))
    for first, _ in filter(None, [requested, for_channels]):
        finest = min(finest, first)
    transform = _Transform(cleaned, options.increments, finest)
    fourier = transform.apply_to_each(_checked_series(cleaned))

    dependent = _find_dependent(cleaned, fourier, options.increments)
    kept = [channel for channel in range(len(cleaned.names)) if channel not in dependent]
    if dependent:
        warnings.append(
            f"The channels are linearly dependent, exactly or up to rounding: their effective rank is {len(kept)}, "
            f"not {len(cleaned.names)}. Left out, as combinations of the others: "
            f"{listed(cleaned.only(dependent).names)}."
        )
    cleaned = cleaned.only(kept)
    fourier = replace(fourier, values=fourier.values[kept])

    with_trends = fourier
    fourier = fourier.detrended()
    lines = None
    if not options.keep_cycles:
        fourier, lines = remove_cycles(fourier, cleaned.names, len(cleaned.holes), transform.apply_without_trend)
    trends = list(compress(cleaned.names, _has_trend(with_trends, fourier)))

    span = requested and widen_to_fit(requested, fourier.bands)
    if span and span != requested:
        warnings.append(f"The range holds too few frequencies, so the spectral fits start at octave {min(span)}.")
    return Spectrum(
        cleaned=cleaned,
        fourier=fourier,
        power_laws=PowerLaws(fourier),
        trends=trends,
        lines=lines,
        scales=Scales(cleaned.rate, longest),
        requested=span,
        requested_for_channels=for_channels and widen_to_fit(for_channels, fourier.bands),
        increments=options.increments,
        warnings=warnings,
    )


def steps_of(segment: Floats, increments: bool) -> Floats:
    """Return the increments of a segment, whose first axis is the time."""
    return segment if increments else np.diff(segment, axis=0)


def _has_trend(with_trends: Fourier, without: Fourier) -> Bools:
    """Return whether each channel's increments have a clearer slope than even an exponent near 1 would give them."""
    _, weights, slopes = with_trends.fit_trends()
    lowest = np.abs(without.values[:, :_FREQUENCIES_FOR_TREND]) ** 2
    places = without.bands.edges[0] + np.arange(lowest.shape[1])
    power = np.mean(lowest * places / places[0], axis=1)
    return np.abs(slopes) > _CLEAR_TREND * np.sqrt(power / 2 * (weights @ weights))


@dataclass(frozen=True, eq=False)
class _Transform:
    """The Fourier transform over one recording's segments and holes, from the octave `finest` on."""

    cleaned: Cleaned
    increments: bool
    finest: int

    def apply(self, table: Floats) -> Fourier:
        if self.cleaned.holes.any():
            table = np.where(self.cleaned.holes[:, None], np.nan, table)
        fourier = Fourier.of([steps_of(table[part], self.increments) for part in self.cleaned.segments], tapered=True)
        if self.finest > 1:
            _, coarsest = fourier.bands.span
            fourier = fourier.between(self.finest, coarsest)
        return replace(fourier, values=np.ascontiguousarray(fourier.values))

    def apply_without_trend(self, table: Floats) -> Fourier:
        return self.apply(table).detrended()

    def apply_to_each(self, series: Iterable[Floats]) -> Fourier:
        """Transform a few series at a time, so that a long recording is never copied whole."""
        remaining = iter(series)
        chunk_size = max(1, _CHUNK_VALUES // len(self.cleaned.holes))
        parts = []
        while chunk := list(islice(remaining, chunk_size)):
            parts.append(self.apply(np.array(chunk).T))
        return Fourier(np.concatenate([part.values for part in parts]), parts[0].bands)


def _checked_series(cleaned: Cleaned) -> Iterator[Floats]:
    for channel, name in enumerate(cleaned.names):
        series = cleaned.series(channel)
        check_magnitude(series, f"The values of '{name}'")
        yield series


def widen_to_fit(span: Span, bands: Bands) -> Span:
    """Return a range with as many finer octaves as it takes to hold enough frequencies."""
    first, last = span
    finest, coarsest = bands.span
    if last > coarsest:
        suggested_first = min(first, max(coarsest - _SUGGESTED_OCTAVES + 1, 1))
        raise InputError(f"These data end at octave {coarsest}. Use --octaves {suggested_first} {coarsest}.")
    while first > finest and bands.n_frequencies(first, last) < FEWEST_FREQUENCIES:
        first -= 1
    return first, last


def _find_dependent(cleaned: Cleaned, fourier: Fourier, increments: bool) -> list[int]:
    """Return the places of the channels that are combinations of the others."""
    bands = fourier.bands
    still = list(compress(cleaned.names, fourier.variances.min(axis=0) == 0))
    if still:
        raise InputError(f"No fluctuations can be measured in {listed(still)}. Choose other channels with --columns.")
    if bands.counts.sum() < _VALUES_FOR_RANK * len(cleaned.names):
        return []
    # This is the spectrum of the values as they were stored, averaged over the finest octaves with equal weights.
    finest, _ = bands.span
    weights = np.where(bands.octaves < finest + _RANK_OCTAVES, bands.counts * 2.0**bands.octaves, 0)
    weights /= weights.sum()
    pooled = np.tensordot(weights if increments else weights / bands.noise, fourier.matrices, 1)
    rounding = [rounding_variance(channel, cleaned.log) for channel in cleaned.values]
    return dependent_channels(pooled, np.array(rounding))
