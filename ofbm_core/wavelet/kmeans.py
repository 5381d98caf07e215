"""Run k-means on many small sets of points at once.

scikit-learn takes milliseconds for each set, which a study of thousands of replicates cannot afford. The starts here
are those of its `KMeans(k, n_init=10, random_state=seed)`, so the two agree unless optima tie.
"""

from functools import lru_cache

import numpy as np

from .._types import Floats, Ints

_STARTS = 10
_MAX_STEPS = 300
_CHUNK_VALUES = 2**19
_TIE = 1e-12


def kmeans(points: Floats, k: int, seed: int) -> Ints:
    """Return labels (sets, n) for `points` (sets, n, dimensions): the best of ten runs from k-means++ starts."""
    step = max(1, _CHUNK_VALUES // (_STARTS * points.shape[1] * max(points.shape[1:])))
    return np.concatenate([_best_run(points[first : first + step], k, seed) for first in range(0, len(points), step)])


def _best_run(points: Floats, k: int, seed: int) -> Ints:
    points = points - points.mean(axis=1, keepdims=True)
    sets = np.arange(len(points))
    centres = points[sets[:, None, None], _starts(points, k, seed)]  # (sets, starts, k, dimensions)
    points = points[:, None]
    labels = np.empty(0, dtype=int)
    for _ in range(_MAX_STEPS):
        distances = _squared_distances(points, centres)
        previous = labels
        labels = distances.argmin(axis=-1)
        if np.array_equal(labels, previous):
            break
        members = labels[..., None, :] == np.arange(k)[:, None]
        sizes = members.sum(axis=-1, keepdims=True)
        centres = np.where(sizes, members @ points / np.maximum(sizes, 1), centres)
    inertia = distances.min(axis=-1).sum(axis=-1)  # (sets, starts)
    return labels[sets, _first_least(inertia)]


def _starts(points: Floats, k: int, seed: int) -> Ints:
    """Return the points (sets, starts, k) that are the first centres.

    Each next one is the best of a few candidates, drawn in proportion to their squared distance from a centre.
    """
    n = points.shape[1]
    first, trials = _uniforms(k, seed)
    between = _squared_distances(points, points)  # (sets, n, n)
    sets = np.arange(len(points))[:, None]
    chosen = np.empty((len(points), _STARTS, k), dtype=int)
    chosen[..., 0] = first * n
    nearest = between[sets, chosen[..., 0]]  # (sets, starts, n)
    for centre in range(1, k):
        mass = nearest.cumsum(axis=-1)
        drawn_mass = trials[:, centre - 1] * mass[..., -1:]  # (sets, starts, candidates)
        candidates = (mass[:, :, None, :-1] < drawn_mass[..., None]).sum(axis=-1)
        remaining = np.minimum(nearest[:, :, None], between[sets[..., None], candidates])
        best = sets, np.arange(_STARTS), _first_least(remaining.sum(axis=-1))
        chosen[..., centre] = candidates[best]
        nearest = remaining[best]
    return chosen


@lru_cache(maxsize=256)
def _uniforms(k: int, seed: int) -> tuple[Floats, Floats]:
    """Return the random numbers of each start: one for the first centre, and a few for each other one."""
    n_candidates = 2 + int(np.log(k))
    draws = np.random.RandomState(seed).random_sample((_STARTS, 1 + (k - 1) * n_candidates))
    return draws[:, 0], draws[:, 1:].reshape(_STARTS, k - 1, -1)


def _squared_distances(a: Floats, b: Floats) -> Floats:
    return np.maximum((a**2).sum(axis=-1)[..., None] - 2 * a @ b.mT + (b**2).sum(axis=-1)[..., None, :], 0)


def _first_least(values: Floats) -> Ints:
    """Ties go to the first, so that rounding errors, which differ between processors, decide nothing."""
    return (values <= values.min(axis=-1, keepdims=True) + _TIE).argmax(axis=-1)
