"""Find how many sources stand above the sensors' white noise, and project the channels on them.

White noise has the same power at all periods, and a source has more at the long ones. So each mixture of the channels
has a *ratio* of its power at long periods to that in the finest octave. The extremes of that ratio are the generalised
eigenvalues of two spectral matrices. Under noise alone they end at the edge of Wachter's law (1980), whatever the
noise's covariance. **The sources are the eigenvalues beyond that edge.**

A weak source shows best at the longest periods, and many rough ones need many frequencies. So the long periods start
at each octave in turn, and the start that shows most sources is taken.

A mixing of as many sources as channels often hides a few of them. So channels that are few enough to be counted stay as
they are, unless a quarter of their mixtures, and at least two, hold only noise.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import fft, linalg

from ofbm_core._types import Floats
from ofbm_core.series import singular

from ..partitions import MAX_CLUSTERED
from .bands import find_runs
from .spectra import sampled_spectrum, variance_scale

NO_SOURCE = "No source stands above white noise."
ROUGHEST = 0.2  # the exponent for which the weakest source is stated; a smoother one is found more easily
_TRACY_WIDOM = 3.27  # the largest eigenvalue of noise exceeds so many of its scales once in 1,000
_SURELY_FOUND = 1.5  # times the size that just reaches the edge; in simulations it was found nine times in ten or more
_NOISY_SHARE, _FEWEST_NOISY = 1 / 4, 2
_FEWEST_COARSE = 8  # values
_FEWEST_FINE = 256  # values, and twice the channels, which a finest octave that the user chose must hold
_TREND_DEGREE = 2  # of the path
_SHORTEST_RUN = 5  # samples
_NOISE_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Reduction:
    """A few series that hold all the sources of M channels."""

    projection: Floats  # (sources, M): turns the channels into those series
    loadings: Floats  # (M, sources): how the series enter the channels
    noise: Floats  # (M,) each channel's variance of white noise


@dataclass(frozen=True, eq=False)
class SourceSearch:
    """The sources that stand above the noise of M channels. Data that are too short for a search count as M."""

    n_sources: int
    ratios: Floats = field(default_factory=lambda: np.empty(0))  # (M,) in descending order
    edges: Floats = field(default_factory=lambda: np.empty(0))  # what noise would hardly exceed, at each place
    period: float = np.inf  # in samples, from which on the periods count as long
    weakest: float | None = None  # the increments of a source that would be found, over a typical sensor's noise
    reduction: Reduction | None = None  # if there are some sources, and fewer than M

    def before_averaging(self, size: int) -> "SourceSearch":
        """Return this search in terms of the samples, if it was made on their means over blocks of this size."""
        weakest = self.weakest and self.weakest / size ** (ROUGHEST + 1 / 2)
        reduction = self.reduction and replace(self.reduction, noise=self.reduction.noise * size)
        return replace(self, period=self.period * size, weakest=weakest, reduction=reduction)


@dataclass(frozen=True, eq=False)
class _Trial:
    """The ratios for one start of the long periods."""

    n_values: int
    coarse: Floats  # their mean spectral matrix
    ratios: Floats
    edges: Floats

    @property
    def n_sources(self) -> int:
        return int(np.argmin([*(self.ratios > self.edges), False]))

    @property
    def merit(self) -> tuple[int, float]:
        """The number of sources, and then how far the last of them stands out."""
        last = max(self.n_sources - 1, 0)
        return self.n_sources, self.ratios[last] / self.edges[last]


def find_sources(segments: Sequence[Floats], finest: int = 1) -> SourceSearch:
    """Search segments of increments, each shaped (samples, channels). The noise is measured in the octave `finest`."""
    m = segments[0].shape[1]
    periods, values = _transform_paths(segments)
    while finest > 1 and np.sum(periods.astype(int) >> finest == 1) < max(_FEWEST_FINE, 2 * m):
        finest -= 1
    n_coarse = np.count_nonzero(periods >= 2 ** (finest + 1))
    in_finest = slice(n_coarse, np.count_nonzero(periods >= 2**finest))
    n_fine = len(periods[in_finest])
    if n_fine < 2 * m or n_coarse < 2 * _FEWEST_COARSE:
        return SourceSearch(m)

    # Whiten before squaring, so that a badly conditioned mixing costs half as many digits.
    root = _find_root(values[in_finest])
    trials = []
    total = np.zeros((m, m))
    start, stop = 0, _FEWEST_COARSE
    while stop <= n_coarse:
        whitened = linalg.solve_triangular(root, values[start:stop].T, trans="T")
        total += whitened @ whitened.T
        coarse = total / stop
        ratios = np.linalg.eigvalsh(coarse)[::-1].astype(float)
        trials.append(_Trial(stop, coarse, ratios, _find_edges(m, stop, n_fine)))
        if trials[-1].n_sources == m:
            break
        start, stop = stop, 2 * stop

    best = max(trials, key=lambda trial: trial.merit)
    n_sources = best.n_sources
    period = periods[best.n_values - 1]
    n_needed = max(_NOISY_SHARE * m, _FEWEST_NOISY) if m <= MAX_CLUSTERED else 1
    if m - n_sources < n_needed:
        return SourceSearch(m, best.ratios, best.edges, period)
    weakest = min(_find_weakest(trial, n_sources, periods, in_finest) for trial in trials)
    reduction = _reduce(root.T @ root, root.T @ best.coarse @ root, n_sources) if n_sources else None
    return SourceSearch(n_sources, best.ratios, best.edges, period, weakest, reduction)


def _transform_paths(segments: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Return the periods in descending order, and the (periods, channels) cosine transforms of all unbroken runs.

    Under that transform white noise stays exactly white, and the ends of a run do not leak. Each run loses its trend.
    """
    periods = [np.empty(0)]
    values = [np.empty((0, segments[0].shape[1]))]
    for segment in segments:
        for start, stop in find_runs(np.all(np.isfinite(segment), axis=1)):
            length = stop - start + 1
            if length < _SHORTEST_RUN:
                continue
            path = np.zeros((segment.shape[1], length))
            np.cumsum(segment[start:stop].T, axis=1, out=path[:, 1:])
            waves = fft.dct(path, norm="ortho", overwrite_x=True)
            polynomials = np.linalg.qr(np.vander(np.linspace(-1, 1, length), _TREND_DEGREE + 1)).Q
            trends = fft.dct(polynomials.T, norm="ortho")
            for channel in waves:
                channel -= trends @ channel @ trends
            kept = np.arange(_TREND_DEGREE + 1, length)  # the longer waves are nearly the trends
            values.append(waves.T[kept[0] :])
            periods.append(2 * length / kept)
    joined = np.concatenate(periods)
    order = np.argsort(-joined, kind="stable")
    return joined[order], np.concatenate(values)[order]


def _find_root(values: Floats) -> Floats:
    """Return the upper triangular R for which RᵀR is the covariance of these rows."""
    root = np.linalg.qr(values, mode="r") / np.sqrt(len(values))
    if not root.diagonal().all():
        raise singular("spectrum")
    return root


def _find_edges(m: int, n_coarse: int, n_fine: int) -> Floats:
    """Return the edge for each ratio in turn, given that the larger ones are sources. This is Johnstone's (2008)."""
    n_earlier = np.arange(min(m, n_coarse))
    n_series = m - n_earlier
    n_left = n_coarse - n_earlier
    n_all = n_left + n_fine - 1
    dimensions = np.sort([n_series, n_left], axis=0)
    lesser, greater = 2 * np.arcsin(np.sqrt((dimensions - 1 / 2) / n_all))
    centres = 2 * np.log(np.tan((lesser + greater) / 2))
    scales = np.cbrt(16 / (n_all * np.sin(lesser + greater)) ** 2 / (np.sin(lesser) * np.sin(greater)))
    edges = np.full(m, np.inf)  # beyond the rank of so few values, nothing can be found
    edges[n_earlier] = np.exp(centres + _TRACY_WIDOM * scales) * n_fine / n_coarse
    return edges


def _find_weakest(trial: _Trial, n_sources: int, periods: Floats, in_finest: slice) -> float:
    """Return the size of a further source whose own power would surely lift its ratio beyond the edge."""
    m = len(trial.ratios)
    edge = trial.edges[n_sources]
    frequencies = 2 * np.pi / np.array([periods[trial.n_values // 2], np.median(periods[in_finest])])
    of_steps = sampled_spectrum(np.array(ROUGHEST), frequencies) * variance_scale(ROUGHEST)
    coarse, fine = of_steps / (4 * np.sin(frequencies / 2) ** 2)
    if coarse <= edge * fine:
        return np.inf
    return _SURELY_FOUND * float(np.sqrt((edge - 1) / (coarse - edge * fine) / (m - n_sources)))


def _reduce(fine: Floats, coarse: Floats, n_sources: int) -> Reduction:
    """Return the leading principal components at the long periods, once each channel is divided by its noise.

    That noise is what the components leave of the finest octave, so the two are found in turns.
    """
    m = len(fine)
    noise = fine.diagonal()
    for _ in range(_NOISE_ROUNDS):
        deviations = np.sqrt(noise)
        units = np.outer(deviations, deviations)
        axes = np.linalg.eigh(coarse / units).eigenvectors[:, m - n_sources :]
        rest = np.eye(m) - axes @ axes.T
        noise = noise * np.vecdot(rest @ (fine / units), rest) / rest.diagonal()
    return Reduction(axes.T / deviations, axes * deviations[:, None], noise)
