"""Find the channels that are combinations of others, exactly or up to the rounding of the stored values."""

import numpy as np

from ofbm_core._types import Floats

_ABOVE_ROUNDING = 3.0  # a combination with less than this many times its rounding variance holds no signal
# As shares of a channel's variance: the precision of the arithmetic, and the most for a channel with only a few values.
_LEAST_ROUNDING, _MOST_ROUNDING = 1e-12, 1e-2
_TAKES_PART = 0.4  # a channel's weight in an empty combination, relative to the largest; the rest then stay well apart
_VALUES_JUDGED = 20_000
_ARITHMETIC = 4  # in units of the last place, which a few operations in double precision may cost
_UNIT_FACTORS = (1.0, 1e3, 1e6, 1e9, 1e12, 1e15)  # a reader may have turned µV into V, which hides the single precision
_LARGEST_SINGLE = 1e20  # times the largest of those factors, this still fits in single precision
_MOST_DIGITS = 12  # beyond them, the arithmetic's own errors would hide a rounding
_NEARLY_WHOLE = 1e-3
# Counts are recognised from neighbouring values that lie up to 20 counts apart, each within 5% of a whole count.
_MOST_COUNTS_APART, _NEARLY_A_COUNT = 20, 0.05


def dependent_channels(pooled: Floats, rounding: Floats) -> list[int]:
    """Return channels to leave out so that the rest have full rank. Later channels go first.

    Rounding errors have the same variance at every octave, while a weak but real source grows with the scale.
    So the test is on the spectrum `pooled` over several octaves, in units of each channel's `rounding` variance.
    """
    variances = np.diag(pooled)
    noise = np.sqrt(np.clip(rounding, _LEAST_ROUNDING * variances, _MOST_ROUNDING * variances))
    powers, combinations = np.linalg.eigh(pooled / np.outer(noise, noise))
    # The combinations without a signal, as an orthonormal basis in units of the channels' deviations.
    empty = combinations[:, powers < _ABOVE_ROUNDING] * (np.sqrt(variances) / noise)[:, None]
    empty = np.linalg.qr(empty).Q
    dependent = []
    for _ in range(empty.shape[1]):
        weights = np.linalg.norm(empty, axis=1)
        channel = int(np.flatnonzero(weights >= _TAKES_PART * weights.max()).max())
        dependent.append(channel)
        empty -= np.outer(empty @ empty[channel], empty[channel]) / weights[channel] ** 2  # those that do without it
    return sorted(dependent)


def rounding_variance(channel: Floats, log: bool) -> float:
    """Return the variance of a channel's rounding errors, which are uniform over one step."""
    return float(np.mean(rounding_steps(channel, log) ** 2) / 12)


def rounding_steps(channel: Floats, log: bool = False) -> Floats:
    """Return the rounding step at some of a channel's values: the coarsest that any way of storing them explains."""
    values = channel[:: max(1, len(channel) // _VALUES_JUDGED)]
    values = values[np.isfinite(values)]
    values = np.unique(values[values > 0] if log else values[values != 0])
    if len(values) < 3:  # any two values lie on a lattice
        return np.zeros(1)
    sizes = np.abs(values)
    decades = 10.0 ** np.floor(np.log10(sizes))
    steps = _ARITHMETIC * np.spacing(sizes)
    steps = np.maximum(steps, _lattice_step(values))
    steps = np.maximum(steps, _single_precision_steps(sizes))
    steps = np.maximum(steps, _decimal_steps(values, decades))  # a fixed number of significant digits
    steps = np.maximum(steps, _decimal_steps(values, decades.max()))  # a fixed number of decimals
    return steps / sizes if log else steps


def _lattice_step(values: Floats) -> float:
    """Return the step of an instrument's counts, whatever gain and offset they were given, or 0 if there is none."""
    distances = np.diff(values)
    counts = distances / distances.min()
    near = counts[counts < _MOST_COUNTS_APART]
    is_lattice = len(near) > len(distances) / 2 and (np.abs(near - np.rint(near)) < _NEARLY_A_COUNT).all()
    return float(distances.min()) if is_lattice else 0.0


def _single_precision_steps(sizes: Floats) -> Floats | float:
    if sizes.max() >= _LARGEST_SINGLE:
        return 0.0
    for factor in _UNIT_FACTORS:
        single = (sizes * factor).astype(np.float32)
        if np.allclose(single, sizes * factor, rtol=1e-12, atol=0):
            return np.spacing(single).astype(float) / factor
    return 0.0


def _decimal_steps(values: Floats, unit: Floats | float) -> Floats | float:
    """Return the largest of `unit`, a tenth of it and so on, of which every value is a multiple, or else 0."""
    for digits in range(_MOST_DIGITS):
        multiples = values / unit * 10.0**digits
        if (np.abs(multiples - np.rint(multiples)) < _NEARLY_WHOLE).all():
            return unit / 10.0**digits
    return 0.0
