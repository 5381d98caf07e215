"""The Fourier transform of the increments, and the bands of frequencies over which their periodogram is averaged."""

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

FEWEST_FREQUENCIES = 24
_SAMPLE = 2**13  # values


@dataclass(frozen=True, eq=False)
class Bands:
    """Band b holds the Fourier frequencies from number `edges[b]` up to `edges[b + 1]`, which it leaves out."""

    masks: tuple[bytes, ...]  # where each segment was observed
    length: int  # of the transform
    edges: Ints
    counts: Floats  # n_b: twice the frequencies, less the share of the gaps
    aliased: bool = True  # whether sources are sampled fBm, and not plain power laws

    @cached_property
    def table(self) -> SpectrumTable:
        """What one source gives."""
        whole = _table(self.masks, self.aliased)
        return replace(whole, coefficients=whole.coefficients[self._among_all])

    @cached_property
    def noise(self) -> Floats:
        """What white noise on the path gives."""
        return _noise(self.masks)[self._among_all]

    @cached_property
    def octaves(self) -> Ints:
        """Octave j holds the periods from 2^j to 2^(j + 1) samples."""
        return np.log2(self.length / (self.edges[1:] - 1)).astype(int)

    @cached_property
    def frequencies(self) -> Floats:
        """Each band's centre, in radians per sample."""
        return np.pi * (self.edges[:-1] + self.edges[1:] - 1) / self.length

    @property
    def differencing(self) -> Floats:
        """The gain from a path's spectrum to its increments', at each band's centre."""
        return 4 * np.sin(self.frequencies / 2) ** 2

    @cached_property
    def shares(self) -> Floats:
        return self.counts / self.counts.sum()

    @cached_property
    def log_frequencies(self) -> Floats:
        """Less their mean."""
        return np.log(self.frequencies) - self.shares @ np.log(self.frequencies)

    def n_frequencies(self, first: int, last: int) -> int:
        return int(np.diff(self.edges)[self.place(first, last)].sum())

    def place(self, first: int, last: int) -> slice:
        """Which bands lie in these octaves."""
        return slice(int(np.sum(self.octaves > last)), int(np.sum(self.octaves >= first)))

    def between(self, first: int, last: int) -> "Bands":
        if self.n_frequencies(first, last) < FEWEST_FREQUENCIES:
            raise InputError(
                f"Octaves {first} to {last} hold fewer than {FEWEST_FREQUENCIES} frequencies of these data. "
                "Use finer octaves, or more samples."
            )
        chosen = self.place(first, last)
        return replace(self, edges=self.edges[chosen.start : chosen.stop + 1], counts=self.counts[chosen])

    @property
    def whole(self) -> "Bands":
        """All the bands of these data."""
        return _bands(self.masks)

    @property
    def _among_all(self) -> slice:
        return slice(*np.searchsorted(self.whole.edges, self.edges[[0, -1]]))


def bands_for(masks: Sequence[Bools]) -> Bands:
    """The bands of segments that are observed where their masks are true."""
    return _bands(tuple(mask.tobytes() for mask in masks))


@lru_cache(8)
def _bands(masks: tuple[bytes, ...]) -> Bands:
    length = fft.next_fast_len(sum(map(len, masks)))
    edges = _edges(length, max(map(len, masks)))
    return Bands(masks, length, edges, 2 * np.diff(edges) * sum(mask.count(1) for mask in masks) / length)


@lru_cache(8)
def _table(masks: tuple[bytes, ...], aliased: bool) -> SpectrumTable:
    covariance, lowest = (sampled_covariance, LOWEST) if aliased else (straight_covariance, LOWEST_STRAIGHT)
    return SpectrumTable.of(lambda hurst: _averaged(covariance(hurst, max(map(len, masks))), masks), lowest)


@lru_cache(8)
def _noise(masks: tuple[bytes, ...]) -> Floats:
    return _averaged(np.pad([2.0, -1.0], (0, max(map(len, masks)))), masks)


def _averaged(covariance: Floats, masks: tuple[bytes, ...]) -> Floats:
    bands = _bands(masks)
    expected = expected_periodogram(covariance, [np.frombuffer(mask, bool) for mask in masks], bands.length)
    return np.add.reduceat(expected[: bands.edges[-1]], bands.edges[:-1]) / np.diff(bands.edges)


def _edges(length: int, longest: int) -> Ints:
    """Three to an octave, and more where it has so many frequencies that the slope within a band would show.

    Periods beyond the longest segment hold only leakage. The highest frequency has half a coefficient, and is left out.
    """
    edges, top = [(length + 1) // 2], length / 2
    while top >= length / longest / 2:
        count = max(3, int(np.ceil((top / 2) ** 0.25 / 2)))
        edges += [int(top * 2 ** (-k / count)) + 1 for k in range(1, count + 1)]
        top /= 2
    return np.unique(np.maximum(edges, max(1, round(length / longest))))


@dataclass(frozen=True, eq=False)
class Fourier:
    """`values[a, k]` is the transform of channel a at frequency `bands.edges[0] + k`. Its square is the periodogram."""

    values: Complexes
    bands: Bands

    @classmethod
    def of(cls, segments: Sequence[Floats]) -> "Fourier":
        """From independent segments of increments, each shaped (samples, channels). A row with a NaN is a gap."""
        masks = [np.asarray(np.isfinite(segment).all(axis=1)) for segment in segments]
        pairs = [(segment, mask) for segment, mask in zip(segments, masks, strict=True) if mask.sum() > 1]
        if (observed := sum(mask.sum() for _, mask in pairs)) <= 2 * FEWEST_FREQUENCIES:
            raise InputError(
                f"The data have {observed} usable increments, and a spectrum needs over {2 * FEWEST_FREQUENCIES}. "
                "Use more samples, or fewer missing values."
            )
        bands = bands_for([mask for _, mask in pairs])
        joined, start = np.zeros((segments[0].shape[1], bands.length)), 0
        for segment, mask in pairs:
            part = joined[:, start : start + len(mask)]
            np.copyto(part, segment.T, where=mask)
            np.subtract(part, part.sum(axis=1, keepdims=True) / mask.sum(), out=part, where=mask)
            start += len(mask)
        return cls(fft.rfft(joined)[:, bands.edges[0] : bands.edges[-1]] / np.sqrt(observed), bands)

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
        bands = self.bands.between(first, last)
        start, stop = bands.edges[[0, -1]] - self.bands.edges[0]
        return Fourier(self.values[:, start:stop], bands)

    def whitened(self, spectra: Floats) -> list[Floats]:
        """The parts, with each channel divided by the root of its spectrum."""
        return [part / np.sqrt(each)[:, None] for part, each in zip(self.parts, spectra, strict=True)]

    def sample(self) -> Floats:
        """Rows of real values from all frequencies, enough to whiten the channels."""
        m, count = self.values.shape
        return np.ascontiguousarray(self.values[:, :: 1 + count // max(_SAMPLE // m, 8 * m)]).view(float).T

    def straight(self) -> "Fourier":
        """To be fitted without aliasing."""
        return replace(self, bands=replace(self.bands, aliased=False))

    def detrended(self, degree: int) -> "Fourier":
        """Without the polynomial in time, the same in each segment, that fits these frequencies best."""
        masks = [np.frombuffer(mask, bool) for mask in self.bands.masks]
        powers = [np.linspace(-1, 1, len(mask))[:, None] ** np.arange(1, degree + 1) for mask in masks]
        trends = Fourier.of([np.where(mask[:, None], each, np.nan) for mask, each in zip(masks, powers, strict=True)])
        basis = trends.between(self.bands.octaves[-1], self.bands.octaves[0]).values.view(float)
        amplitudes = np.linalg.lstsq(basis.T, self.values.view(float).T)[0]
        return replace(self, values=self.values - (amplitudes.T @ basis).view(complex))

    def projected(self, matrix: Floats) -> "Fourier":
        """The transform of the channels `matrix @ y`."""
        return replace(self, values=(matrix @ self.values.view(float)).view(complex))
