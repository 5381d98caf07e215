"""Describe a fit whose sources lie in groups of one exponent, and list the ways to cut exponents into groups."""

from dataclasses import dataclass, field

import numpy as np

from .._types import Bools, Floats, Ints
from ..errors import InputError, check_alpha, check_count

MAX_CLUSTERED = 64  # the test within groups costs M⁶
ROUGH_TOLERANCE = 0.1  # in deviance, for exponents that only suggest groups


@dataclass(frozen=True, eq=False)
class GroupedFit:
    """Row i of `unmixing` gives a source of group `labels[i]`, whose exponent is `exponents[labels[i]]`."""

    labels: Ints
    exponents: Floats
    unmixing: Floats
    deviance: float = field(default=0.0, kw_only=True)
    converged: bool = field(default=True, kw_only=True)
    gave_up: bool = field(default=False, kw_only=True)  # whether it stopped because a rival was out of its reach

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.labels)

    @property
    def n_parameters(self) -> int:
        """The parameters beyond a covariance: the groups' exponents, and the mixing between groups."""
        return len(self.exponents) + int(np.sum(~self.same_group))

    @property
    def same_group(self) -> Bools:
        return self.labels[:, None] == self.labels


@dataclass(frozen=True, eq=False)
class Sources:
    """Separate sources with an exponent each, from which a grouped fit can start."""

    exponents: Floats
    unmixing: Floats  # its rows turn the channels into the sources
    middle: Floats  # (M, M): the sources' spectrum in the middle of the range
    nuisance: Floats  # the likelihood's other parameters: the channels' noises, or the bands' log scales


@dataclass(frozen=True, eq=False)
class Clusters:
    """What a count of groups gives its user."""

    sizes: Ints
    exponents: Floats
    standard_errors: Floats

    @property
    def n_clusters(self) -> int:
        """The number of groups, K."""
        return len(self.sizes)

    @property
    def labels(self) -> Ints:
        """(M,) group of each source, in order of ascending exponent."""
        return np.repeat(np.arange(self.n_clusters), self.sizes)

    @property
    def hurst(self) -> Floats:
        """(M,) exponent of each source."""
        return self.exponents[self.labels]


def check_clustering(m: int, alpha: float, signs: Floats, fewest: int = 2) -> None:
    """Refuse a level that these signs cannot reach, and a number of components that cannot be clustered."""
    check_alpha(alpha)
    if alpha < 1 / (len(signs) + 1):
        raise InputError(f"{len(signs)} resamples can never reject at alpha={alpha:g}. Use at least {1 / alpha:.0f}.")
    check_count("The number of components to cluster", m, fewest, MAX_CLUSTERED)


def labels_for(values: Floats, sizes: Ints) -> Ints:
    """Return each value's group, when the sorted values are cut into runs of these sizes."""
    ranks = np.argsort(np.argsort(values))
    return np.searchsorted(np.cumsum(sizes), ranks, side="right")


def best_runs(values: Floats, count: int) -> Ints:
    """Return the sizes of the `count` runs of the sorted values that have the least sum of squares about their means.

    That sum is least where Σ (a run's total)² / (its length) is greatest, which dynamic programming finds.
    """
    totals = np.concatenate([[0], np.cumsum(np.sort(values))])
    edges = np.arange(len(totals))
    lengths = edges - edges[:, None]  # of the run from edge i to edge j
    gains = np.where(lengths > 0, (totals - totals[:, None]) ** 2 / np.maximum(lengths, 1), -np.inf)

    best = gains[0]  # for each j, the gain of the best runs that end at edge j
    last_starts = []
    for _ in range(count - 1):
        extended = best[:, None] + gains
        last_starts.append(extended.argmax(axis=0))
        best = extended.max(axis=0)

    cuts = [len(values)]
    for starts in reversed(last_starts):
        cuts.insert(0, starts[cuts[0]])
    return np.diff([0, *cuts])


def best_split(values: Floats, labels: Ints) -> Ints:
    """Return the labels after cutting in two the group whose values' sum of squares falls most by it."""
    splits = []
    for group in np.flatnonzero(np.bincount(labels) > 1):
        members = values[labels == group]
        split = labels + (labels > group)
        split[labels == group] += labels_for(members, best_runs(members, 2))
        splits.append(split)
    return min(splits, key=lambda split: sum_of_squares(values, split))


def neighbouring_sizes(sizes: Ints) -> list[Ints]:
    """Return the sizes that arise when one cut moves by one source, and leaves no group empty."""
    neighbours = []
    for cut in range(len(sizes) - 1):
        for shift in (-1, 1):
            moved = sizes.copy()
            moved[cut] += shift
            moved[cut + 1] -= shift
            if moved.all():
                neighbours.append(moved)
    return neighbours


def group_means(values: Floats, labels: Ints) -> Floats:
    """Return the mean of the values in each group."""
    return np.bincount(labels, values) / np.bincount(labels)


def sum_of_squares(values: Floats, labels: Ints) -> float:
    """Return the sum of squares of the values about their groups' means."""
    return float(np.sum((values - group_means(values, labels)[labels]) ** 2))
