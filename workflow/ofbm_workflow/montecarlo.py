"""Monte Carlo estimates with their standard errors.

Each function takes one value per replicate, and returns the sums that its estimate needs. Those of different replicates
add up, so that no step has to hold all of a study in memory.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ofbm_core._types import Bools, Floats

Z95 = 1.959964


class Estimate(NamedTuple):
    value: float
    error: float  # NaN when one replicate cannot give it


class Undefined(Estimate):
    """A value without a standard error, or none at all, and the reason."""

    reason: str

    def __new__(cls, value: float, reason: str) -> "Undefined":
        estimate = super().__new__(cls, value, math.nan)
        estimate.reason = reason
        return estimate


UNKNOWN = Estimate(math.nan, math.nan)


@dataclass(frozen=True, slots=True)
class Moments:
    """Of two variables x and y: their means, and the sums of products of 1, dx, dx² and dy, taken about those."""

    formula: Callable[["Moments"], Estimate]
    x: float
    y: float
    sums: Floats

    @property
    def n(self) -> int:
        return int(self.sums[0, 0])

    def estimate(self) -> Estimate:
        return self.formula(self) if self.n else UNKNOWN

    def error(self, dx: float = 0, dx2: float = 0, dy: float = 0) -> float:
        """The standard error of the mean of this combination: with derivatives as weights, the delta method."""
        if (n := self.n) < 2:
            return math.nan
        weights = np.array([0, dx, dx2, dy])
        totals = self.sums @ weights
        return math.sqrt(max(totals @ weights - totals[0] ** 2 / n, 0) / (n - 1) / n)

    def __add__(self, other: "Moments") -> "Moments":
        share = other.n / max(self.n + other.n, 1)
        x, y = self.x + share * (other.x - self.x), self.y + share * (other.y - self.y)
        formula = self.formula if self.formula is other.formula else _mean  # a share of some replicates, but not all
        return Moments(formula, x, y, self._about(x, y) + other._about(x, y))

    def _about(self, x: float, y: float) -> Floats:
        a, b = self.x - x, self.y - y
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

    def estimate(self) -> Estimate | None:
        found = self.formula(np.concatenate(self.parts))
        return found.estimate() if isinstance(found, Moments) else found

    def __add__(self, other: "Kept") -> "Kept":
        return replace(self, parts=self.parts + other.parts)


Sums = Moments | Kept


def mean(values: Floats) -> Moments:
    return _moments(_mean, values)


def proportion(hits: Bools) -> Moments:
    """The error is that of (k + 1/2) / (n + 1), so that 0 of n does not claim to be exact."""
    return _moments(_proportion, hits)


def root_mean(squares: Floats) -> Moments:
    return _moments(_root_difference, squares)


def root_mean_difference(squares: Floats, baseline: Floats) -> Moments:
    """The root mean of `squares` less that of `baseline`, paired."""
    return _moments(_root_difference, squares, baseline)


def deviation(values: Floats) -> Moments:
    """The standard deviation. Its error makes no Gaussian assumption."""
    return _moments(_deviation, values)


def deviation_ratio(values: Floats, scales: Floats) -> Moments:
    """The standard deviation of `values` over the mean of `scales`."""
    return _moments(_deviation_ratio, values, scales)


def rate(hits: float, n: int) -> Estimate:
    """`proportion`, from its counts."""
    smoothed = (hits + 0.5) / (n + 1)
    return Estimate(hits / n, math.sqrt(smoothed * (1 - smoothed) / n))


def is_share(value: float, error: float, n: int) -> bool:
    """Return whether an estimate is a share of n replicates, which is so if it has the standard error of one."""
    if not (n and 0 <= value <= 1):
        return False
    return math.isclose(error, rate(value * n, n).error, rel_tol=1e-9)


def _moments(formula: Callable[[Moments], Estimate], x: Floats | Bools, y: Floats | None = None) -> Moments:
    n, terms = max(len(x), 1), np.zeros((4, len(x)))
    mean_x, mean_y = float(x.sum()) / n, 0.0 if y is None else float(y.sum()) / n
    terms[0], terms[1] = 1, x - mean_x
    terms[2] = terms[1] ** 2
    if y is not None:
        terms[3] = y - mean_y
    return Moments(formula, mean_x, mean_y, terms @ terms.T)


def _mean(m: Moments) -> Estimate:
    return Estimate(m.x, m.error(dx=1))


def _proportion(m: Moments) -> Estimate:
    return rate(round(m.x * m.n), m.n)


def _root_difference(m: Moments) -> Estimate:
    first, second = math.sqrt(m.x), math.sqrt(m.y)
    return Estimate(first - second, m.error(dx=first and 0.5 / first, dy=second and -0.5 / second))


def _deviation(m: Moments) -> Estimate:
    if m.n < 2:
        return UNKNOWN
    spread = math.sqrt(m.sums[1, 1] / (m.n - 1))
    return Estimate(spread, m.error(dx2=spread and m.n / (m.n - 1) / (2 * spread)))


def _deviation_ratio(m: Moments) -> Estimate:
    if not (spread := _deviation(m).value) > 0:
        return UNKNOWN
    return Estimate(spread / m.y, spread / m.y * m.error(dx2=0.5 / spread**2, dy=-1 / m.y))
