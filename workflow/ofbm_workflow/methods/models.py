"""Data models that depart from fractional Brownian motion. Each starts from the path that `fbm` gives."""

import copy

import numpy as np
import scipy

from ofbm_core import InputError, MultivariateFBM
from ofbm_core._types import Floats
from ofbm_core.errors import check_count

from .seam import provide

_FILTER_SPAN = 20  # kept samples that the low-pass filter covers, as in `scipy.signal.decimate`


@provide.model(seconds=0.0)
def fbm(fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator) -> Floats:
    """Depart in nothing, as the reference in a sweep over models."""
    return fbm.sample(n_samples, rng=rng)


@provide.model(seconds=0.0)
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
    path = fbm.sample(n_samples, rng=rng)
    time = np.arange(1, n_samples + 1) / n_samples
    curve = np.sin(2 * np.pi * cycles * time) if cycles else time ** check_count("degree", degree, 0)
    return path + size * np.outer(curve, path.std(axis=0))


@provide.model(seconds=0.0)
def outliers(
    fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator, *, rate: float = 0.001, size: float = 10.0
) -> Floats:
    """Move a share `rate` of each channel's samples up or down by `size` standard deviations of its increments."""
    if not 0 <= rate <= 1:
        raise InputError(f"rate is a share of the samples, from 0 to 1, not {rate:g}.")
    path = fbm.sample(n_samples, rng=rng)
    uniform = rng.uniform(-1, 1, path.shape)  # one draw, so that a higher rate keeps the outliers of a lower one
    return path + size * _deviations(fbm) * np.sign(uniform) * (np.abs(uniform) < rate)


@provide.model(seconds=0.0)
def short_memory(
    fbm: MultivariateFBM,
    n_samples: int,
    rng: np.random.Generator,
    *,
    phi: float = 0.5,
    sources: int = 0,
    phi2: float = 0.0,
) -> Floats:
    """Pass the increments of the first `sources` sources, or of all, through an autoregressive filter.

    It gives y(t) = x(t) + phi · y(t − 1) + phi2 · y(t − 2).
    """
    from scipy.signal import lfilter  # slow to import

    if not (abs(phi) < 1 - phi2 and phi2 > -1):
        raise InputError(
            f"phi must lie strictly between -1 and 1, not {phi:g}."
            if not phi2
            else f"The filter is unstable: phi2 must exceed -1, and |phi| must be below 1 - phi2 = {1 - phi2:g}."
        )
    chosen = _first("sources", sources, fbm)
    steps = np.linalg.solve(fbm.mixing, fbm.sample(n_samples, increments=True, rng=rng).T)
    steps[chosen] = lfilter([1], [1, -phi, -phi2] if phi2 else [1, -phi], steps[chosen])
    return np.cumsum(fbm.mixing @ steps, axis=1).T


@provide.model(seconds=0.0)
def arfima(fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator) -> Floats:
    """Make each source's increments ARFIMA(0, d, 0) with d = H − 1/2: the causal filter (1 − L)^(−d) of white noise.

    The noises have the sources' correlation. Sources with unlike d then have the phase (π − λ)(d₁ − d₂) / 2.
    """
    from scipy.signal import fftconvolve  # slow to import

    if fbm.asymmetry.any():
        raise InputError("`arfima` has a phase of its own, so it takes no `asymmetry`. Remove that.")
    orders = fbm.hurst - 0.5
    white = copy.copy(fbm)  # which keeps the scenario's innovations
    vars(white)["hurst"] = np.full_like(orders, 0.5)
    noise = np.linalg.solve(fbm.mixing, white.sample(2 * n_samples, increments=True, rng=rng).T).T
    lags = np.arange(1.0, 2 * n_samples)[:, None]
    weights = np.vstack([np.ones_like(orders), np.cumprod((lags - 1 + orders) / lags, axis=0)])
    steps = fftconvolve(weights, noise, axes=0)[n_samples : 2 * n_samples]
    steps += _remote_past(orders, fbm.correlation, lags[-n_samples:], rng)
    return np.cumsum(steps @ fbm.mixing.T, axis=0)


def _remote_past(orders: Floats, correlation: Floats, lags: Floats, rng: np.random.Generator) -> Floats:
    """Draw what the noise beyond these lags adds, which long memory never forgets.

    Its weights are k^(d − 1) / Γ(d), and vary so slowly that one Gaussian number for each source stands for all of it.
    """
    covariance = correlation / (1 - np.add.outer(orders, orders))
    drawn = rng.multivariate_normal(np.zeros(len(orders)), covariance, method="eigh")
    return drawn * scipy.special.rgamma(orders) * (lags + 0.5) ** (orders - 0.5)


@provide.model(seconds=0.0)
def moving_average(fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator, *, theta: float = 0.4) -> Floats:
    """Add `theta` times the one before to every increment, which is an MA(1) filter."""
    steps = fbm.sample(n_samples + 1, increments=True, rng=rng)
    return np.cumsum(steps[1:] + theta * steps[:-1], axis=0)


@provide.model(seconds=0.0)
def averaged(fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator, *, factor: int = 4) -> Floats:
    """Draw `factor` times as many samples, and keep the mean of each block of so many, as a daily mean does."""
    path = fbm.sample(n_samples * check_count("factor", factor, 2, 64), rng=rng)
    return path.reshape(n_samples, factor, -1).mean(axis=1)


@provide.model(seconds=0.0)
def sensor_noise(
    fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator, *, size: float = 1.0, channels: int = 1
) -> Floats:
    """Add white noise to the first `channels` channels, or to all, at `size` deviations of their increments."""
    path = fbm.sample(n_samples, rng=rng)
    chosen = _first("channels", channels, fbm)
    path[:, chosen] += (size * _deviations(fbm) * rng.standard_normal(path.shape))[:, chosen]
    return path


@provide.model(seconds=0.0)
def smoothing(
    fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator, *, width: int = 4, channels: int = 1
) -> Floats:
    """Replace each sample of the first `channels` channels, or of all, by the mean of the last `width` ones."""
    from scipy.signal import lfilter  # slow to import

    path = fbm.sample(n_samples, rng=rng)
    chosen = _first("channels", channels, fbm)
    path[:, chosen] = lfilter(np.ones(check_count("width", width, 1, n_samples)), width, path[:, chosen], axis=0)
    return path


@provide.model(seconds=0.0)
def filtered(fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator, *, factor: int = 4) -> Floats:
    """Draw `factor` times as many samples, and decimate them through a low-pass filter, as a digitiser does."""
    from scipy.signal import firwin, upfirdn  # slow to import

    taps = firwin(_FILTER_SPAN * check_count("factor", factor, 2, 64) + 1, 1 / factor)
    path = fbm.sample((n_samples + _FILTER_SPAN) * factor, rng=rng)
    return upfirdn(taps, path, down=factor, axis=0)[_FILTER_SPAN : _FILTER_SPAN + n_samples]  # once the filter is full


@provide.model(seconds=0.0)
def oscillation(
    fbm: MultivariateFBM,
    n_samples: int,
    rng: np.random.Generator,
    *,
    size: float = 1.0,
    period: float = 20.0,
    channels: int = 1,
) -> Floats:
    """Add a sine to the first `channels` channels, or to all. Its height is `size` deviations of their increments."""
    if not period > 2:
        raise InputError(f"period is in samples, and must exceed 2, not {period:g}.")
    path = fbm.sample(n_samples, rng=rng)
    chosen = _first("channels", channels, fbm)
    wave = np.sin(2 * np.pi * (np.arange(n_samples) / period + rng.uniform()))
    path[:, chosen] += size * np.outer(wave, _deviations(fbm)[chosen])
    return path


@provide.model(seconds=0.0)
def exponent_change(
    fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator, *, size: float = 0.2, sources: int = 0
) -> Floats:
    """Half-way, raise the exponent of the first `sources` sources, or of all, by `size`."""
    hurst = fbm.hurst.copy()
    half = n_samples // 2
    hurst[_first("sources", sources, fbm)] += size
    changed = MultivariateFBM(hurst, fbm.correlation, fbm.mixing, fbm.asymmetry)
    later = changed.sample(n_samples - half, increments=True, rng=rng)
    return np.vstack([fbm.sample(half, increments=True, rng=rng), later]).cumsum(axis=0)


@provide.model(seconds=0.0)
def level_shifts(
    fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator, *, count: int = 8, size: float = 0.5
) -> Floats:
    """Shift the mean of each channel's increments `count` times, by Gaussian amounts of `size` of their deviations."""
    steps = fbm.sample(n_samples, increments=True, rng=rng)
    shifts = np.zeros_like(steps)
    times = rng.integers(n_samples, size=(check_count("count", count, 1, n_samples), steps.shape[1]))
    np.put_along_axis(shifts, times, size * _deviations(fbm) * rng.standard_normal(times.shape), axis=0)
    return np.cumsum(steps + shifts.cumsum(axis=0), axis=0)


@provide.model(seconds=0.0)
def power_law(fbm: MultivariateFBM, n_samples: int, rng: np.random.Generator) -> Floats:
    """Give each source's path the plain spectrum λ^(−2H − 1), without aliasing. As H nears 0, that is 1/f noise.

    The sources' coherence is their correlation. They are drawn four times too long, since the transform is circular.
    """
    white = rng.multivariate_normal(np.zeros(len(fbm.hurst)), fbm.correlation, 4 * n_samples, method="eigh")
    frequencies = 2 * np.pi * np.fft.rfftfreq(len(white))
    gains = np.zeros((len(frequencies), len(fbm.hurst)))
    gains[1:] = frequencies[1:, None] ** (-fbm.hurst - 1 / 2)
    sources = np.fft.irfft(gains * np.fft.rfft(white, axis=0), axis=0)
    return sources[:n_samples] @ fbm.mixing.T


def _first(name: str, count: int, fbm: MultivariateFBM) -> slice:
    """Return the first so many sources or channels. 0 stands for all."""
    return slice(check_count(name, count, 0, len(fbm.hurst)) or None)


def _deviations(fbm: MultivariateFBM) -> Floats:
    """Return the standard deviation of each channel's increments."""
    return np.sqrt(np.diag(fbm.mixing @ fbm.correlation @ fbm.mixing.T))
