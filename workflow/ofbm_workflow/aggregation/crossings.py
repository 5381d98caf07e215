"""Find where a noisy, rising curve of rates reaches a target, and at which sample sizes to look next.

A rate is *surely* below or above the target if it is 1.96 standard errors from it. The crossing lies in the *stretch*
from the last point that is surely below to the first that is surely above. The points of that stretch are joined by
straight lines, and the crossing is as far from its start as those lines run below the target. So if the lines cross
once, this is plain interpolation, and if noise makes them cross several times, it averages those crossings.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ofbm_core._types import Floats
from ofbm_core.intervals import Z95

from ..montecarlo import rate

_REDRAWN_CURVES = 1000  # which leave the standard error itself uncertain by 2%
_FEWEST_GAPS = 5  # in the stretch, so that several cells share in the crossing
_CLEAR_FALL = 3  # standard errors, since many pairs of points are compared
_FINEST_RATIO = 1.05  # between the two sizes around the crossing


class Rate(NamedTuple):
    """One point of a curve."""

    x: float
    hits: float
    n: int

    @property
    def value(self) -> float:
        return self.hits / self.n

    def side_of(self, target: float) -> int:
        """Return −1 if it is surely below the target, 1 if it is surely above, and otherwise 0."""
        margin = Z95 * math.sqrt(target * (1 - target) / self.n)
        return int(self.value > target + margin) - int(self.value < target - margin)

    def is_clearly_below(self, other: "Rate") -> bool:
        error = math.hypot(rate(self.hits, self.n).error, rate(other.hits, other.n).error)
        return other.value - self.value > _CLEAR_FALL * error


class Crossing(NamedTuple):
    value: float
    standard_error: float
    below: float  # the two points of the grid around the value
    above: float


def fewest_replicates(target: float) -> int:
    """Return the replicates with which a rate can be surely below this target, and surely above it."""
    odds = max(target / (1 - target), (1 - target) / target)
    return math.floor(Z95**2 * odds) + 1


def find_stretch(curve: Sequence[Rate], target: float) -> Sequence[Rate]:
    """Return the stretch, which is empty if the curve does not rise to the target. It may end where the curve does."""
    under = [i for i, point in enumerate(curve) if point.value < target]
    if not under:
        return ()
    surely_above = [i for i in range(under[0], len(curve)) if curve[i].side_of(target) > 0]
    last = min(surely_above, default=len(curve) - 1)
    surely_below = [i for i in range(last + 1) if curve[i].side_of(target) < 0]
    first = max(surely_below, default=under[0])
    stretch = curve[first : last + 1]
    return stretch if any(point.value >= target for point in stretch) else ()


def find_crossing(curve: Sequence[Rate], target: float, *, logarithmic: bool) -> Crossing | None:
    """Return where the curve reaches the target. Its points come in the direction in which it should rise.

    The standard error is the sum of two parts. One is the spread of the crossing when each rate is drawn again with
    its own error. The other bounds the bias from the unknown shape between two points: with it, the 95% interval
    reaches both of them.
    """
    stretch = find_stretch(curve, target)
    if not stretch:
        return None
    grid = np.array([point.x for point in stretch], float)
    rates, errors = np.array([rate(point.hits, point.n) for point in stretch]).T
    noise = np.random.default_rng(0).standard_normal((_REDRAWN_CURVES, len(stretch)))
    curves = np.vstack([rates, rates + errors * noise])

    places = np.log(grid) if logarithmic else grid
    found = places[0] + _shares_below(curves, target) @ np.diff(places)
    value, *redrawn = np.exp(found) if logarithmic else found
    spread = math.sqrt(np.mean((np.array(redrawn) - value) ** 2))

    gap = np.searchsorted(np.abs(places[1:-1] - places[0]), abs(found[0] - places[0]))
    below, above = stretch[gap].x, stretch[gap + 1].x
    reach = max(abs(value - below), abs(above - value))
    return Crossing(float(value), spread + reach / Z95, below, above)


def find_fall(curve: Sequence[Rate], target: float) -> tuple[Rate, Rate] | None:
    """Return a point that may have reached the target and a later one that is clearly lower, if the curve has such."""
    for i, high in enumerate(curve[:-1]):
        low = min(curve[i + 1 :], key=lambda point: point.value)
        if high.side_of(target) >= 0 > low.side_of(target) and low.is_clearly_below(high):
            return high, low
    return None


def sizes_to_bracket(curve: Sequence[Rate], target: float) -> list[int]:
    """Return half the smallest size until a rate is surely below, and twice the largest until one is surely above."""
    sides = [point.side_of(target) for point in curve]
    sizes = []
    if sides[0] >= 0:
        sizes.append(int(curve[0].x) // 2)
    if 1 not in (sides[sides.index(-1) :] if -1 in sides else sides):
        sizes.append(int(curve[-1].x) * 2)
    return sizes


def sizes_to_refine(curve: Sequence[Rate], target: float) -> list[int]:
    """Return the middle of each gap that is still too wide, on a logarithmic scale."""
    stretch = find_stretch(curve, target)
    crossing = find_crossing(curve, target, logarithmic=True)
    if crossing is None or stretch[-1].side_of(target) <= 0:
        return []
    widest_ratio = (stretch[-1].x / stretch[0].x) ** (1 / _FEWEST_GAPS)
    sizes = []
    for low, high in pairwise(point.x for point in stretch):
        is_too_wide = low == crossing.below or high / low > widest_ratio
        if is_too_wide and high / low > _FINEST_RATIO and high - low > 1:
            sizes.append(round(math.sqrt(low * high)))
    return sizes


def _shares_below(curves: Floats, target: float) -> Floats:
    """Return the share of each gap in which a straight line lies below the target. `curves` is (curves, points)."""
    low = np.minimum(curves[:, :-1], curves[:, 1:])
    rise = np.abs(np.diff(curves))
    return np.clip((target - low) / np.maximum(rise, np.finfo(float).eps), 0, 1)
