"""The rule for printed values has the error rate that it states, computed exactly."""

import itertools

import numpy as np
import pytest
from scipy import stats

from ofbm_workflow import montecarlo as mc
from ofbm_workflow.config.printed_value import Printed, read_value
from ofbm_workflow.reporting.rule import Measured, judgement

RATES = [0.001, 0.003, 0.01, 0.05, 0.2, 0.5, 0.95, 0.99, 0.999]
SIZES = [100, 1000, 10_000]
NEGLIGIBLE = 1e-6  # of a law's tails, which count as disagreeing


def share(hits, n):
    return Measured(*mc.rate(hits, n), n, trials=n)


def agreeing_counts(printed, n):
    """The lowest and the highest count that does not disagree. Those between them do not either."""
    ends = []
    for far in (-1, n + 1):
        near = round(printed.value * n)
        assert judgement(printed, share(near, n)) == "agrees"
        while abs(far - near) > 1:
            middle = (near + far) // 2
            near, far = (near, middle) if judgement(printed, share(middle, n)) == "disagrees" else (middle, far)
        ends.append(near)
    return ends


def chance_of_disagreeing(ours, n, theirs, m):
    first, last = stats.binom.interval(1 - NEGLIGIBLE, m, theirs)
    # Wide laws are summed in steps, each judged by the narrowest range of its two ends.
    edges = np.unique(np.linspace(first, last + 1, 30).astype(int))
    agreeing = 0.0
    for start, stop in itertools.pairwise(edges):
        low, _ = agreeing_counts(Printed("", (stop - 1) / m, 0, 0, replicates=m), n)
        _, high = agreeing_counts(Printed("", start / m, 0, 0, replicates=m), n)
        weight = np.diff(stats.binom.cdf([start - 1, stop - 1], m, theirs)).item()
        agreeing += weight * np.diff(stats.binom.cdf([low - 1, high], n, ours)).item()
    return 1 - agreeing


@pytest.mark.parametrize(("n", "m"), [(100, 100), (100, 10_000), (10_000, 100), (1000, 1000), (10_000, 10_000)])
def test_a_true_rate_hardly_ever_disagrees(n, m):
    assert max(chance_of_disagreeing(rate, n, rate, m) for rate in RATES[:6]) <= 0.005


@pytest.mark.parametrize(("n", "rate"), list(itertools.product(SIZES, RATES)))
def test_nor_does_an_exact_one(n, rate):
    low, high = agreeing_counts(read_value(f"= {rate}"), n)
    assert stats.binom.cdf(low - 1, n, rate) + stats.binom.sf(high, n, rate) <= 0.0027


def test_hits_and_misses_are_judged_alike():
    low, high = agreeing_counts(Printed("", 0.01, 0, 0, replicates=300), 1000)
    assert agreeing_counts(Printed("", 0.99, 0, 0, replicates=300), 1000) == [1000 - high, 1000 - low]


def test_a_level_of_twice_the_true_one_is_mostly_found():
    assert chance_of_disagreeing(0.1, 1000, 0.05, 1000) > 0.8


@pytest.mark.parametrize("hits", [0, 3, 8, 14, 15, 16, 30])
def test_two_counts_are_compared_as_scipy_does(hits):
    tails = [stats.fisher_exact([[hits, 200 - hits], [20, 980]], side).pvalue for side in ("less", "greater")]
    expected = "disagrees" if min(tails) < stats.norm.sf(3) else "agrees"
    assert judgement(Printed("", 0.02, 0, 0, replicates=1000), share(hits, 200)) == expected


@pytest.mark.parametrize(
    ("text", "hits", "expected"),
    [
        ("1", 630, "undecided"),
        ("0", 370, "undecided"),
        ("1.0", 955, "undecided"),
        ("1", 999, "agrees"),
        ("1", 300, "disagrees"),
        ("0.63", 630, "agrees"),
        ("> 0.99", 1000, "agrees"),
        ("> 0.99", 992, "undecided"),
        ("> 0.99", 970, "disagrees"),
    ],
)
def test_few_digits_and_bounds(text, hits, expected):
    assert judgement(read_value(text, replicates=1000), share(hits, 1000)) == expected
