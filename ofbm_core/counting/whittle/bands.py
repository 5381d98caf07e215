"""Transform the increments, and lay out the bands of frequencies over which their periodogram is averaged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft

from ofbm_core._types import Bools, Complexes, Floats, Ints
from ofbm_core.errors import InputError

from .spectra import (
    LOWEST,
    LOWEST_STRAIGHT,
    SpectrumTable,
    expected_periodogram,
    sampled_covariance,
    straight_covariance,
)

FEWEST_FREQUENCIES = 24  # that a fit may rest on
_FEWEST_BANDS = 3  # to an octave
# The channels are whitened from about so many values in all, but from no fewer frequencies than so many for each.
_WHITENING_VALUES, _WHITENING_FREQUENCIES = 2**13, 8
_WHITE_NOISE_STEPS = (2.0, -1.0)  # the covariance of its increments, at the lags 0 and 1
_LEAST_KEPT = 0.2  # of a band, beyond which what is left is mostly the error of what was subtracted
_TAPERED_SHARE = 1 / 64  # of an unbroken run of samples, at either end


@dataclass(frozen=True)
class Sampling:
    """Where each segment was observed, and whether it is tapered. As bytes, the masks can be the key of a cache."""

    masks: tuple[bytes, ...]
    tapered: bool = False

    @property
    def longest(self) -> int:
        return max(map(len, self.masks))

    @cached_property
    def windows(self) -> list[Floats]:
        """The weight of each sample in each segment."""
        masks = [np.frombuffer(mask, bool) for mask in self.masks]
        return [_taper(mask) if self.tapered else mask.astype(float) for mask in masks]

    def total(self, power: int) -> float:
        return sum(np.sum(window**power) for window in self.windows)


def _taper(mask: Bools) -> Floats:
    """Return weights that fade each unbroken run in and out.

    Otherwise the few values at the runs' ends leak into all low frequencies, and there outweigh a stationary path.
    """
    starts, stops = find_runs(mask).T
    lengths = stops - starts
    times = np.flatnonzero(mask) + 1 / 2
    from_end = np.minimum(times - np.repeat(starts, lengths), np.repeat(stops, lengths) - times)
    widths = _TAPERED_SHARE * np.repeat(lengths, lengths)
    window = np.zeros(len(mask))
    window[mask] = np.minimum(from_end / widths, 1)
    return window


def find_runs(mask: Bools) -> Ints:
    """Return the start and the stop of each unbroken run of true values, shaped (runs, 2)."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


@dataclass(frozen=True, eq=False)
class Bands:
    """Band b holds the Fourier frequencies from number `edges[b]` up to `edges[b + 1]`, which it leaves out.

    The bands run from the lowest frequency to the highest, and so from the coarsest octave to the finest.
    """

    sampling: Sampling
    length: int  # of the transform
    edges: Ints
    counts: Floats  # n_b: twice the frequencies, less the share of the holes
    aliased: bool = True  # whether sources are sampled fBm, and not plain power laws

    @cached_property
    def table(self) -> SpectrumTable:
        """The spectrum G_b of one source, for any exponent."""
        whole = _make_table(self.sampling, self.aliased)
        return replace(whole, coefficients=whole.coefficients[self._among_all])

    @cached_property
    def noise(self) -> Floats:
        """The spectrum q_b of white noise on the path."""
        return _noise_spectrum(self.sampling)[self._among_all]

    @cached_property
    def octaves(self) -> Ints:
        """Each band's octave. Octave j holds the periods from 2^j to 2^(j + 1) samples."""
        return np.log2(self.length / (self.edges[1:] - 1)).astype(int)

    @property
    def span(self) -> tuple[int, int]:
        """The finest and the coarsest octave."""
        return int(self.octaves[-1]), int(self.octaves[0])

    @cached_property
    def frequencies(self) -> Floats:
        """Each band's centre, in radians per sample."""
        return np.pi * (self.edges[:-1] + self.edges[1:] - 1) / self.length

    @property
    def periods(self) -> Floats:
        """Each band's centre, as a period in samples."""
        return 2 * np.pi / self.frequencies

    @cached_property
    def differencing(self) -> Floats:
        """The gain from a path's spectrum to its increments', at each band's centre."""
        return 4 * np.sin(self.frequencies / 2) ** 2

    @cached_property
    def shares(self) -> Floats:
        return self.counts / self.counts.sum()

    @cached_property
    def log_frequencies(self) -> Floats:
        """The logarithms of the centres, less their mean."""
        return np.log(self.frequencies) - self.shares @ np.log(self.frequencies)

    @property
    def whole(self) -> "Bands":
        """All the bands of these data."""
        return bands_for(self.sampling)

    def cosines(self, count: int) -> Floats:
        """Return cos x_b, cos 2x_b and so on, where x_b is the frequency, scaled to reach π at the top of the range."""
        top = 2 * np.pi * (self.edges[-1] - 1 / 2) / self.length
        return np.cos(np.outer(np.arange(1, count + 1), np.pi * self.frequencies / top))

    def place(self, first: int, last: int) -> slice:
        """Return which bands lie in these octaves."""
        return slice(np.count_nonzero(self.octaves > last), np.count_nonzero(self.octaves >= first))

    def n_frequencies(self, first: int, last: int) -> int:
        return int(np.diff(self.edges)[self.place(first, last)].sum())

    def n_values(self, first: int, last: int) -> float:
        return float(self.counts[self.place(first, last)].sum())

    def between(self, first: int, last: int) -> "Bands":
        """Return the bands of these octaves."""
        if self.n_frequencies(first, last) < FEWEST_FREQUENCIES:
            raise InputError(
                f"Octaves {first} to {last} hold fewer than {FEWEST_FREQUENCIES} frequencies of these data. "
                "Use finer octaves, or more samples."
            )
        chosen = self.place(first, last)
        return replace(self, edges=self.edges[chosen.start : chosen.stop + 1], counts=self.counts[chosen])

    @property
    def _among_all(self) -> slice:
        return slice(*np.searchsorted(self.whole.edges, self.edges[[0, -1]]))


@lru_cache(8)
def bands_for(sampling: Sampling) -> Bands:
    length = fft.next_fast_len(sum(map(len, sampling.masks)))
    edges = _make_edges(length, sampling.longest)
    n_effective = sampling.total(2) ** 2 / sampling.total(4)
    return Bands(sampling, length, edges, 2 * np.diff(edges) * n_effective / length)


@lru_cache(8)
def _make_table(sampling: Sampling, aliased: bool) -> SpectrumTable:
    covariance = sampled_covariance if aliased else straight_covariance

    def spectrum(hurst: float) -> Floats:
        return _band_means(covariance(hurst, sampling.longest), sampling)

    return SpectrumTable.of(spectrum, LOWEST if aliased else LOWEST_STRAIGHT)


@lru_cache(8)
def _noise_spectrum(sampling: Sampling) -> Floats:
    return _band_means(np.pad(_WHITE_NOISE_STEPS, (0, sampling.longest)), sampling)


def _band_means(covariance: Floats, sampling: Sampling) -> Floats:
    """Return each band's mean of the periodogram that increments with this covariance are expected to have."""
    bands = bands_for(sampling)
    expected = expected_periodogram(covariance, bands.sampling.windows, bands.length)
    return np.add.reduceat(expected[: bands.edges[-1]], bands.edges[:-1]) / np.diff(bands.edges)


def _make_edges(length: int, longest: int) -> Ints:
    """Return three bands to an octave, and more where it has so many frequencies that the slope in a band would show.

    Periods beyond the longest segment hold only leakage. The highest frequency has half a coefficient, and is left out.
    """
    edges = [(length + 1) // 2]
    top = length / 2
    while top >= length / longest / 2:
        n_frequencies = top / 2
        n_bands = max(_FEWEST_BANDS, math.ceil(n_frequencies**0.25 / 2))
        edges += [int(top * 2 ** (-band / n_bands)) + 1 for band in range(1, n_bands + 1)]
        top /= 2
    lowest = max(1, round(length / longest))
    return np.unique(np.maximum(edges, lowest))


class Trend(NamedTuple):
    ramp: Floats  # the transform of the time, with real and imaginary parts side by side
    weights: Floats  # which give a channel's slope from those parts of its own transform
    slopes: Floats  # (channels,)


@dataclass(frozen=True, eq=False)
class Fourier:
    """`values[a, k]` is the transform of channel a at frequency `bands.edges[0] + k`. Its square is the periodogram."""

    values: Complexes
    bands: Bands

    @classmethod
    def of(cls, segments: Sequence[Floats], *, tapered: bool = False) -> "Fourier":
        """Transform independent segments of increments, each shaped (samples, channels). A row with a NaN is a hole.

        Each segment loses its mean, and they are laid end to end with zeros in the holes.
        """
        usable, masks = [], []
        for segment in segments:
            mask = np.asarray(np.isfinite(segment).all(axis=1))
            if mask.sum() > 1:
                usable.append(segment)
                masks.append(mask)
        n_observed = sum(mask.sum() for mask in masks)
        if n_observed <= 2 * FEWEST_FREQUENCIES:
            raise InputError(
                f"The data have {n_observed} usable increments, and a spectrum needs over {2 * FEWEST_FREQUENCIES}. "
                "Use more samples, or fewer missing values."
            )
        bands = bands_for(Sampling(tuple(mask.tobytes() for mask in masks), tapered))
        joined = np.zeros((usable[0].shape[1], bands.length))
        start = 0
        for segment, mask, window in zip(usable, masks, bands.sampling.windows, strict=True):
            part = joined[:, start : start + len(mask)]
            np.copyto(part, segment.T, where=mask)
            part -= (part @ window / window.sum())[:, None]
            part *= window
            start += len(mask)
        values = fft.rfft(joined)[:, bands.edges[0] : bands.edges[-1]]
        return cls(values / np.sqrt(bands.sampling.total(2)), bands)

    @property
    def n_channels(self) -> int:
        return len(self.values)

    @property
    def parts(self) -> list[Floats]:
        """Each band's values, with real and imaginary parts side by side."""
        real = self.values.view(float)
        return [real[:, start:stop] for start, stop in pairwise(2 * (self.bands.edges - self.bands.edges[0]))]

    @cached_property
    def matrices(self) -> Floats:
        """S_b, the mean real part of each band's periodogram, shaped (bands, M, M)."""
        return np.array([part @ part.T / (part.shape[1] / 2) for part in self.parts])

    @cached_property
    def variances(self) -> Floats:
        """The diagonals of those, shaped (bands, M)."""
        return np.array([np.vecdot(part, part) / (part.shape[1] / 2) for part in self.parts])

    @property
    def deviations(self) -> Floats:
        """The standard deviations of the channels' increments over these bands."""
        return np.sqrt(self.bands.shares @ self.variances)

    def between(self, first: int, last: int) -> "Fourier":
        """Return the frequencies of these octaves."""
        bands = self.bands.between(first, last)
        start, stop = bands.edges[[0, -1]] - self.bands.edges[0]
        return Fourier(self.values[:, start:stop], bands)

    def whitened(self, spectra: Floats) -> list[Floats]:
        """Return the parts, with each channel divided by the root of its (bands, M) spectrum."""
        return [part / np.sqrt(spectrum)[:, None] for part, spectrum in zip(self.parts, spectra, strict=True)]

    def sample(self) -> Floats:
        """Return rows of real values from all over the range, enough to whiten the channels."""
        m, n_frequencies = self.values.shape
        n_wanted = max(_WHITENING_VALUES // m, _WHITENING_FREQUENCIES * m)
        return np.ascontiguousarray(self.values[:, :: 1 + n_frequencies // n_wanted]).view(float).T

    def straight(self) -> "Fourier":
        """Return the same data, to be fitted without aliasing."""
        return replace(self, bands=replace(self.bands, aliased=False))

    def fit_trends(self) -> Trend:
        """Return the least-squares fit of a straight trend in the increments, the same in each segment.

        The squares are those of the path. Those of the increments would add a bend to a stationary path.
        """
        sampling = self.bands.sampling
        times = [np.where(window > 0, np.arange(len(window)), np.nan)[:, None] for window in sampling.windows]
        start, stop = self.bands.edges[[0, -1]] - self.bands.whole.edges[0]
        ramp = Fourier.of(times, tapered=sampling.tapered).values[0, start:stop].view(float)
        weights = ramp / np.repeat(self.bands.noise, 2 * np.diff(self.bands.edges))
        weights /= weights @ ramp
        return Trend(ramp, weights, self.values.view(float) @ weights)

    def detrended(self) -> "Fourier":
        """Subtract each channel's trend."""
        ramp, weights, slopes = self.fit_trends()
        rest = replace(self, values=self.values - np.outer(slopes, ramp).view(complex))
        return rest.restored(2 * ramp * weights - ramp**2 * (weights @ weights))

    def restored(self, lost: Floats) -> "Fourier":
        """Make up for a fit that was subtracted, and that took these shares of each real and imaginary part with it.

        Each band gets its power back, and counts for as much less.
        """
        sizes = np.diff(self.bands.edges)
        mean_lost = np.add.reduceat(lost, 2 * (self.bands.edges[:-1] - self.bands.edges[0])) / (2 * sizes)
        kept = np.maximum(1 - mean_lost, _LEAST_KEPT)
        bands = replace(self.bands, counts=kept * self.bands.counts)
        return Fourier(self.values / np.repeat(np.sqrt(kept), sizes), bands)

    def projected(self, matrix: Floats) -> "Fourier":
        """Return the transform of the channels `matrix @ y`."""
        return replace(self, values=(matrix @ self.values.view(float)).view(complex))
