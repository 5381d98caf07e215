"""Compute Monte Carlo estimates with their standard errors.

Each function takes one value per replicate, and returns the sums that its estimate needs. Those of different replicates
add up, so that no step has to hold all of a study in memory.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ofbm_core._types import Bools, Floats


class Estimate(NamedTuple):
    value: float
    error: float  # NaN when one replicate cannot give it


class Undefined(Estimate):
    """A value without a standard error, or no value at all, and the reason."""

    reason: str

    def __new__(cls, value: float, reason: str) -> "Undefined":
        estimate = super().__new__(cls, value, math.nan)
        estimate.reason = reason
        return estimate


UNKNOWN = Estimate(math.nan, math.nan)


@dataclass(frozen=True, slots=True)
class Moments:
    """The means of two variables x and y, and what the errors of smooth functions of them need.

    With dx and dy the deviations from those means, each replicate gives the vector t = (1, dx, dx², dy), and `sums` is
    the 4 × 4 sum of t tᵀ. So `sums[0, 0]` is the number of replicates, and `sums[1, 1]` the sum of dx².
    """

    formula: Callable[["Moments"], Estimate]
    x: float
    y: float
    sums: Floats

    @property
    def n(self) -> int:
        return int(self.sums[0, 0])

    @property
    def is_share(self) -> bool:
        return self.formula in (_proportion, _mean_share)

    def estimate(self) -> Estimate:
        return self.formula(self) if self.n else UNKNOWN

    def error(self, dx: float = 0, dx2: float = 0, dy: float = 0) -> float:
        """Return the standard error of the mean of this combination. Derivatives as weights give the delta method."""
        n = self.n
        if n < 2:
            return math.nan
        weights = np.array([0, dx, dx2, dy])
        products = self.sums @ weights
        total = products[0]
        sum_of_squares = products @ weights
        variance = max(sum_of_squares - total**2 / n, 0) / (n - 1)  # rounding can take it below zero
        return math.sqrt(variance / n)

    def __add__(self, other: "Moments") -> "Moments":
        share = other.n / max(self.n + other.n, 1)
        x = self.x + share * (other.x - self.x)
        y = self.y + share * (other.y - self.y)
        formula = self.formula if self.formula is other.formula else _mean  # a share of some replicates, but not all
        return Moments(formula, x, y, self._about(x, y) + other._about(x, y))

    def _about(self, x: float, y: float) -> Floats:
        """Return the sums about other means. dx becomes dx + a, so that dx² becomes dx² + 2a dx + a²."""
        a = self.x - x
        b = self.y - y
        shift = np.array([[1, 0, 0, 0], [a, 1, 0, 0], [a * a, 2 * a, 1, 0], [b, 0, 0, 1]])
        return shift @ self.sums @ shift.T


@dataclass(frozen=True, slots=True)
class Kept:
    """The values themselves, for a quantity that needs two passes. `formula` may find it undefined."""

    formula: Callable[[Floats], Moments | Estimate | None]
    parts: tuple[Floats, ...]

    @property
    def n(self) -> int:
        return sum(map(len, self.parts))

    def finish(self) -> Moments | Estimate | None:
        return self.formula(np.concatenate(self.parts))

    def estimate(self) -> Estimate | None:
        found = self.finish()
        return found.estimate() if isinstance(found, Moments) else found

    def __add__(self, other: "Kept") -> "Kept":
        return replace(self, parts=self.parts + other.parts)


Sums = Moments | Kept


def mean(values: Floats) -> Moments:
    return _moments(_mean, values)


def proportion(hits: Bools) -> Moments:
    """Sum a share of the replicates. Its error is that of (k + 1/2) / (n + 1), so that 0 of n is not exact."""
    return _moments(_proportion, hits)


def mean_share(shares: Floats) -> Moments:
    """Sum a share that each replicate has of its own, such as that of its intervals which cover the truth."""
    return _moments(_mean_share, shares)


def root_mean(squares: Floats) -> Moments:
    return _moments(_root_difference, squares)


def root_mean_difference(squares: Floats, baseline: Floats) -> Moments:
    """Sum the root mean of `squares` less that of `baseline`, paired."""
    return _moments(_root_difference, squares, baseline)


def deviation(values: Floats) -> Moments:
    """Sum the standard deviation. Its error makes no Gaussian assumption."""
    return _moments(_deviation, values)


def variance(values: Floats) -> Moments:
    return _moments(_variance, values)


def deviation_ratio(values: Floats, scales: Floats) -> Moments:
    """Sum the standard deviation of `values` over the mean of `scales`."""
    return _moments(_deviation_ratio, values, scales)


def rate(hits: float, n: int) -> Estimate:
    """Return what `proportion` estimates, from its counts."""
    smoothed = (hits + 0.5) / (n + 1)
    return Estimate(hits / n, math.sqrt(smoothed * (1 - smoothed) / n))


def trials(share: Any, error: Any, n: Any) -> Any:
    """Return the number of independent trials that give a share of n replicates this error. For a `rate` it is n."""
    smoothed = (share * n + 0.5) / (n + 1)
    return smoothed * (1 - smoothed) / error**2


def _moments(formula: Callable[[Moments], Estimate], x: Floats | Bools, y: Floats | None = None) -> Moments:
    n = max(len(x), 1)
    mean_x = float(x.sum()) / n
    mean_y = 0.0 if y is None else float(y.sum()) / n
    dx = x - mean_x
    dy = np.zeros(len(x)) if y is None else y - mean_y
    terms = np.array([np.ones(len(x)), dx, dx**2, dy])
    return Moments(formula, mean_x, mean_y, terms @ terms.T)


def _mean(moments: Moments) -> Estimate:
    return Estimate(moments.x, moments.error(dx=1))


def _proportion(moments: Moments) -> Estimate:
    return rate(round(moments.x * moments.n), moments.n)


def _mean_share(moments: Moments) -> Estimate:
    error = moments.error(dx=1)
    return rate(moments.x * moments.n, moments.n) if error == 0 else Estimate(moments.x, error)


def _root_difference(moments: Moments) -> Estimate:
    first = math.sqrt(moments.x)
    second = math.sqrt(moments.y)
    first_slope = 0.5 / first if first else 0  # a mean of squares is zero only if they all are, and has no error then
    second_slope = 0.5 / second if second else 0
    return Estimate(first - second, moments.error(dx=first_slope, dy=-second_slope))


def _deviation(moments: Moments) -> Estimate:
    n = moments.n
    if n < 2:
        return UNKNOWN
    spread = math.sqrt(moments.sums[1, 1] / (n - 1))
    slope = n / (n - 1) / (2 * spread) if spread else 0
    return Estimate(spread, moments.error(dx2=slope))


def _variance(moments: Moments) -> Estimate:
    spread, error = _deviation(moments)
    return Estimate(spread**2, 2 * spread * error)


def _deviation_ratio(moments: Moments) -> Estimate:
    spread = _deviation(moments).value
    if not spread > 0:
        return UNKNOWN
    ratio = spread / moments.y
    relative_error = moments.error(dx2=0.5 / spread**2, dy=-1 / moments.y)
    return Estimate(ratio, ratio * relative_error)
