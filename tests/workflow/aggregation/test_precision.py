"""Replicates are added until a standard error is reached."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from helpers import assert_same_values, config, missing, project_of, results_of, run_here, snakemake
from ofbm_core import InputError
from ofbm_workflow import load_study
from ofbm_workflow import montecarlo as mc
from ofbm_workflow.aggregation.precision import looks

COIN = """
from ofbm_workflow import register

@register.test(seconds=0)
def coin(sample, *, p=0.5):
    return 1.0 * (sample.rng.uniform() > p)
"""
STUDY = {
    "replicates": 700,
    "precision": {"rejection_rate": 0.018},
    "methods": [{"use": "coin", "p": "p"}],
    "sweep": {"p": [0, 0.27, 0.5]},
    "alpha": 0.05,
    "resamples": 0,
    "sample_sizes": [128],
    "octaves": None,  # so that nothing is estimated
    "scenarios": {"a": {"hurst": [0.5]}},
}


def coins(folder, **changes):
    folder.mkdir(exist_ok=True)
    (folder / "mine.py").write_text(COIN)
    return config({"plugins": "mine.py"}, **STUDY | changes)


def error(hits, n):
    return np.sqrt((hits + 0.5) * (n - hits + 0.5) / n) / (n + 1)


def test_the_stated_rule_whatever_the_batches_or_the_store(tmp_path):
    whole = results_of(tmp_path / "full", coins(tmp_path / "full", precision={}))
    sizes = [556, 668, 700]
    expected = [
        next((n for n in sizes if error(rows["reject"][:n].sum(), n) <= 0.018), 700)
        for _, rows in whole.decisions.groupby("cell")
    ]
    assert expected[0] == 556 < expected[1] < expected[2] == 700
    output = snakemake(tmp_path, coins(tmp_path), "results/s/summary.csv")
    assert "More follow" in output
    results = load_study(tmp_path / "results/s")
    assert list(results.cells["n_replicates"]) == expected
    assert list(results.summary.query("quantity == 'rejection_rate'")["at_cap"]) == [False, False, True]
    assert "Nothing to be done" in snakemake(tmp_path, None, "results/s/summary.csv")
    assert_same_values(results_of(tmp_path / "full", coins(tmp_path / "full")), results)
    run_here(other := tmp_path / "other", settings := coins(other, batch_size=170), stop_after=1)
    assert_same_values(results_of(other, settings), results)
    assert missing(other, settings) == {}


@pytest.mark.parametrize("precision", [0.016, 0.01, 0.005])
def test_stopping_leaves_a_bias_well_below_the_precision(tmp_path, precision):
    """Exactly, from the law of the count at each look. The worst rate is the one that the first look just settles."""
    cell = replace(
        project_of(tmp_path, config()).studies["s"].cells[0], replicates=10**4, precision={"rejection_rate": precision}
    )

    def bias(p):
        law, done, total = np.ones(1), 0, 0.0
        for n in looks(cell):
            law, done, hits = (
                np.convolve(law, stats.binom.pmf(np.arange(n - done + 1), n - done, p)),
                n,
                np.arange(n + 1),
            )
            stops = (error(hits, n) <= precision) | (n == cell.replicates)
            total, law = total + law[stops] @ (hits[stops] / n - p), np.where(stops, 0, law)
        return abs(total) / precision

    assert max(bias(p) for p in precision * np.array([0.5, 2, 4, 10, 12, 13, 14, 16])) < 0.08
    assert max(bias(p) for p in (0.2, 0.5, 0.8)) < 0.08


def test_an_error_that_comes_from_rare_blow_ups_is_covered(tmp_path):
    """One estimate in a hundred is 1 too high. A first look after 100 replicates would see none in 37% of cells."""
    cell = replace(project_of(tmp_path, config()).studies["s"].cells[0], replicates=10**4, precision={"rmse": 0.01})
    rng = np.random.default_rng(0)
    covered = []
    for _ in range(300):
        squares = (rng.normal(size=10**4) / 16 + (rng.random(10**4) < 0.01)) ** 2
        estimates = (mc.root_mean(squares[:n]).estimate() for n in looks(cell))
        value, standard_error = next(each for each in estimates if each.error <= 0.01)
        covered.append(abs(value - math.sqrt(1 / 256 + 0.01)) <= 1.96 * standard_error)
    assert np.mean(covered) >= 0.9


@pytest.mark.parametrize(
    ("precision", "message"),
    [
        ({"rejection": 0.1}, "Did you mean 'rejection_rate'"),
        ({"rmse": 0}, "positive"),
        (0.01, "such as"),
        ({"rejection_rate": 1e-320}, "at least 1e-100"),
    ],
)
def test_a_wrong_precision_is_refused(tmp_path, precision, message):
    with pytest.raises(InputError, match=f"key 'precision'.*{message}"):
        project_of(tmp_path, config(precision=precision))


STATISTICS = """
from ofbm_core import NumericalError
from ofbm_workflow import register

@register.statistic(seconds=0)
def plain(sample):
    x = sample.rng.normal()
    return {"right_rate": x > 0, "never": False, "constant": 0.0, "small": x / 99}

@register.statistic(seconds=0)
def seldom(sample):
    if sample.rng.uniform() < 0.98:
        raise NumericalError("No answer.")
    return {"small": sample.rng.normal() / 99}
"""


def with_statistic(folder, name, precision):
    (folder / "mine.py").write_text(STATISTICS)
    return config(
        {"plugins": "mine.py"}, **STUDY | {"methods": [], "sweep": {}, "statistics": name, "precision": precision}
    )


@pytest.mark.parametrize(
    ("statistic", "quantity", "n_replicates", "at_cap"),
    [
        ("plain", "small", 500, False),
        ("plain", "never", 600, False),  # the first look from 10 / 0.018 on, as for any share
        ("plain", "constant", 700, True),  # a rare large value may be still to come
        ("seldom", "small", 700, True),  # a handful of values give no standard error to rely on
    ],
)
def test_a_precision_is_reached_only_on_evidence(tmp_path, statistic, quantity, n_replicates, at_cap):
    cells = results_of(tmp_path, with_statistic(tmp_path, statistic, {quantity: 0.018})).cells
    assert (cells["n_replicates"][0], cells["at_cap"][0]) == (n_replicates, at_cap)


def test_a_misspelt_key_of_a_statistic_is_refused_at_the_first_look(tmp_path):
    settings = with_statistic(tmp_path, "plain", {"rigth_rate": 0.025})
    with pytest.raises(InputError, match=r"key 'precision'.*'rigth_rate'. Did you mean 'right_rate'"):
        run_here(tmp_path, settings)
    assert (
        missing(tmp_path, settings | {"studies": {"s": settings["studies"]["s"] | {"precision": {}}}})["plain"] == 300
    )
