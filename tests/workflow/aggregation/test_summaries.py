"""Every kind of quantity, against a plain calculation from the tables of replicates."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

from helpers import config, project_of, results_of
from ofbm_workflow.aggregation import chunks
from ofbm_workflow.aggregation.power import corrected_power
from ofbm_workflow.aggregation.summaries import quantities_of

N, ALPHA, TRUTH = 60, 0.1, np.array([0.5, 0.5, 0.65, 0.65])
STUDY = {
    "replicates": N,
    "alpha": ALPHA,
    "estimators": ["eigen_bc", "eigen"],
    "methods": ["chi2", "pair", "graph", "sort"],
    "baseline": ["chi2", "graph", "eigen_bc"],
    "scenarios": {"a": {"hurst": [0.65, 0.5, 0.65, 0.5]}, "null": {"hurst": [0.6] * 4}},
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return results_of(tmp_path_factory.mktemp("summaries"), config(**STUDY))


def row(table, method, quantity, index=None):
    rows = table.query("cell == 0 and method == @method and quantity == @quantity")
    [found] = (rows if index is None else rows[rows["index"] == index])[["value", "standard_error"]].to_numpy()
    return pytest.approx(tuple(found))


def mean(x):
    return np.mean(x), stats.sem(x)


def rate(hits):
    smoothed = (np.sum(hits) + 0.5) / (len(hits) + 1)
    return np.mean(hits), np.sqrt(smoothed * (1 - smoothed) / len(hits))


def rmse(errors):
    value, error = mean(np.mean(errors**2, axis=1))
    return np.sqrt(value), error / 2 / np.sqrt(value)


def deviation(x):
    return np.std(x, ddof=1), stats.sem((x - x.mean()) ** 2) * len(x) / (len(x) - 1) / 2 / np.std(x, ddof=1)


def estimates(results, name="eigen_bc", column="hurst"):
    return results.estimates.query("cell == 0 and estimator == @name")[column].to_numpy(float).reshape(-1, 4)


def decided(results, method, column, cell=0):
    return np.stack(results.decisions.query("cell == @cell and method == @method")[column])


def evidence(results, name):
    return np.stack(results.evidence.query("cell == 0")[name])


def test_estimators(results):
    errors, s = estimates(results) - TRUTH, results.summary
    assert rmse(errors) == row(s, "eigen_bc", "rmse")
    assert mean(errors[:, 2]) == row(s, "eigen_bc", "bias", 2)
    assert deviation(errors[:, 1]) == row(s, "eigen_bc", "sd", 1)
    covered = np.abs(errors) <= stats.norm.ppf(0.975) * estimates(results, column="standard_error")
    assert 0.2 < covered.mean() < 1
    assert mean(covered.mean(axis=1)) == row(s, "eigen_bc", "coverage")


@pytest.mark.parametrize("method", ["graph", "sort"])
def test_clusterings(results, method):
    labels, s = decided(results, method, "labels"), results.summary
    counts = np.array([len(set(each)) for each in labels])
    assert len(set(counts)) > 1
    assert mean([adjusted_rand_score([0, 0, 1, 1], each) for each in labels]) == row(s, method, "ari")
    nmi = [normalized_mutual_info_score([0, 0, 1, 1], each, average_method="geometric") for each in labels]
    assert mean(nmi) == row(s, method, "nmi")
    averaged = np.array([[h[own == k].mean() for k in own] for h, own in zip(estimates(results), labels, strict=True)])
    assert rmse(averaged - TRUTH) == row(s, method, "rmse")
    assert rate(counts > 1) == row(s, method, "rejection_rate")
    assert rate(counts == 2) == row(s, method, "correct_count_rate")
    assert rate(counts == 1) == row(s, method, "count_rate", 1)
    assert mean(counts) == row(s, method, "mean_count")
    assert s.query("scenario == 'null' and quantity == 'nmi'").empty


def test_diagnostics(results):
    hurst, s = estimates(results), results.summary
    difference = hurst[:, 3] - hurst[:, 0]
    assert mean(difference - 0.15) == row(s, "pair", "difference_bias")
    assert deviation(difference) == row(s, "pair", "difference_sd")
    assert difference.std(ddof=1) / evidence(results, "pair.scale").mean() == pytest.approx(
        row(s, "pair", "difference_sd_ratio").expected[0]
    )
    assert rate(2 * stats.norm.sf(np.abs(difference) / difference.std(ddof=1)) < ALPHA) == row(
        s, "pair", "known_sd_rejection_rate"
    )
    assert mean(evidence(results, "chi2.statistic") / 3) == row(s, "chi2", "statistic_per_degree")
    known = np.array([(h - h.mean()) @ np.linalg.inv(np.cov(hurst.T)) @ (h - h.mean()) for h in hurst])
    assert mean(known / 3) == row(s, "chi2", "known_covariance_statistic_per_degree")
    assert rate(known >= stats.chi2.isf(ALPHA, 3)) == row(s, "chi2", "known_covariance_rejection_rate")
    gaps, scales = np.diff(np.sort(hurst))[:, 1], evidence(results, "sort.scales")[:, 1]
    assert deviation(gaps / stats.halfnorm.std()) == row(s, "sort", "gap_scale", 1)
    assert stats.variation(gaps, ddof=1) == pytest.approx(row(s, "sort", "gap_variation", 1).expected[0])
    assert (mean(scales), deviation(scales)) == (
        row(s, "sort", "bootstrap_scale", 1),
        row(s, "sort", "bootstrap_scale_sd", 1),
    )
    rejected = stats.false_discovery_control(evidence(results, "graph.pvalues")[:, 1:4], axis=1) <= ALPHA
    assert rate(rejected.all(axis=1)) == row(s, "graph", "isolated_rate", 0)
    assert rate(rejected.any(axis=1)) == row(s, "graph", "any_pair_rate", 0)


def test_a_figure_may_ask_for_every_quantity_that_there_is(results, tmp_path):
    cell = project_of(tmp_path, config(**STUDY)).studies["s"].cells[0]
    for variant in cell.settings.variants:
        assert set(results.summary.query("method == @variant.name")["quantity"]) <= set(quantities_of(cell, variant))


def test_contrasts_are_paired(results):
    c = results.contrasts
    assert set(zip(c["method"], c["baseline"], strict=True)) == {
        ("pair", "chi2"),
        ("sort", "graph"),
        ("eigen", "eigen_bc"),
    }
    ours, theirs = (decided(results, name, "reject").astype(float) for name in ("pair", "chi2"))
    assert (ours != theirs).any()
    assert mean(ours - theirs) == row(c, "pair", "rejection_rate")
    ours, theirs = (
        np.array([adjusted_rand_score([0, 0, 1, 1], x) for x in decided(results, name, "labels")])
        for name in ("sort", "graph")
    )
    assert mean(ours - theirs) == row(c, "sort", "ari")
    ours, theirs = (((estimates(results, name) - TRUTH) ** 2).mean(axis=1) for name in ("eigen", "eigen_bc"))
    resampled = stats.bootstrap(
        (ours, theirs), lambda a, b: np.sqrt(a.mean()) - np.sqrt(b.mean()), paired=True, n_resamples=2000, rng=0
    )
    value, error = row(c, "eigen", "rmse").expected
    assert (value, error) == (
        pytest.approx(np.sqrt(ours.mean()) - np.sqrt(theirs.mean())),
        pytest.approx(resampled.standard_error, rel=0.1),
    )


def test_corrected_power_uses_the_null_cells_threshold(results):
    threshold = np.sort(decided(results, "chi2", "pvalue", cell=1))[6]  # six of the sixty lie below it
    found = results.summary.query("quantity == 'size_corrected_power'").set_index("method")
    assert set(found.index) == {"chi2", "pair", "sort"}
    assert tuple(found.loc["chi2", ["value", "index"]]) == (
        pytest.approx(np.mean(decided(results, "chi2", "pvalue") < threshold)),
        1,
    )


@pytest.mark.parametrize("steps", [None, 40])
def test_corrected_power_against_its_closed_form(steps):
    """A z-test whose variance is too small by half, also with p-values as coarse as a small bootstrap's."""

    def pvalues(z):
        p = stats.norm.sf(z * np.sqrt(2))
        return np.sort(np.ceil(p * steps) / steps if steps else p)

    rng = np.random.default_rng(0)
    draws = ((pvalues(rng.normal(1.5, size=1000)), pvalues(rng.normal(size=500))) for _ in range(600))
    values, errors = np.array([corrected_power(*pair, 0.1) for pair in draws]).T
    assert values.mean() == pytest.approx(stats.norm.sf(stats.norm.isf(0.1) - 1.5), abs=0.006)
    assert errors.mean() == pytest.approx(values.std(), rel=0.12)


def test_where_the_power_reaches_80_percent(tmp_path):
    scenarios = {"a": {"hurst": [0.5, "0.5 + gap"], "sweep": {"gap": [0, 0.15, 0.45]}}}
    results = results_of(
        tmp_path,
        config(
            scenarios=scenarios, sample_sizes=[1024, 16384], alpha=0.05, replicates=40, correlation=0, mixing="identity"
        ),
    )
    power = results.summary.query("quantity == 'rejection_rate'").set_index(["n_samples", "gap"])
    found = pd.read_csv(tmp_path / "s/thresholds.csv")
    for line, points, scale in (
        (found.query("along == 'n_samples' and gap == 0.15"), [(1024, 0.15), (16384, 0.15)], np.log2),
        (found.query("along == 'gap' and n_samples == 16384"), [(16384, 0), (16384, 0.15)], np.array),
    ):
        x, p = scale(line[["below", "above"]].iloc[0].to_numpy()), power.loc[points, "value"].to_numpy()
        assert scale(line["value"].item()) == pytest.approx(np.interp(0.8, p, x), rel=1e-5)
        reach = np.abs(line[["below", "above"]].to_numpy() - line["value"].item()).max()
        assert reach < 1.96 * line["standard_error"].item() < 1.5 * reach  # the grid's coarseness outweighs the noise
    assert not (found["gap"] == 0).any()  # nothing is extrapolated


def test_a_study_gathered_in_many_pieces_is_the_same(results, tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "HELD_BYTES", 70_000)
    settings = config(**STUDY)
    assert (
        len(list(chunks.chunks_of(0, project_of(tmp_path, settings).studies["s"].cells[0], 0, STUDY["replicates"]))) > 3
    )
    pieces = results_of(tmp_path, settings)
    for name, keys in (
        ("summary", ["method", "alpha", "quantity", "index"]),
        ("contrasts", ["method", "quantity"]),
        ("decisions", ["method", "replicate"]),
    ):
        first, second = (
            getattr(each, name).sort_values(["cell", *keys], ignore_index=True) for each in (results, pieces)
        )
        pd.testing.assert_frame_equal(first, second)


def test_a_level_that_a_method_cannot_reach_leaves_its_rows_empty(tmp_path):
    settings = config(
        scenarios={"a": {"hurst": [0.2, 0.2, 0.9, 0.9]}},
        correlation=0,
        methods=["chi2", "dip", "silverman"],
        alpha=[0.01, 0.05],
    )
    assert sum("cannot reject at α = 0.01" in note for note in project_of(tmp_path, settings).notes) == 2
    results = results_of(tmp_path, settings)
    for table, column in ((results.summary.dropna(subset="alpha"), "value"), (results.decisions, "reject")):
        unreachable = (table["alpha"] == 0.01) & (table["method"] != "chi2")
        assert table[column].isna().equals(unreachable)
        assert table["failure"][unreachable].str.contains("least p-value.*0.024").all()
    assert results.cells["n_failed"].item() == 0


def test_the_invariant_clustering_is_scored_by_rank_whatever_the_estimator(tmp_path):
    scenario = {
        "hurst": [0.8, 0.3, 0.8],
        "estimators": ["univariate"],
        "methods": ["invariant_clustering"],
        "alpha": 0.01,
    }
    results = results_of(tmp_path, config(scenarios={"a": scenario}, sample_sizes=[8192], replicates=4))
    assert row(results.summary, "invariant_clustering", "ari") == (1, 0)
    hurst, errors = (evidence(results, f"invariant_clustering.{name}") for name in ("hurst", "standard_error"))
    covered = (np.abs(hurst - [0.3, 0.8, 0.8]) <= 1.959964 * errors).mean(axis=1)
    all_four = 1, np.sqrt(0.9 * 0.1 / 4)  # the error of 4.5 in 5, since four of four is not exact
    assert covered.all()
    assert all_four == row(results.summary, "invariant_clustering", "coverage")
    right = (np.diff(hurst) > 0).tolist()
    n_right = right.count([True, False])
    smoothed = (n_right + 0.5) / (n_right + 1)
    assert (1, np.sqrt(smoothed * (1 - smoothed) / n_right)) == row(
        results.summary, "invariant_clustering", "coverage_when_right"
    )


def test_drawn_exponents_have_their_own_number_of_groups(tmp_path):
    pools = {"large": np.linspace(0.4, 0.8, 41).tolist(), "small": [0.4, 0.8]}
    scenarios = {name: {"hurst": {"values": values, "draw": 4}} for name, values in pools.items()}
    results = results_of(tmp_path, config(scenarios=scenarios, methods=["sort"], replicates=30, alpha=0.05))
    assert list(results.cells["n_groups"]) == [4, 2]
    truth = results.estimates.query("cell == 0").groupby("replicate")["hurst_true"].nunique().to_numpy()
    assert rate(truth == 4) == row(results.summary, "model", "true_count_rate", 4)
    assert rate(truth == decided(results, "sort", "n_clusters")) == row(results.summary, "sort", "correct_count_rate")
