"""Transform the increments, and lay out the bands of frequencies over which their periodogram is averaged."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft

from .._types import Bools, Complexes, Floats, Ints
from ..errors import InputError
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
Masks = tuple[bytes, ...]  # where each segment was observed; as bytes, they can be the key of a cache


@dataclass(frozen=True, eq=False)
class Bands:
    """Band b holds the Fourier frequencies from number `edges[b]` up to `edges[b + 1]`, which it leaves out.

    The bands run from the lowest frequency to the highest, and so from the coarsest octave to the finest.
    """

    masks: Masks
    length: int  # of the transform
    edges: Ints
    counts: Floats  # n_b: twice the frequencies, less the share of the gaps
    aliased: bool = True  # whether sources are sampled fBm, and not plain power laws

    @cached_property
    def table(self) -> SpectrumTable:
        """The spectrum G_b of one source, for any exponent."""
        whole = _make_table(self.masks, self.aliased)
        return replace(whole, coefficients=whole.coefficients[self._among_all])

    @cached_property
    def noise(self) -> Floats:
        """The spectrum q_b of white noise on the path."""
        return _noise_spectrum(self.masks)[self._among_all]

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

    @property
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
        return _make_bands(self.masks)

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


def bands_for(masks: Sequence[Bools]) -> Bands:
    """Return the bands of segments that are observed where their masks are true."""
    return _make_bands(tuple(mask.tobytes() for mask in masks))


@lru_cache(8)
def _make_bands(masks: Masks) -> Bands:
    length = fft.next_fast_len(sum(map(len, masks)))
    edges = _make_edges(length, _longest(masks))
    n_observed = sum(mask.count(1) for mask in masks)
    return Bands(masks, length, edges, 2 * np.diff(edges) * n_observed / length)


@lru_cache(8)
def _make_table(masks: Masks, aliased: bool) -> SpectrumTable:
    covariance = sampled_covariance if aliased else straight_covariance

    def spectrum(hurst: float) -> Floats:
        return _band_means(covariance(hurst, _longest(masks)), masks)

    return SpectrumTable.of(spectrum, LOWEST if aliased else LOWEST_STRAIGHT)


@lru_cache(8)
def _noise_spectrum(masks: Masks) -> Floats:
    return _band_means(np.pad(_WHITE_NOISE_STEPS, (0, _longest(masks))), masks)


def _band_means(covariance: Floats, masks: Masks) -> Floats:
    """Return each band's mean of the periodogram that increments with this covariance are expected to have."""
    bands = _make_bands(masks)
    expected = expected_periodogram(covariance, _as_arrays(masks), bands.length)
    return np.add.reduceat(expected[: bands.edges[-1]], bands.edges[:-1]) / np.diff(bands.edges)


def _longest(masks: Masks) -> int:
    return max(map(len, masks))


def _as_arrays(masks: Masks) -> list[Bools]:
    return [np.frombuffer(mask, bool) for mask in masks]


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


@dataclass(frozen=True, eq=False)
class Fourier:
    """`values[a, k]` is the transform of channel a at frequency `bands.edges[0] + k`. Its square is the periodogram."""

    values: Complexes
    bands: Bands

    @classmethod
    def of(cls, segments: Sequence[Floats]) -> "Fourier":
        """Transform independent segments of increments, each shaped (samples, channels). A row with a NaN is a gap.

        Each segment loses its mean, and they are laid end to end with zeros in the gaps.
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
        bands = bands_for(masks)
        joined = np.zeros((usable[0].shape[1], bands.length))
        start = 0
        for segment, mask in zip(usable, masks, strict=True):
            part = joined[:, start : start + len(mask)]
            np.copyto(part, segment.T, where=mask)
            np.subtract(part, part.sum(axis=1, keepdims=True) / mask.sum(), out=part, where=mask)
            start += len(mask)
        return cls(fft.rfft(joined)[:, bands.edges[0] : bands.edges[-1]] / np.sqrt(n_observed), bands)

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

    def detrended(self, degree: int) -> "Fourier":
        """Subtract the polynomial in time, the same in each segment, that fits these frequencies best."""
        powers: list[np.ndarray] = []
        for mask in _as_arrays(self.bands.masks):
            time = np.where(mask, np.linspace(-1, 1, len(mask)), np.nan)
            powers.append(time[:, None] ** np.arange(1, degree + 1))
        basis = Fourier.of(powers).between(*self.bands.span).values.view(float)
        amplitudes, *_ = np.linalg.lstsq(basis.T, self.values.view(float).T)
        return replace(self, values=self.values - (amplitudes.T @ basis).view(complex))

    def projected(self, matrix: Floats) -> "Fourier":
        """Return the transform of the channels `matrix @ y`."""
        return replace(self, values=(matrix @ self.values.view(float)).view(complex))
