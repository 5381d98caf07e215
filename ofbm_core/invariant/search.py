"""Add groups one at a time, until no group shows more than one exponent."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from .._types import Floats, Ints
from .blocks import BlockSpectra
from .homogeneity import one_group_test, within_groups_test
from .likelihood import Likelihood, TiedFit

_MOVES_TRIED = 4
_SCREENING = 25  # iterations that rank partitions: the right one gets most of the way in that many
_SETTLING = 150  # iterations for a fit that may then be rejected outright


def grow_groups(
    blocks: BlockSpectra,
    alpha: float,
    signs: Floats,
    on_fit: Callable[[], object] = lambda: None,
    most: int | None = None,
) -> tuple[list[TiedFit], list[float]]:
    """Fits with 1, 2, … `most` groups, and the p-value of each, up to the first that exceeds `alpha`."""
    likelihood = Likelihood.of(blocks)

    def pvalue(fit: TiedFit) -> float:
        return within_groups_test(blocks, likelihood, fit, signs).pvalue if fit.sizes.max() > 1 else 1.0

    fits = [likelihood.single_group()]
    pvalues = [one_group_test(blocks, signs).pvalue if len(blocks.unmixing) > 1 else 1.0]
    while pvalues[-1] <= alpha and len(fits) != most:
        fit = _one_more_group(likelihood, fits[-1])
        found = pvalue(fit)
        if not fit.converged and found > 1 / (len(signs) + 1):
            fit = likelihood.maximise(fit)
            found = pvalue(fit)
        fits.append(fit)
        pvalues.append(found)
        on_fit()
    return fits, pvalues


def _one_more_group(likelihood: Likelihood, previous: TiedFit) -> TiedFit:
    """Cut the sorted exponents into runs, then move the cuts while that helps.

    A fit with too few groups bends its sources to imitate the missing one. So partitions start from the axes
    of the one-group fit, and the previous fit only supplies one more candidate.
    """
    origin = likelihood.single_group()
    exponents, axes = likelihood.own_exponents(origin)
    tried: set[tuple[int, ...]] = set()

    def screened(base: TiedFit, values: Floats, unmixing: Floats, labels: Ints) -> TiedFit:
        means = np.bincount(labels, values) / np.bincount(labels)
        return likelihood.improve(replace(base, labels=labels, exponents=means, unmixing=unmixing), _SCREENING)

    def from_origin(partitions: list[Ints]) -> Iterator[TiedFit]:
        for labels in partitions:
            if (sizes := tuple(np.bincount(labels))) not in tried:
                tried.add(sizes)
                yield screened(origin, exponents, axes, labels)

    starts = [_runs(exponents, len(previous.exponents) + 1), _split(exponents, np.sort(previous.labels))]
    best = min(from_origin(starts), key=_cost)
    while (moved := min(from_origin(_moves(exponents, np.sort(best.labels))), key=_cost, default=None)) is not None:
        if _cost(moved) >= _cost(best):
            break
        best = moved
    finalists = [best]
    if len(previous.exponents) > 1:
        values, unmixing = likelihood.own_exponents(previous)
        finalists.append(screened(previous, values, unmixing, _split(values, previous.labels)))
    return min((likelihood.improve(fit, _SETTLING) for fit in finalists), key=_cost)


def _cost(fit: TiedFit) -> float:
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
    """The likeliest moves of a group's lowest or highest source to the next group."""
    candidates = []
    for group in np.flatnonzero(np.bincount(labels) > 1):
        members = np.flatnonzero(labels == group)
        for source, target in (
            (members[values[members].argmin()], group - 1),
            (members[values[members].argmax()], group + 1),
        ):
            if 0 <= target <= labels.max():
                candidates.append(np.where(np.arange(len(labels)) == source, target, labels))
    return sorted(candidates, key=lambda moved: _sum_of_squares(values, moved))[:_MOVES_TRIED]


def _sum_of_squares(values: Floats, labels: Ints) -> float:
    return float(np.sum((values - (np.bincount(labels, values) / np.bincount(labels))[labels]) ** 2))
