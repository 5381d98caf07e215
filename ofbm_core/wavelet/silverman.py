"""Count the modes of the estimates by Silverman's critical-bandwidth test."""

import warnings

import numpy as np

from .._types import Bools, Floats, Ints, Seed
from ..errors import ReliabilityWarning, check_alpha, check_count, checked_rng
from ..limits import MAX_RESAMPLES, MIN_RESAMPLES
from .clustering import Clustering, grouped
from .equality import check_spread, estimates_of
from .estimators import HurstFit

_STEPS_PER_BANDWIDTH = 12
_MIN_GRID, _MAX_GRID = 64, 2048
_BISECTIONS = 20  # which give the bandwidth to a millionth of the range
_LARGEST_ALPHA = 0.5
_CHUNK_VALUES = 512  # each is compared with the whole grid


def silverman_clustering(fit: HurstFit, *, alpha: float = 0.05, n_resamples: int = 500, rng: Seed = 0) -> Clustering:
    """Make a group of each mode of the estimates' density, as counted by Silverman's critical-bandwidth test.

    Args:
        fit: The result of `estimate_hurst`. Its bootstrap is not used.
        alpha: The level of the tests, at most 0.5.
        n_resamples: The number of smoothed samples behind each p-value.
        rng: A seed or a NumPy generator for those samples.

    Returns:
        The groups. Their `pvalues[k − 1]` tests "at most k modes", and the first above `alpha` gives the count.

    References:
        None of the five papers has this method. Their authors' toolbox has it as `SilvermanModeEstim`.

    Examples:
        >>> import ofbm_core as ofbm
        >>> y = ofbm.MultivariateFBM([0.4] * 8 + [0.8] * 8).sample(2**15, rng=0)
        >>> fit = ofbm.estimate_hurst(y, octaves=(5, 8), rng=0)
        >>> ofbm.silverman_clustering(fit).n_clusters
        2
    """
    check_alpha(alpha)
    pvalues = silverman_pvalues(estimates_of(fit), n_resamples, rng)
    if alpha < 1 / (n_resamples + 1):
        message = f"{n_resamples} resamples can never reject at alpha={alpha:g}. Use at least {1 / alpha:.0f}."
        warnings.warn(message, ReliabilityWarning, stacklevel=2)
    return grouped(fit.hurst, silverman_labels(fit.hurst, pvalues, alpha), pvalues)


def silverman_pvalues(values: Floats, n_resamples: int, rng: Seed) -> Floats:
    """Return p-values for k = 1, 2, … modes, up to the first that no allowed α rejects."""
    check_count("n_resamples", n_resamples, MIN_RESAMPLES, MAX_RESAMPLES)
    check_spread(np.atleast_1d(values.var()))
    generator = checked_rng(rng)
    centred = values - values.mean()
    pvalues: list[float] = []
    for k in range(1, len(np.unique(values))):
        bandwidth = critical_bandwidth(values, k)
        shape = (n_resamples, len(values))
        smoothed = generator.choice(centred, shape) + bandwidth * generator.standard_normal(shape)
        smoothed /= np.sqrt(1 + bandwidth**2 / values.var())
        chunks = np.array_split(smoothed, min(n_resamples, 1 + smoothed.size // _CHUNK_VALUES))
        exceeding = 0
        for chunk in chunks:
            _, turns = _turns(chunk, bandwidth)
            n_modes = 1 + turns.sum(axis=1)
            exceeding += np.sum(n_modes > k)
        pvalues.append((exceeding + 1) / (n_resamples + 1))
        if pvalues[-1] > _LARGEST_ALPHA:
            break
    return np.array(pvalues)


def silverman_labels(values: Floats, pvalues: Floats, alpha: float) -> Ints:
    check_alpha(alpha)
    kept = np.flatnonzero(pvalues > alpha)
    if not kept.size:
        return np.unique(values, return_inverse=True)[1]
    if kept[0] == 0:
        return np.zeros(len(values), dtype=int)
    return np.searchsorted(_antimodes(values, critical_bandwidth(values, int(kept[0]) + 1)), values)


def critical_bandwidth(values: Floats, n_modes: int) -> float:
    """Return the least bandwidth at which the Gaussian kernel density has at most `n_modes` modes."""
    low = 0.0
    high = float(np.ptp(values))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if len(_antimodes(values, middle)) >= n_modes:
            low = middle
        else:
            high = middle
    return high


def _antimodes(values: Floats, bandwidth: float) -> Floats:
    grid, turns = _turns(values[None], bandwidth)
    return ((grid[0, :-1] + grid[0, 1:]) / 2)[turns[0]]


def _turns(samples: Floats, bandwidth: float) -> tuple[Floats, Bools]:
    """Return a grid for each row of `samples`, and the steps in which its kernel density turns to rising."""
    size = int(np.clip(_STEPS_PER_BANDWIDTH * np.ptp(samples, axis=1).max() / bandwidth, _MIN_GRID, _MAX_GRID))
    grid = np.linspace(samples.min(axis=1), samples.max(axis=1), size, axis=1)
    distances = (samples.T[:, :, None] - grid) / bandwidth
    squares = distances**2
    # Relative to the nearest point's kernel, so that the slope's sign survives in wide gaps.
    rising = (distances * np.exp((squares.min(axis=0) - squares) / 2)).sum(axis=0) > 0
    rising[:, 0] = True
    rising[:, -1] = False
    return grid, ~rising[:, :-1] & rising[:, 1:]
