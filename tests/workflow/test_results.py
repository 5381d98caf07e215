"""What is stored and summarised, run in this process."""

import errno
import json
import os
import shutil

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ofbm_core as ofbm
from helpers import ROOT, assert_same_values, config, results_of, run_here
from ofbm_core.cli import main
from ofbm_workflow import load_study, montecarlo, storage
from ofbm_workflow.methods import METHODS
from ofbm_workflow.settings import Settings
from ofbm_workflow.simulate import simulate
from ofbm_workflow.stress import INNOVATIONS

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
    names = [name for name in METHODS if name != "example"]
    results = results_of(tmp_path, config(scenarios=FOUR, methods=names, synthesis="full", replicates=3, alpha=0.1))
    s = Settings.from_dict(results.metadata["settings"]["cells"][0]["settings"])
    for replicate, rows in results.decisions.groupby("replicate"):
        y = s.model(replicate).sample(2048, rng=s.rng(replicate, "data"))
        fit = ofbm.estimate_hurst(y, (2, 5), n_resamples=40, rng=s.rng(replicate, "bootstrap"))
        tests = {"pair": ofbm.pair_test(fit), "chi2": ofbm.chi2_test(fit), "dip": ofbm.dip_test(fit)}
        tests["invariant_test"] = ofbm.invariant_test(y, (2, 5), rng=s.rng(replicate, "signs"))
        clusterings = {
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
    assert (results.metadata["format_version"], results.metadata["versions"]["numpy"]) == (1, np.__version__)
    rows = results.estimates.query("gap == 0.3 and estimator == 'eigen_bc'")
    assert list(rows["hurst_true"][:2]) == [0.5, 0.8]
    summary = pd.read_csv(tmp_path / "s" / "summary.csv").query("gap == 0.3")
    rmse = summary.query("method == 'eigen_bc' and quantity == 'rmse'")["value"].item()
    assert rmse == pytest.approx(np.sqrt(np.mean((rows["hurst"] - rows["hurst_true"]) ** 2)), rel=1e-5)
    rate = summary.query("quantity == 'rejection_rate' and alpha == 0.01")["value"].item()
    assert rate == pytest.approx((results.evidence.query("gap == 0.3")["chi2.pvalue"] <= 0.01).mean())
    assert summary["standard_error"].notna().all()


@pytest.mark.parametrize(
    "estimate",
    [
        montecarlo.mean,
        montecarlo.deviation,
        lambda x: montecarlo.root_mean(x**2),
        lambda x: montecarlo.proportion(x > 2),
        lambda x: montecarlo.deviation_ratio(x, 1 + x / 2),
    ],
)
def test_standard_errors_match_the_spread_over_repeats(estimate):
    values, errors = np.array([estimate(x) for x in np.random.default_rng(0).gamma(3, size=(1500, 400))]).T
    assert errors.mean() == pytest.approx(values.std(), rel=0.08)


def test_failed_replicates_are_recorded_counted_and_replayed(tmp_path, capsys):
    # So near to singular that some realizations fall on each side of the threshold.
    nearly = {"a": {"hurst": [0.5, 0.5], "mixing": [[1, 1], [1, 1 + 5.8e-7]], "correlation": 0}}
    results = results_of(
        tmp_path,
        config(scenarios=nearly, replicates=20, methods=["chi2", "sort"], outputs="standard"),
        figures=True,
    )
    failures = pd.read_csv(tmp_path / "s" / "failures.csv").query("method == 'eigen_bc'")
    assert 0 < len(failures) < 20
    assert failures["failure"].str.contains("singular").all()
    assert len(results.estimates) == 40
    assert set(results.summary.query("method != 'model'")["n_failed"]) == {len(failures)}
    assert f"{len(failures)} replicates of the study failed" in (tmp_path / "s/tables/table_rmse.md").read_text()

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


@pytest.mark.parametrize("damage", ["truncate", "flip", "swap"])
def test_a_damaged_batch_is_named(tmp_path, damage):
    run_here(tmp_path, config())
    batch, other = tmp_path.glob("store/*/*.parquet")
    data = bytearray(batch.read_bytes())
    column = pq.read_metadata(batch).row_group(0).column(3)
    data[column.dictionary_page_offset + 60] ^= 1
    batch.write_bytes({"truncate": data[:-40], "flip": data, "swap": other.read_bytes()}[damage])
    with pytest.raises(ofbm.InputError, match=f"{batch}.*run again"):
        run_here(tmp_path, config())


def test_a_full_disk_is_named_and_leaves_nothing(tmp_path, monkeypatch):
    def fill_up(table, path, **options):
        path.write_bytes(b"PAR1 half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(storage.pq, "write_table", fill_up)
    with pytest.raises(ofbm.InputError, match=r"0-6\.parquet: No space left"):
        run_here(tmp_path, config())
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_tables_of_different_runs_do_not_load_together(tmp_path):
    for name, replicates in (("a", 2), ("b", 3)):
        run_here(tmp_path / name, config(replicates=replicates))
    shutil.copy(tmp_path / "a/s/summary.parquet", tmp_path / "b/s")
    with pytest.raises(ofbm.InputError, match="did not finish"):
        load_study(tmp_path / "b/s")


def test_format_1_opens_and_the_numerics_have_not_drifted():
    """If a change is meant to alter values, raise NUMERICS_VERSION and store a new sample beside this one."""
    old = load_study(ROOT / "tests/reference/format_1")
    assert (len(old.estimates), len(old.decisions)) == (16, 36)
    assert old.metadata["numerics_version"] == storage.NUMERICS_VERSION
    for i, cell in enumerate(old.metadata["settings"]["cells"]):
        rows = list(simulate(Settings.from_dict(cell["settings"]), range(2)))
        assert_allclose(
            np.ravel([row["eigen_bc.hurst"] for row in rows]),
            old.estimates.query(f"cell == {i}")["hurst"],
            atol=1e-9,
        )
        for name, values in old.evidence.query(f"cell == {i}").filter(like=".").items():
            assert_allclose(np.hstack([row[name] for row in rows]), np.hstack(list(values)), atol=1e-4)


@pytest.mark.parametrize("name", ["heavy_tailed", "clustered"])
def test_other_innovations_keep_the_covariance_but_not_the_tails(name):
    model = ofbm.MultivariateFBM([0.3, 0.7], 0.5)
    steps = ofbm.model.draw_increments(model, 2**19, innovations=INNOVATIONS[name], rng=0)
    assert_allclose(steps.T @ steps / len(steps), model.correlation, atol=0.12)
    assert_allclose((steps[1:] * steps[:-1]).mean(axis=0), 2 ** (2 * model.hurst - 1) - 1, atol=0.04)
    assert (np.mean(steps**4, axis=0) > 5).all()
