"""Add groups of equal exponents one at a time, until no group shows more than one exponent."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Protocol, TypeVar

import numpy as np

from ._types import Bools, Floats, Ints
from .equality import TestResult
from .errors import InputError, check_alpha, check_count

MAX_CLUSTERED = 64  # the test within groups costs M⁶


@dataclass(frozen=True, eq=False)
class GroupedFit:
    """Row i of `unmixing` gives a source of group `labels[i]`, whose exponent is `exponents[labels[i]]`."""

    labels: Ints
    exponents: Floats
    unmixing: Floats
    deviance: float = field(default=0.0, kw_only=True)
    converged: bool = field(default=True, kw_only=True)

    @property
    def sizes(self) -> Ints:
        return np.bincount(self.labels)

    @property
    def n_parameters(self) -> int:
        return int(len(self.labels) ** 2 - np.sum(self.sizes**2) + len(self.sizes))

    @property
    def same_group(self) -> Bools:
        return self.labels[:, None] == self.labels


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


Fit = TypeVar("Fit", bound=GroupedFit)


class GroupedLikelihood(Protocol[Fit]):
    """What the search needs of a likelihood."""

    @property
    def screening(self) -> int:
        """Iterations that rank partitions: the right one gets most of the way in that many."""

    @property
    def settling(self) -> int:
        """Iterations for a fit that may then be rejected outright."""

    @property
    def moves_from_fit(self) -> bool:
        """Whether a move starts from the fit that it alters, because few iterations cannot rank fresh starts."""

    @property
    def splits_previous(self) -> bool:
        """Whether the fit with one group fewer supplies a candidate too, which is worth its time if starts are poor."""

    def single_group(self) -> Fit: ...

    def own_exponents(self, fit: Fit) -> tuple[Floats, Floats]:
        """A rough exponent for each source, and the unmixing that gives those sources."""

    def regrouped(self, fit: Fit, labels: Ints, exponents: Floats, unmixing: Floats) -> Fit:
        """A starting point with other groups."""

    def improve(self, start: Fit, iterations: int) -> Fit: ...

    def maximise(self, start: Fit) -> Fit: ...


def check_clustering(m: int, alpha: float, signs: Floats, fewest: int = 2) -> None:
    check_alpha(alpha)
    if alpha < 1 / (len(signs) + 1):
        raise InputError(f"{len(signs)} resamples can never reject at alpha={alpha:g}. Use at least {1 / alpha:.0f}.")
    check_count("The number of components to cluster", m, fewest, MAX_CLUSTERED)


def grow_groups(
    likelihood: GroupedLikelihood[Fit],
    test: Callable[[Fit], TestResult],
    alpha: float,
    on_fit: Callable[[], object] = lambda: None,
    most: int | None = None,
) -> tuple[list[Fit], list[float]]:
    """Fits with 1, 2, … `most` groups, and the p-value of each, up to the first that exceeds `alpha`.

    `test` asks whether each group of a fit has a single exponent.
    """

    def tested(fit: Fit) -> tuple[float, bool]:
        """The p-value, and whether it is the least that the test can give."""
        if fit.sizes.max() == 1:
            return 1.0, False
        result = test(fit)
        assert result.null_distribution is not None
        return result.pvalue, result.pvalue <= 1 / (len(result.null_distribution) + 1)

    fits = [likelihood.single_group()]
    pvalues = [tested(fits[0])[0]]
    while pvalues[-1] <= alpha and len(fits) != most:
        fit = _one_more_group(likelihood, fits[0], fits[-1])
        pvalue, hopeless = tested(fit)
        if not fit.converged and not hopeless:
            fit = likelihood.maximise(fit)
            pvalue = tested(fit)[0]
        fits.append(fit)
        pvalues.append(pvalue)
        on_fit()
    return fits, pvalues


def _one_more_group(likelihood: GroupedLikelihood[Fit], origin: Fit, previous: Fit) -> Fit:
    """Cut the sorted exponents into runs, then move the cuts while that helps.

    A fit with too few groups bends its sources to imitate the missing one. So partitions start from the axes
    of the one-group fit, `origin`, and the previous fit supplies at most one more candidate.
    """
    exponents, axes = likelihood.own_exponents(origin)
    tried: set[tuple[int, ...]] = set()

    def screened(base: Fit, values: Floats, unmixing: Floats, labels: Ints) -> Fit:
        means = np.bincount(labels, values) / np.bincount(labels)
        return likelihood.improve(likelihood.regrouped(base, labels, means, unmixing), likelihood.screening)

    def untried(base: Fit, values: Floats, unmixing: Floats, partitions: list[Ints]) -> Iterator[Fit]:
        for labels in partitions:
            if (sizes := tuple(np.bincount(labels))) not in tried:
                tried.add(sizes)
                yield screened(base, values, unmixing, labels)

    def neighbours(fit: Fit) -> Iterator[Fit]:
        if not likelihood.moves_from_fit:
            return untried(origin, exponents, axes, _moves(exponents, np.sort(fit.labels))[:4])
        values, unmixing = likelihood.own_exponents(fit)
        return (screened(fit, values, unmixing, labels) for labels in _moves(values, fit.labels)[:2])

    starts = [_runs(exponents, len(previous.exponents) + 1), _split(exponents, np.sort(previous.labels))]
    best = min(untried(origin, exponents, axes, starts), key=_cost)
    while (moved := min(neighbours(best), key=_cost, default=None)) is not None and _cost(moved) < _cost(best):
        best = moved
    finalists = [best]
    if len(previous.exponents) > 1 and likelihood.splits_previous:
        values, unmixing = likelihood.own_exponents(previous)
        finalists.append(screened(previous, values, unmixing, _split(values, previous.labels)))
    return min((likelihood.improve(fit, likelihood.settling) for fit in finalists), key=_cost)


def _cost(fit: GroupedFit) -> float:
    """A free parameter lowers the deviance by about 1 even when it only fits noise."""
    return fit.deviance + fit.n_parameters


def _runs(values: Floats, count: int) -> Ints:
    """Labels of the `count` runs of the sorted values with the least sum of squares, by dynamic programming."""
    sums = np.concatenate([[0], np.cumsum(np.sort(values))])
    lengths = np.arange(len(sums)) - np.arange(len(sums))[:, None]
    gain = np.where(lengths > 0, (sums - sums[:, None]) ** 2 / np.maximum(lengths, 1), -np.inf)
    best, choices = gain[0], []
    for _ in range(count - 1):
        choices.append(np.argmax(best[:, None] + gain, axis=0))
        best = np.max(best[:, None] + gain, axis=0)
    cuts = [len(values)]
    for choice in reversed(choices):
        cuts.insert(0, choice[cuts[0]])
    return np.searchsorted(cuts, np.argsort(np.argsort(values)), side="right")


def _split(values: Floats, labels: Ints) -> Ints:
    """Cut in two the group that gains most from it, and leave the others."""
    candidates = []
    for group in np.flatnonzero(np.bincount(labels) > 1):
        split = labels + (labels > group)
        split[labels == group] += _runs(values[labels == group], 2)
        candidates.append(split)
    return min(candidates, key=lambda split: _sum_of_squares(values, split))


def _moves(values: Floats, labels: Ints) -> list[Ints]:
    """Each move of a group's lowest or highest source to the next group, the likeliest first."""
    candidates = []
    for group in np.flatnonzero(np.bincount(labels) > 1):
        members = np.flatnonzero(labels == group)
        for source, target in (
            (members[values[members].argmin()], group - 1),
            (members[values[members].argmax()], group + 1),
        ):
            if 0 <= target <= labels.max():
                candidates.append(np.where(np.arange(len(labels)) == source, target, labels))
    return sorted(candidates, key=lambda moved: _sum_of_squares(values, moved))


def _sum_of_squares(values: Floats, labels: Ints) -> float:
    return float(np.sum((values - (np.bincount(labels, values) / np.bincount(labels))[labels]) ** 2))
