"""Turn a recording into the spectrum of its independent channels, without their trends and cycles."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, islice

import numpy as np

from ofbm_core._types import Bools, Floats
from ofbm_core.counting.whittle.bands import FEWEST_FREQUENCIES, Bands, Fourier
from ofbm_core.counting.whittle.sensors import SourceSearch, find_sources
from ofbm_core.errors import InputError
from ofbm_core.series import check_magnitude

from ..reading.recording import Recording, listed
from .cleaning import Cleaned, clean
from .cycles import Lines, remove_cycles
from .options import Options
from .power_laws import PowerLaws
from .projection import choose_projection, steps_of, thin_out
from .rank import dependent_channels, rounding_variance
from .scales import Scales, requested_octaves
from .spans import Span
from .survey import Survey

_RANK_OCTAVES = 5  # over which a weak source grows well beyond the rounding errors
_VALUES_FOR_RANK = 2  # for each channel; with fewer, chance makes some combination look empty
_MOST_SAMPLES = 2**16  # a longer recording leaves out its finest octaves, which add time and little else
_CHUNK_VALUES = 2**22  # that are transformed at a time
_SUGGESTED_OCTAVES = 6
_FREQUENCIES_FOR_TREND = 6  # the lowest ones, which show how far a channel wanders by chance
_CLEAR_TREND = 5  # standard errors


@dataclass(frozen=True, eq=False)
class Prepared:
    """This is a recording as all methods see it."""

    cleaned: Cleaned  # of the channels that are kept
    fourier: Fourier  # of their increments, without trends and cycles
    trends: list[str]  # the channels whose trend was clearly more than chance
    lines: Lines | None
    search: SourceSearch  # among all the channels
    projection: Floats  # its rows give the series that are counted: the channels, or mixtures that hold their sources
    n_sources: int  # in those series
    scales: Scales
    requested: Span | None
    requested_for_channels: Span | None
    increments: bool
    components: int | None
    warnings: list[str]

    @property
    def names(self) -> list[str]:
        return self.cleaned.names

    @property
    def is_projected(self) -> bool:
        return len(self.projection) < len(self.names)

    @cached_property
    def counted(self) -> Fourier:
        """The transform of the series that are counted."""
        return self.fourier.projected(self.projection) if self.is_projected else self.fourier

    @cached_property
    def survey(self) -> Survey:
        return Survey(self.counted)

    @cached_property
    def power_laws(self) -> PowerLaws:
        return PowerLaws(self.fourier)

    def series(self) -> Iterator[Floats]:
        return _without_cycles(self.cleaned, self.lines)


def prepare(recording: Recording, options: Options) -> Prepared:
    """Clean a recording, transform it, leave out the dependent channels, remove trends and cycles, and find sources."""
    rate = options.rate or recording.rate
    requested = requested_octaves(options.octaves, options.band, rate)
    for_channels = options.channel_octaves or requested
    cleaned = clean(recording, options)
    warnings = [*recording.warnings, *cleaned.warnings]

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
    if (options.components or 0) > len(kept):
        raise InputError(f"There are {len(kept)} independent channels, so --components can be at most {len(kept)}.")
    cleaned = cleaned.only(kept)
    fourier = replace(fourier, values=fourier.values[kept])

    with_trends = fourier
    fourier = fourier.detrended()
    lines = None
    if not options.keep_cycles:
        fourier, lines = remove_cycles(fourier, cleaned.names, len(cleaned.gaps), transform.apply_without_trend)
    trends = list(compress(cleaned.names, _has_trend(with_trends, fourier)))

    steps = thin_out(_without_cycles(cleaned, lines), cleaned.segments, options.increments, finest)
    search = find_sources(steps, finest=min(requested) - finest + 1 if requested else 1)
    search = search.before_averaging(2 ** (finest - 1))
    projection, n_sources = choose_projection(fourier, steps, search, options.components)

    span = requested and widen_to_fit(requested, fourier.bands)
    if span and span != requested:
        warnings.append(f"The range holds too few frequencies, so the spectral fits start at octave {min(span)}.")
    return Prepared(
        cleaned=cleaned,
        fourier=fourier,
        trends=trends,
        lines=lines,
        search=search,
        projection=projection,
        n_sources=n_sources,
        scales=Scales(rate, longest),
        requested=span,
        requested_for_channels=for_channels and widen_to_fit(for_channels, fourier.bands),
        increments=options.increments,
        components=options.components,
        warnings=warnings,
    )


def _without_cycles(cleaned: Cleaned, lines: Lines | None) -> Iterator[Floats]:
    """Yield each channel as it is analysed, with NaN in the gaps."""
    cycles = lines.total(len(cleaned.gaps)) if lines else None
    for channel in range(len(cleaned.names)):
        series = cleaned.series(channel)
        yield series if cycles is None else series - cycles[:, channel]


def _has_trend(with_trends: Fourier, without: Fourier) -> Bools:
    """Return whether each channel's increments have a clearer slope than even an exponent near 1 would give them."""
    _, weights, slopes = with_trends.fit_trends()
    lowest = np.abs(without.values[:, :_FREQUENCIES_FOR_TREND]) ** 2
    places = without.bands.edges[0] + np.arange(lowest.shape[1])
    power = np.mean(lowest * places / places[0], axis=1)
    return np.abs(slopes) > _CLEAR_TREND * np.sqrt(power / 2 * (weights @ weights))


@dataclass(frozen=True, eq=False)
class _Transform:
    """This is the Fourier transform over one recording's segments and gaps, from the octave `finest` on."""

    cleaned: Cleaned
    increments: bool
    finest: int

    def apply(self, table: Floats) -> Fourier:
        if self.cleaned.gaps.any():
            table = np.where(self.cleaned.gaps[:, None], np.nan, table)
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
        chunk_size = max(1, _CHUNK_VALUES // len(self.cleaned.gaps))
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
