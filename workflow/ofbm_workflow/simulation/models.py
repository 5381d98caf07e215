"""Data models that depart from fractional Brownian motion. Each starts from the path that `fbm` gives."""

import numpy as np

from ofbm_core import InputError, MultivariateFBM
from ofbm_core._types import Floats
from ofbm_core.errors import check_count

from ..methods import register


@register.model(seconds=0.0)
def fbm(fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator) -> Floats:
    """No departure: the reference in a sweep over models."""
    return fbm.sample(n_samples, rng=rng)


@register.model(seconds=0.0)
def trend(
    fbm: MultivariateFBM,
    n_samples: int,
    rng: np.random.Generator,
    *,
    size: float = 1.0,
    degree: int = 1,
    cycles: float = 0.0,
) -> Floats:
    """Add t^degree to every channel, or with `cycles` a sine, at `size` times that channel's standard deviation."""
    path, time = fbm.sample(n_samples, rng=rng), np.arange(1, n_samples + 1) / n_samples
    curve = np.sin(2 * np.pi * cycles * time) if cycles else time ** check_count("degree", degree, 0)
    return path + size * np.outer(curve, path.std(axis=0))


@register.model(seconds=0.0)
def outliers(
    fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator, *, rate: float = 0.001, size: float = 10.0
) -> Floats:
    """Move a share `rate` of each channel's samples up or down by `size` standard deviations of its increments."""
    if not 0 <= rate <= 1:
        raise InputError(f"rate is a share of the samples, from 0 to 1, not {rate:g}.")
    path = fbm.sample(n_samples, rng=rng)
    deviations = np.sqrt(np.diag(fbm.mixing @ fbm.correlation @ fbm.mixing.T))
    uniform = rng.uniform(-1, 1, path.shape)  # one draw, so that a higher rate keeps the outliers of a lower one
    return path + size * deviations * np.sign(uniform) * (np.abs(uniform) < rate)


@register.model(seconds=0.0)
def short_memory(
    fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator, *, phi: float = 0.5, sources: int = 0
) -> Floats:
    """Pass the increments of the first `sources` sources, or of all, through x(t) + phi · y(t − 1)."""
    from scipy.signal import lfilter  # slow to import

    if not -1 < phi < 1:
        raise InputError(f"phi must lie strictly between -1 and 1, not {phi:g}.")
    chosen = slice(check_count("sources", sources, 0, len(fbm.hurst)) or None)
    steps = np.linalg.solve(fbm.mixing, fbm.sample(n_samples, increments=True, rng=rng).T)
    steps[chosen] = lfilter([1], [1, -phi], steps[chosen])
    return np.cumsum(fbm.mixing @ steps, axis=1).T
