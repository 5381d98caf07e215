"""Find in one channel what a sensor or a program put there in place of a signal."""

from dataclasses import dataclass

import numpy as np

from ofbm_core._types import Bools, Floats, Ints

from .rank import rounding_steps

_SHORTEST_RUN = 16
_SHORTEST_RAIL = 8
_FAR_MORE = 20
_CODE_JUMP, _SPIKE_JUMP = 5, 10  # in standard deviations of the ordinary steps
_STANDS_OUT, _RIVALS = 5, 10  # a code ends five times as many jumps as the tenth commonest value
_SAMPLE = 100_000


@dataclass(frozen=True, eq=False)
class Jumps:
    code: float | None  # a value that the channel hardly ever reaches or leaves except by a jump
    spikes: Ints  # single samples far from both neighbours, other than the code


def jumps(channel: Floats) -> Jumps:
    steps = np.diff(channel)
    sample = steps[:: 1 + len(steps) // _SAMPLE]
    if len(moves := sample[np.isfinite(sample) & (sample != 0)]) < _SHORTEST_RUN:
        return Jumps(None, np.empty(0, int))
    sizes = np.abs(steps) / (np.quantile(np.abs(moves), 0.25) / 0.319)  # a quartile, since many steps may be jumps
    large, code = np.flatnonzero(sizes > _CODE_JUMP), None
    values, counts = np.unique(channel[np.concatenate([large, large + 1])], return_counts=True)
    # In a signal with steep flanks, such as a heartbeat, many values end a few jumps each.
    if len(values) and counts.max() >= _STANDS_OUT * (np.sort(counts)[-_RIVALS] if len(counts) >= _RIVALS else 1):
        there = channel == values[counts.argmax()]
        if counts.max() >= 0.9 * np.sum((there[1:] != there[:-1]) & np.isfinite(steps)):
            code = float(values[counts.argmax()])
    huge = sizes > _SPIKE_JUMP
    spikes = 1 + np.flatnonzero(huge[:-1] & huge[1:] & ((steps[:-1] > 0) != (steps[1:] > 0)))
    return Jumps(code, spikes[channel[spikes] != code])


def is_skewed(channel: Floats) -> bool:
    """Whether its high values are the tail of its own law, as floods are: they lie no further out in the logarithm."""
    if channel.min() < 0 or not (positive := channel[channel > 0]).size:
        return False
    low, middle, high, top = np.quantile(positive, [0.05, 0.5, 0.95, 1])
    return bool(high - middle > 2 * (middle - low) and np.log(top / middle) < 4 * np.log(high / middle))


def moving_share(channel: Floats) -> float:
    return float(np.mean(channel[1:] != channel[:-1]))


def flat_samples(channel: Floats, increments: bool) -> Bools:
    """Runs of one value that are too long for chance, given how often this channel repeats elsewhere."""
    changes = channel[1:] != channel[:-1]
    if changes.all():
        return np.zeros(len(channel), bool)
    starts = np.flatnonzero(np.concatenate([[True], changes]))
    lengths, values = np.diff(starts, append=len(channel)), channel[starts]
    # A saturated sensor stays at its limit. Increments, such as rainfall, may well rest at zero.
    railed = np.isin(values, [np.nanmin(values), np.nanmax(values)]) & ~(increments & (values == 0))
    # Coarsely rounded channels repeat often, and in a slow signal their runs have a long tail.
    ordinary = np.quantile(lengths if railed.all() else lengths[~railed], 0.99, method="lower")
    shortest = np.maximum(np.where(railed, _SHORTEST_RAIL, _SHORTEST_RUN), max(8 * ordinary, 2 * ordinary**2))
    return np.repeat(lengths >= shortest, lengths)


def straight_samples(channel: Floats) -> Bools:
    """Sloping runs that bend by no more than their rounding, in a channel that elsewhere bends far more."""
    marked, bends = np.zeros(len(channel), bool), np.abs(np.diff(channel, 2))
    tolerance = 3 * rounding_steps(channel).max()
    straight, bent = bends <= tolerance, bends > tolerance
    if straight.sum() < _SHORTEST_RUN or (bent.any() and np.median(bends[bent]) < _FAR_MORE * tolerance):
        return marked
    starts, stops = np.flatnonzero(np.diff(straight, prepend=False, append=False)).reshape(-1, 2).T
    chosen = (stops - starts >= _SHORTEST_RUN) & (np.abs(channel[stops + 1] - channel[starts]) > tolerance)
    for start, stop in zip(starts[chosen], stops[chosen], strict=True):
        line = np.linspace(channel[start], channel[stop + 1], stop - start + 2)
        marked[start + 1 : stop + 1] = np.abs(channel[start : stop + 2] - line).max() <= tolerance  # its ends are real
    return marked
