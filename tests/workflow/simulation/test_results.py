"""What is stored and summarised, run in this process."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ofbm_core as ofbm
from helpers import assert_same_values, config, results_of
from ofbm_core.process.model import draw_increments
from ofbm_workflow.cli.main import main
from ofbm_workflow.config.settings import Settings
from ofbm_workflow.methods.seam import built_in
from ofbm_workflow.simulation.innovations import INNOVATIONS

FOUR = {"a": {"hurst": [0.4, 0.4, 0.8, 0.8]}}


def test_random_numbers_depend_on_nothing_incidental(tmp_path):
    base = results_of(tmp_path / "base", config())
    assert_same_values(base, results_of(tmp_path / "batches", config(batch_size=4)))
    renamed = config(scenarios={"z": {"hurst": [0.7] * 3}}, methods=["silverman", "chi2"], replicates=9)
    other = results_of(tmp_path / "renamed", renamed)
    assert_array_equal(other.evidence["chi2.statistic"][:6], base.evidence["chi2.statistic"][:6])
    reseeded = results_of(tmp_path / "seed", config({"seed": 1}))
    assert not np.isin(reseeded.estimates["hurst"], base.estimates["hurst"]).any()
    assert base.estimates["hurst"].is_unique


def test_decisions_are_those_of_the_library(tmp_path):
    names = [method.name for method in built_in().values() if method.kind in ("test", "clustering")]
    results = results_of(tmp_path, config(scenarios=FOUR, methods=names, synthesis="full", replicates=3, alpha=0.1))
    s = Settings.from_dict(results.metadata["settings"]["cells"][0]["settings"])
    for replicate, rows in results.decisions.groupby("replicate"):
        y = s.fbm(replicate).sample(2048, rng=s.rng(replicate, "data"))
        fit = ofbm.estimate_hurst(y, (2, 5), n_resamples=40, rng=s.rng(replicate, "bootstrap"))
        tests = {"pair": ofbm.pair_test(fit), "chi2": ofbm.chi2_test(fit), "dip": ofbm.dip_test(fit)}
        tests["invariant_test"] = ofbm.invariant_test(y, (2, 5), rng=s.rng(replicate, "signs"))
        tests["whittle_test"] = ofbm.whittle_test(y, rng=s.rng(replicate, "signs"))
        clusterings = {
            "whittle_clustering": ofbm.whittle_clustering(y, alpha=0.1, rng=s.rng(replicate, "signs")),
            "sort": ofbm.sort_clustering(fit, alpha=0.1),
            "sort_folded": ofbm.sort_clustering(fit, alpha=0.1, null="folded_normal"),
            "graph": ofbm.graph_clustering(fit, alpha=0.1),
            "silverman": ofbm.silverman_clustering(fit, alpha=0.1, n_resamples=40, rng=s.rng(replicate, "silverman")),
            "invariant_clustering": ofbm.invariant_clustering(y, (2, 5), alpha=0.1, rng=s.rng(replicate, "signs")),
        }
        rows = rows.set_index("method")
        assert set(rows.index) == {*tests, *clusterings}
        for name, test in tests.items():
            assert (rows["pvalue"][name], rows["reject"][name]) == (
                pytest.approx(test.pvalue),
                test.pvalue <= 0.1,
            )
        for name, clustering in clusterings.items():
            assert_array_equal(rows["labels"][name], clustering.labels)
            assert_allclose(rows["hurst"][name], clustering.hurst)


def test_columns_metadata_and_summaries(tmp_path):
    scenarios = {"a": {"hurst": ["0.5 + gap", 0.5], "sweep": {"gap": [0, 0.3]}}}
    results = results_of(tmp_path, config(scenarios=scenarios, replicates=20, estimators=["eigen_bc", "univariate"]))
    assert {"scenario", "n_samples", "gap", "replicate", "estimator", "component", "standard_error"} <= {
        *results.estimates
    }
    assert {"gap", "method", "alpha", "pvalue", "reject", "n_clusters", "labels"} <= {*results.decisions}
    assert (results.metadata["format_version"], results.metadata["versions"]["numpy"]) == (4, np.__version__)
    rows = results.estimates.query("gap == 0.3 and estimator == 'eigen_bc'")
    assert list(rows["hurst_true"][:2]) == [0.5, 0.8]
    summary = pd.read_csv(tmp_path / "s" / "summary.csv").query("gap == 0.3")
    rmse = summary.query("method == 'eigen_bc' and quantity == 'rmse'")["value"].item()
    assert rmse == pytest.approx(np.sqrt(np.mean((rows["hurst"] - rows["hurst_true"]) ** 2)), rel=1e-5)
    rate = summary.query("quantity == 'rejection_rate' and alpha == 0.01")["value"].item()
    assert rate == pytest.approx((results.evidence.query("gap == 0.3")["chi2.pvalue"] <= 0.01).mean())
    assert summary.query("quantity != 'size_corrected_power'")["standard_error"].notna().all()


def test_failed_replicates_are_recorded_counted_and_replayed(tmp_path, capsys):
    # So near to singular that some realizations fall on each side of the threshold.
    nearly = {"a": {"hurst": [0.5, 0.5], "mixing": [[1, 1], [1, 1 + 5.8e-7]], "correlation": 0}}
    results = results_of(
        tmp_path,
        config(scenarios=nearly, replicates=20, methods=["chi2", "sort"], outputs="standard")
        | {"style": {"footnote": False}},  # which does not silence the note on failures
        figures=True,
    )
    failures = pd.read_csv(tmp_path / "s" / "failures.csv").query("method == 'eigen_bc'")
    assert 0 < len(failures) < 20
    assert failures["failure"].str.contains("singular").all()
    assert len(results.estimates) == 40
    assert set(results.summary.query("method != 'model'")["n_failed"]) == {len(failures)}
    assert f"{len(failures)} replicates of sort failed" in (tmp_path / "s/tables/table_rmse.md").read_text()

    def replay(replicate):
        assert main(["replay", str(tmp_path / "s"), "--cell", "0", "--replicate", str(replicate)]) == 0
        return json.loads(capsys.readouterr().out)

    assert replay(failures["replicate"].iloc[0])["eigen_bc.failure"] == failures["failure"].iloc[0]
    good = results.estimates.dropna(subset="hurst")[:2]
    assert replay(good["replicate"].iloc[0])["eigen_bc.hurst"] == list(good["hurst"])


def test_a_study_in_which_everything_fails_still_reports(tmp_path):
    hopeless = {"a": {"hurst": [0.5, 0.5], "mixing": [[1, 1], [1, 1 + 1e-10]]}}
    results = results_of(
        tmp_path, config(scenarios=hopeless, methods=["chi2", "graph"], outputs="standard"), figures=True
    )
    assert results.cells["n_failed"].item() == 6
    assert "failed" in (tmp_path / "s/tables/table_rejections.csv").read_text()


def test_one_estimators_failure_leaves_the_others_alone(tmp_path):
    singular = {"a": {"hurst": [0.5, 0.5], "mixing": [[1, 1], [1, 1 + 1e-10]]}}
    methods = ["chi2", "invariant_test", {"use": "silverman", "estimator": "univariate"}]
    results = results_of(tmp_path, config(scenarios=singular, estimators=["eigen_bc", "univariate"], methods=methods))
    failed = results.summary.groupby("method")["n_failed"].max().to_dict()
    assert failed == {"eigen_bc": 6, "chi2": 6, "univariate": 0, "invariant_test": 0, "silverman": 0, "model": 0}


def test_variants_decide_as_the_same_settings_would_for_the_whole_study(tmp_path):
    four = {"scenarios": FOUR, "replicates": 30, "alpha": 0.3}
    variants = [
        *("chi2", "graph", "pair"),
        {"use": "chi2", "name": "chi2_eigen", "estimator": "eigen"},
        {"use": "graph", "name": "strict", "correction": "bonferroni"},
        {"use": "pair", "name": "pair_strict", "correction": "bonferroni"},
    ]
    both = dict(list(results_of(tmp_path / "a", config(methods=variants, **four)).decisions.groupby("method")))
    eigen = results_of(tmp_path / "b", config(estimators=["eigen"], **four)).decisions
    strict = results_of(tmp_path / "c", config(methods=["graph", "pair"], correction="bonferroni", **four))
    assert list(both["chi2_eigen"]["pvalue"]) == list(eigen["pvalue"]) != list(both["chi2"]["pvalue"])
    assert_array_equal(np.stack(both["strict"]["labels"]), np.stack(strict.decisions["labels"].dropna()))
    least = np.stack(strict.evidence["pair.pvalues"]).min(axis=1)
    assert_allclose(both["pair_strict"]["pvalue"], np.minimum(6 * least, 1))


@pytest.mark.parametrize("name", ["heavy_tailed", "clustered"])
def test_other_innovations_keep_the_covariance_but_not_the_tails(name):
    model = ofbm.MultivariateFBM([0.3, 0.7], 0.5)
    steps = draw_increments(model, 2**19, innovations=INNOVATIONS[name], rng=0)
    assert_allclose(steps.T @ steps / len(steps), model.correlation, atol=0.12)
    assert_allclose((steps[1:] * steps[:-1]).mean(axis=0), 2 ** (2 * model.hurst - 1) - 1, atol=0.04)
    assert (np.mean(steps**4, axis=0) > 5).all()


def test_the_flat_decisions_hold_the_same_without_lists(tmp_path):
    decisions = results_of(tmp_path, config(methods=["chi2", "sort"])).decisions
    flat = pd.read_parquet(tmp_path / "s/decisions_flat.parquet")
    assert list(flat) == list(decisions)
    assert list(flat["reject"]) == list(decisions["reject"])
    for name in ("labels", "hurst"):
        assert flat[name].isna().equals(decisions[name].isna())
        assert [list(map(float, text.split())) for text in flat[name].dropna()] == list(
            map(list, decisions[name].dropna())
        )
