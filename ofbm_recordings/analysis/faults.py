"""Find in one channel what a sensor or a program put there in place of a signal."""

from dataclasses import dataclass

import numpy as np

from ofbm_core._types import Bools, Floats, Ints

from .rank import rounding_steps

_STEPS_JUDGED = 100_000  # evenly spread, which give the size of the ordinary steps
_FEWEST_MOVES = 16  # from which that size can be told
_QUARTILE = 0.319  # of the size of a standard Gaussian value; a median would fail where half the steps are jumps
_CODE_JUMP = 5  # in standard deviations of the ordinary steps
_SPIKE_JUMP = 10
_NEIGHBOURS = 50  # steps on either side of a spike, among which it must stand out as much
# In a signal with steep flanks, such as a heartbeat, many values end a few jumps each. A code ends five times as many
# as the tenth commonest value does, and nine in ten of its own visits begin and end with one.
_STANDS_OUT, _RIVAL_PLACE, _BY_JUMPS = 5, 10, 0.9
_SKEW = 2  # the upper half of a skewed law is at least this many times as wide as its lower half
_LOG_TAIL = 4  # times the distance of the 95% point; the largest of a million Gaussian values lies at 3
_FEWEST_LEVELS = 5  # rare counts have about so many, and a switch or a list of states has fewer
_SHORTEST_RUN = 16  # samples of a flat or straight stretch
_SHORTEST_RAIL = 8  # where the value is the channel's highest or lowest
_ORDINARY_RUNS = 0.99  # the share of a channel's runs that count as ordinary
_LONGER_RUN = 8  # times the longest ordinary run; chance reaches that with a probability of 0.01^8
_ROUNDED_BEND = 3  # in rounding steps; a second difference of rounded values errs by up to 2
_REAL_BEND = 20  # times that, in a channel whose straight stretches can be told from its smooth ones


@dataclass(frozen=True, eq=False)
class Jumps:
    code: float | None  # a value that the channel hardly ever reaches or leaves except by a jump
    spikes: Ints  # single samples far from both neighbours, other than the code


def find_jumps(channel: Floats) -> Jumps:
    steps = np.diff(channel)
    some_steps = steps[:: 1 + len(steps) // _STEPS_JUDGED]
    moves = some_steps[np.isfinite(some_steps) & (some_steps != 0)]
    if len(moves) < _FEWEST_MOVES:
        return Jumps(None, np.empty(0, int))
    sizes = np.abs(steps) / (np.quantile(np.abs(moves), 0.25) / _QUARTILE)
    code = _find_code(channel, np.flatnonzero(sizes > _CODE_JUMP), np.isfinite(steps))

    is_huge = sizes > _SPIKE_JUMP
    turns_back = (steps[:-1] > 0) != (steps[1:] > 0)
    spikes = 1 + np.flatnonzero(is_huge[:-1] & is_huge[1:] & turns_back)
    spikes = spikes[channel[spikes] != code]

    # In a burst of volatility, all steps are large.
    around = np.clip(spikes[:, None] + np.arange(-_NEIGHBOURS, _NEIGHBOURS), 0, len(sizes) - 1)
    usual_sizes = np.quantile(np.nan_to_num(sizes[around]), 0.25, axis=1) / _QUARTILE
    return Jumps(code, spikes[np.minimum(sizes[spikes - 1], sizes[spikes]) > _SPIKE_JUMP * usual_sizes])


def _find_code(channel: Floats, jumps: Ints, is_known_step: Bools) -> float | None:
    """Return the value at which most of these steps begin or end, if it stands out as a code does."""
    if not len(jumps):
        return None
    values, n_jumps = np.unique(channel[np.concatenate([jumps, jumps + 1])], return_counts=True)
    rival = np.sort(n_jumps)[-_RIVAL_PLACE] if len(n_jumps) >= _RIVAL_PLACE else 1
    if n_jumps.max() < _STANDS_OUT * rival:
        return None
    value = values[n_jumps.argmax()]
    arrives_or_leaves = np.diff(channel == value) & is_known_step
    return float(value) if n_jumps.max() >= _BY_JUMPS * arrives_or_leaves.sum() else None


def is_skewed(channel: Floats) -> bool:
    """Return whether a channel's peaks are the tail of its own law, as floods are: no outliers in the logarithm."""
    positive = channel[channel > 0]
    if channel.min() < 0 or not positive.size:
        return False
    low, middle, high, top = np.quantile(positive, [0.05, 0.5, 0.95, 1])
    leans = high - middle > _SKEW * (middle - low)
    return bool(leans and np.log(top / middle) < _LOG_TAIL * np.log(high / middle))


def has_few_levels(channel: Floats) -> bool:
    if len(np.unique(channel[:_SHORTEST_RUN])) >= _FEWEST_LEVELS:  # which settles it for nearly all signals
        return False
    return len(np.unique(channel)) < _FEWEST_LEVELS


def moving_share(channel: Floats) -> float:
    """Return the share of the samples that differ from the one before."""
    return np.count_nonzero(channel[1:] != channel[:-1]) / max(len(channel) - 1, 1)


def flat_samples(channel: Floats, increments: bool) -> Bools:
    """Mark the runs of one value that are too long for chance, given how often this channel repeats elsewhere."""
    changes = channel[1:] != channel[:-1]
    if changes.all():
        return np.zeros(len(channel), bool)
    starts = np.flatnonzero(np.concatenate([[True], changes]))
    lengths = np.diff(starts, append=len(channel))
    values = channel[starts]
    # A saturated sensor stays at its limit. Increments, such as rainfall, may well rest at zero.
    is_railed = np.isin(values, [np.nanmin(values), np.nanmax(values)])
    if increments:
        is_railed &= values != 0
    ordinary = np.quantile(lengths if is_railed.all() else lengths[~is_railed], _ORDINARY_RUNS, method="lower")
    # A slow signal rests far longer at its turning points, so where it is coarsely rounded the square counts.
    beyond_chance = max(_LONGER_RUN * ordinary, 2 * ordinary**2)
    shortest = np.maximum(np.where(is_railed, _SHORTEST_RAIL, _SHORTEST_RUN), beyond_chance)
    return np.repeat(lengths >= shortest, lengths)


def straight_samples(channel: Floats) -> Bools:
    """Mark the sloping runs that bend by no more than their rounding, in a channel that elsewhere bends far more."""
    marked = np.zeros(len(channel), bool)
    bends = np.abs(np.diff(channel, 2))  # bends[k] is at sample k + 1
    tolerance = _ROUNDED_BEND * rounding_steps(channel).max()
    is_straight = bends <= tolerance
    if is_straight.sum() < _SHORTEST_RUN:
        return marked
    real_bends = bends[bends > tolerance]
    if len(real_bends) and np.median(real_bends) < _REAL_BEND * tolerance:
        return marked
    starts, stops = np.flatnonzero(np.diff(is_straight, prepend=False, append=False)).reshape(-1, 2).T
    is_long = stops - starts >= _SHORTEST_RUN
    for first, last in zip(starts[is_long], stops[is_long] + 1, strict=True):
        run = channel[first : last + 1]
        line = np.linspace(channel[first], channel[last], len(run))
        is_sloping = abs(channel[last] - channel[first]) > tolerance
        if is_sloping and np.abs(run - line).max() <= tolerance:
            marked[first + 1 : last] = True  # the line's ends are real
    return marked
