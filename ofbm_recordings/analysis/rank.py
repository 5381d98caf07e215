"""Find the channels that are combinations of others, exactly or up to the rounding of the stored values."""

import numpy as np

from ofbm_core._types import Floats

_ABOVE_ROUNDING = 3.0  # a combination with less than this many times its rounding variance holds no signal
_SAMPLE = 20_000
_UNIT_FACTORS = (1.0, 1e3, 1e6, 1e9, 1e12, 1e15)  # a reader may have turned µV into V, which hides the single precision


def dependent_channels(pooled: Floats, rounding: Floats) -> list[int]:
    """Channels to leave out so that the rest have full rank. Later channels go first.

    Rounding errors have the same variance at every octave, while a weak but real source grows with the scale.
    So the test is on the spectrum `pooled` over several octaves, in units of each channel's `rounding` variance.
    """
    variances = np.diag(pooled)
    # The bounds cover the arithmetic's own precision, and channels that take only a few values.
    noise = np.sqrt(np.clip(rounding, 1e-12 * variances, 1e-2 * variances))
    pooled = pooled / np.outer(noise, noise)
    values, vectors = np.linalg.eigh(pooled)
    empty = vectors[:, values < _ABOVE_ROUNDING] * (np.sqrt(variances) / noise)[:, None]
    empty = np.linalg.qr(empty)[0]
    dependent = []
    for _ in range(empty.shape[1]):
        weights = np.linalg.norm(empty, axis=1)
        dependent.append(k := int(np.flatnonzero(weights >= 0.4 * weights.max())[-1]))
        empty -= np.outer(empty @ empty[k], empty[k]) / weights[k] ** 2
    return sorted(dependent)


def rounding_variance(channel: Floats, log: bool) -> float:
    return float(np.mean(rounding_steps(channel, log) ** 2) / 12)


def rounding_steps(channel: Floats, log: bool = False) -> Floats:
    """At some of its values, if they were stored as counts, with fixed decimals or digits, or in single precision."""
    values = channel[:: max(1, len(channel) // _SAMPLE)]
    values = np.unique(values[np.isfinite(values) & (values > 0 if log else values != 0)])
    if len(values) < 3:
        return np.zeros(1)
    size = np.abs(values)
    steps = np.maximum(4 * np.spacing(size), _lattice_step(values))
    for factor in _UNIT_FACTORS if size.max() < 1e20 else ():
        single = (size * factor).astype(np.float32)
        if np.allclose(single, size * factor, rtol=1e-12, atol=0):
            steps = np.maximum(steps, np.spacing(single).astype(float) / factor)
            break
    decade = 10.0 ** np.floor(np.log10(size))
    for unit in (decade, decade.max()):  # significant digits, then decimals
        for digits in range(12):
            scaled = values / unit * 10.0**digits
            if (np.abs(scaled - np.rint(scaled)) < 1e-3).all():
                steps = np.maximum(steps, unit / 10.0**digits)
                break
    return steps / size if log else steps


def _lattice_step(values: Floats) -> float:
    """The step of an instrument's counts, whatever gain and offset they were given; 0 if there is none."""
    gaps = np.diff(values)
    multiples = gaps / gaps.min()
    near = multiples[multiples < 20]
    on_lattice = len(near) > len(gaps) / 2 and (np.abs(near - np.rint(near)) < 0.05).all()
    return float(gaps.min()) if on_lattice else 0.0
