"""Count the groups of equal exponents: add one at a time, until a test finds no group with more than one exponent.

First every source gets an exponent of its own, from a *free fit* that needs no groups. The rule for each count K is
then: **cut those exponents into K runs, and keep the grouping whose fit costs least at its maximum.** The cost is the
deviance plus the number of parameters. These groupings are compared:

1. The cut with the least sum of squares.
2. The fit with K − 1 groups, with one of them split, so that a further group never raises the deviance.
3. Where another cut is nearly as good: the best cut of the spectrum's plain slopes, which are the exponents of
   uncorrelated sources, and then the nearly as good cuts that lie one source from the best grouping so far.

A wrong grouping has no proper maximum, and its fit can creep on for ever. So a fit *gives up* once all that it has left
to gain is far too little to reach the best cost so far. The free fit sets the first such cost. If no grouping can reach
that, one fit stands for them all, but only if the test rejects it at every level. A *thorough* search first tries the
doubtful neighbours of that fit too. It is slower, and is needed where the free exponents are rough.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Generic, Protocol, TypeVar

import numpy as np

from .._types import Ints
from ..equality import TestResult
from ..errors import undetermined_if_singular
from .partitions import GroupedFit, Sources, best_runs, best_split, labels_for, neighbouring_sizes, sum_of_squares

Fit = TypeVar("Fit", bound=GroupedFit)
_ROUNDING = 0.01  # of a deviance at its maximum
_DOUBT = 10  # variances of a free exponent about its group's mean, which is about three standard deviations


class GroupedLikelihood(Protocol[Fit]):
    """The search needs these fits from a likelihood."""

    def fit_one_group(self) -> Fit:
        """Fit one exponent to all sources."""

    def fit_free_exponents(self, one_group: Fit) -> tuple[Sources, float]:
        """Fit an exponent to each source. Return the sources and the deviance."""

    def separate_sources(self, fit: Fit) -> Sources:
        """Return the fit's sources, each with the exponent that its own slope suggests."""

    def start_from(self, sources: Sources, labels: Ints) -> Fit:
        """Return a fit that ties the sources in these groups, each at its mean exponent."""

    def maximise(self, start: Fit, rival: float = np.inf) -> Fit:
        """Maximise the likelihood, unless the deviance `rival` proves to be out of reach."""


@dataclass(frozen=True, eq=False)
class Grouping(Generic[Fit]):
    """The best fit with some number of groups, and the test that each of them has a single exponent."""

    fit: Fit
    test: TestResult | None  # there is nothing to test if each source is a group

    @property
    def pvalue(self) -> float:
        return self.test.pvalue if self.test else 1.0

    @property
    def is_rejected_outright(self) -> bool:
        """Whether the p-value is the least that the test can give, so that every level rejects."""
        if not self.test or self.test.null_distribution is None:
            return False
        return self.test.pvalue <= 1 / (len(self.test.null_distribution) + 1)


@undetermined_if_singular()
def grow_groups(
    likelihood: GroupedLikelihood[Fit],
    test: Callable[[Fit], TestResult],
    alpha: float,
    on_fit: Callable[[], object] = lambda: None,
    most: int | None = None,
    *,
    thorough: bool = False,
) -> list[Grouping[Fit]]:
    """Return the groupings with 1, 2, … groups, up to the first whose p-value exceeds `alpha`, or up to `most`."""

    def run_test(fit: Fit) -> Grouping[Fit]:
        return Grouping(fit, test(fit) if fit.sizes.max() > 1 else None)

    def is_finished() -> bool:
        return found[-1].pvalue > alpha or len(found) == most

    one_group = likelihood.fit_one_group()
    found = [run_test(one_group)]
    if is_finished():
        return found
    free, free_deviance = likelihood.fit_free_exponents(one_group)
    search = Search(likelihood, free, likelihood.separate_sources(one_group), thorough)
    # The free fit has about M² parameters, so the right groups cost about M² more than its deviance. Allow twice that.
    plausible_cost = free_deviance + 2 * len(free.exponents) ** 2
    while not is_finished():
        previous = found[-1].fit
        grouping = run_test(search.add_group(previous, plausible_cost))
        if grouping.fit.gave_up and not grouping.is_rejected_outright:
            grouping = run_test(search.add_group(previous))
        found.append(grouping)
        on_fit()
    return found


def cost(fit: GroupedFit) -> float:
    """Return the deviance plus the number of parameters, since each lowers it by about 1 even if it only fits noise."""
    return fit.deviance + fit.n_parameters


@dataclass(frozen=True, eq=False)
class Search(Generic[Fit]):
    """The search for the best grouping with a given number of groups."""

    likelihood: GroupedLikelihood[Fit]
    free: Sources  # of the free fit
    slopes: Sources  # along the axes of the spectrum's slope
    thorough: bool = False

    def add_group(self, previous: Fit, plausible_cost: float = np.inf) -> Fit:
        """Return the best fit with one group more than `previous`, or one that gave up if none is plausible."""
        fits: list[Fit] = []
        tried: set[tuple[int, ...]] = set()

        def maximise(start: Fit) -> Fit:
            cost_to_beat = min([plausible_cost, *map(cost, fits)])
            return self.likelihood.maximise(start, rival=cost_to_beat - start.n_parameters)

        def try_cut(sources: Sources, sizes: Ints) -> None:
            tried.add(tuple(sizes))
            fit = maximise(self.likelihood.start_from(sources, labels_for(sources.exponents, sizes)))
            if fit.deviance <= previous.deviance + _ROUNDING:
                fits.append(fit)

        n_groups = len(previous.exponents) + 1
        first_cut = best_runs(self.free.exponents, n_groups)
        try_cut(self.free, first_cut)
        # A fit that is far from plausible has bent its sources to imitate the missing groups, and splits badly.
        if not fits or cost(previous) <= plausible_cost:
            fits.append(maximise(self._split_one_group(previous)))
        if self._doubtful_neighbours(first_cut):
            try_cut(self.slopes, best_runs(self.slopes.exponents, n_groups))

        while True:
            best = min(fits, key=cost)
            tried.add(tuple(best.sizes))
            untried = [sizes for sizes in self._doubtful_neighbours(best.sizes) if tuple(sizes) not in tried]
            if not untried or (best.gave_up and not self.thorough):
                return best
            for sizes in untried:
                try_cut(self.free, sizes)

    def _split_one_group(self, fit: Fit) -> Fit:
        """Return a start with one group more, whose deviance is no higher than the fit's own."""
        sources = self.likelihood.separate_sources(fit)
        labels = best_split(sources.exponents, fit.labels)
        start = self.likelihood.start_from(sources, labels)
        if start.deviance <= fit.deviance:
            return start
        # Two groups with the exponent of the one that they came from are the old model.
        return self.likelihood.start_from(replace(sources, exponents=fit.exponents[fit.labels]), labels)

    def _doubtful_neighbours(self, sizes: Ints) -> list[Ints]:
        """Return the cuts next to this one whose sum of squares exceeds the least by no more than chance explains."""
        exponents = self.free.exponents

        def squares_of(cut: Ints) -> float:
            return sum_of_squares(exponents, labels_for(exponents, cut))

        least = squares_of(best_runs(exponents, len(sizes)))
        variance = least / max(len(exponents) - len(sizes), 1)
        return [cut for cut in neighbouring_sizes(sizes) if squares_of(cut) <= least + _DOUBT * variance]
