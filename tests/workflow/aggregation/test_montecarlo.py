import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ofbm_workflow import montecarlo as mc

TALLIES = [
    mc.mean,
    mc.deviation,
    lambda x: mc.root_mean(x**2),
    lambda x: mc.proportion(x > 2),
    lambda x: mc.deviation_ratio(x, 1 + x / 2),
    lambda x: mc.root_mean_difference(x**2, x + 1),
]


@pytest.mark.parametrize("tally", TALLIES)
def test_standard_errors_match_the_spread_over_repeats(tally):
    values, errors = np.array([tally(x).estimate() for x in np.random.default_rng(0).gamma(3, size=(1500, 400))]).T
    assert errors.mean() == pytest.approx(values.std(), rel=0.08)


@pytest.mark.parametrize("tally", TALLIES)
@given(st.lists(st.integers(0, 50), max_size=4), st.sampled_from([0, 1e3]))
def test_tallies_add_up_to_that_of_the_whole(tally, cuts, offset):
    x = offset + np.random.default_rng(1).gamma(3, size=50)
    first, *rest = map(tally, np.split(x, sorted(cuts)))
    assert sum(rest, first).estimate() == pytest.approx(tally(x).estimate(), rel=1e-7)
