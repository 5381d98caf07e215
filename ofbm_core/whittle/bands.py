"""The Fourier transform of the increments, and the bands of frequencies over which their periodogram is averaged."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import pairwise

import numpy as np
from scipy import fft

from .._types import Bools, Complexes, Floats, Ints
from ..errors import InputError
from .spectra import SpectrumTable, expected_periodogram, sampled_covariance

FEWEST_FREQUENCIES = 24


@dataclass(frozen=True, eq=False)
class Bands:
    """Band b holds the Fourier frequencies from number `edges[b]` up to `edges[b + 1]`, which it leaves out."""

    length: int  # of the transform
    edges: Ints
    counts: Floats  # n_b: twice the frequencies, less the share of the gaps
    table: SpectrumTable  # what one source gives
    noise: Floats  # what white noise on the path gives

    @property
    def octaves(self) -> Ints:
        """Octave j holds the periods from 2^j to 2^(j + 1) samples."""
        return np.log2(self.length / (self.edges[1:] - 1)).astype(int)

    @cached_property
    def frequencies(self) -> Floats:
        """Each band's centre, in radians per sample."""
        return np.pi * (self.edges[:-1] + self.edges[1:] - 1) / self.length

    @cached_property
    def shares(self) -> Floats:
        return self.counts / self.counts.sum()

    def between(self, first: int, last: int) -> "Bands":
        chosen = np.flatnonzero((self.octaves >= first) & (self.octaves <= last))
        if np.diff(self.edges)[chosen].sum() < FEWEST_FREQUENCIES:
            raise InputError(
                f"Octaves {first} to {last} hold fewer than {FEWEST_FREQUENCIES} frequencies of these data. "
                "Use finer octaves, or more samples."
            )
        table = SpectrumTable(self.table.coefficients[chosen])
        return Bands(
            self.length, self.edges[chosen[0] : chosen[-1] + 2], self.counts[chosen], table, self.noise[chosen]
        )


def bands_for(masks: Sequence[Bools]) -> Bands:
    """The bands of segments that are observed where their masks are true."""
    return _bands(tuple(mask.tobytes() for mask in masks))


@lru_cache(4)
def _bands(stored: tuple[bytes, ...]) -> Bands:
    masks = [np.frombuffer(mask, bool) for mask in stored]
    length, longest = fft.next_fast_len(sum(map(len, masks))), max(map(len, masks))
    edges = _edges(length, longest)

    def averaged(covariance: Floats) -> Floats:
        return np.add.reduceat(expected_periodogram(covariance, masks, length)[: edges[-1]], edges[:-1]) / np.diff(
            edges
        )

    counts = 2 * np.diff(edges) * sum(mask.sum() for mask in masks) / length
    table = SpectrumTable.of(lambda hurst: averaged(sampled_covariance(hurst, longest)))
    return Bands(length, edges, counts, table, averaged(np.pad([2.0, -1.0], (0, longest))))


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
                "Use more samples, or fewer gaps."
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

    def projected(self, matrix: Floats) -> "Fourier":
        """The transform of the channels `matrix @ y`."""
        return replace(self, values=(matrix @ self.values.view(float)).view(complex))
