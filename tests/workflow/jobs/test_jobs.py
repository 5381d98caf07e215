"""A run computes what is missing, and nothing else."""

import subprocess
import sys
from collections import Counter
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import assert_same_values, config, missing, results_of, run_here, started
from ofbm_core import InputError
from ofbm_core.limits import total_memory
from ofbm_workflow import sources
from ofbm_workflow.simulation.realization import Realization
from ofbm_workflow.store import batches, cache
from ofbm_workflow.store.results import Result, cover, union


@pytest.fixture
def computed(monkeypatch):
    """How many values of each function the jobs have asked for."""
    counts = Counter()

    def values(realization, call, original=Realization.values):
        counts[call.use] += 1
        return original(realization, call)

    monkeypatch.setattr(Realization, "values", values)
    return counts


def swept(gaps=(0, 0.1), **changes):
    return config(scenarios={"a": {"hurst": [0.5, 0.5, "0.5 + gap"], "sweep": {"gap": list(gaps)}}}, **changes)


@pytest.mark.parametrize(
    ("edited", "expected"),
    [
        (swept(), {}),
        (swept([0, 0.1, 0.2]), {"eigen_bc": 6, "chi2": 6}),
        (swept([0.1]), {}),
        (swept(methods=["chi2", "graph"]), {"graph": 12}),
        (swept(methods=[]), {}),
        (swept(estimators=["eigen_bc", "eigen"]), {"eigen": 12}),
        (swept(estimators=["eigen", "eigen_bc"]), {"eigen": 12, "chi2": 12}),
        (swept(methods=[{"use": "chi2", "name": "renamed"}], alpha=0.2, correction="by"), {}),
        (swept(replicates=8), {"eigen_bc": 4, "chi2": 4}),
        (swept(replicates=3), {}),
        (swept() | {"size": "quick"}, {}),
        (swept(replicates=7, methods=["chi2", "sort"]), {"eigen_bc": 2, "chi2": 2, "sort": 14}),
        (swept(resamples=50), {"eigen_bc": 12, "chi2": 12}),
    ],
)
def test_an_edit_costs_only_what_it_adds_and_gives_what_a_fresh_run_would(tmp_path, computed, edited, expected):
    run_here(tmp_path, swept())
    computed.clear()
    results = results_of(tmp_path, edited)
    assert computed == expected
    assert_same_values(results, results_of(tmp_path / "fresh", edited))
    assert missing(tmp_path, edited) == missing(tmp_path, swept()) == {}


def test_studies_and_variants_share_their_results(tmp_path, computed):
    settings = swept(methods=["graph", {"use": "graph", "name": "by", "correction": "by"}])
    settings["studies"]["t"] = swept([0.1, 0.2], replicates=8)["studies"]["s"]
    run_here(tmp_path, settings)
    assert computed == {"eigen_bc": 22, "graph": 12, "chi2": 16}


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 12)), max_size=6), st.integers(0, 20), st.integers(1, 20))
def test_cover(spans, start, length):
    entries = [Result("", first, first + n, Path(), 0) for first, n in spans]
    found = cover(entries, start, start + length)
    assert [r for _, first, last in found for r in range(first, last)] == list(range(start, start + length))
    for entry, first, last in found:
        holders = [e for e in entries if e.start < last and first < e.stop]
        assert entry.start <= first < last <= entry.stop if entry else not holders
    covered = {r for entry in entries for r in range(entry.start, entry.stop)}
    assert [r for span in union((e.start, e.stop) for e in entries) for r in range(*span)] == sorted(covered)


@given(st.integers(1, 3000), st.integers(1, 6), st.floats(0.01, 30), st.one_of(st.none(), st.integers(50, 500)))
def test_jobs_hold_each_replicate_once(tmp_path_factory, replicates, points, seconds, batch_size):
    settings = swept([k / 50 for k in range(points)], replicates=replicates, batch_size=batch_size)
    with started(tmp_path_factory.mktemp("empty"), settings | {"job_seconds": seconds}) as run:
        jobs = run.missing_batches("s")
    held = Counter((task.settings.hurst, r) for sweep, block in jobs for task in sweep.tasks for r in block)
    assert (len(held), set(held.values())) == (replicates * points, {1})


def jobs_of(folder, settings):
    with started(folder, settings) as run:
        blocks = [sweep.wildcards | {"first": block[0], "last": block[-1]} for sweep, block in run.missing_batches("s")]
        return [(wildcards, run.outline.estimate(wildcards)) for wildcards in blocks]


def test_a_job_is_one_scenario_one_size_and_one_block_of_seeds(tmp_path):
    messages = [job.message for _, job in jobs_of(tmp_path, swept(sample_sizes=[1024, 2048], batch_size=4))]
    assert messages == [
        f"Simulate study s: scenario a, N = {n}, replicates {block}" for n in (1024, 2048) for block in ("0–3", "4–5")
    ]
    [(odd, _)] = jobs_of(tmp_path, config(scenarios={"a, b='{c}'": {"hurst": [0.5, 0.5]}}))
    assert odd["scenario"] == "a__b___c__"


@pytest.mark.parametrize(("total", "n_jobs"), [(9, 1), (38, 2), (990, 10), (59_900, 200), (6e6, 2000)])
def test_more_work_makes_more_jobs_and_longer_ones_up_to_five_minutes(tmp_path, monkeypatch, total, n_jobs):
    monkeypatch.setattr("ofbm_workflow.jobs.cost.replicate_seconds", lambda *_: total / 6000)
    assert len(jobs_of(tmp_path, swept([0], replicates=6000))) == n_jobs


def test_a_wide_sweep_is_shared_among_jobs(tmp_path):
    wide = swept([k / 10**4 for k in range(1100)], sample_sizes=[128], octaves=[1, 2], methods=[], resamples=0)
    with started(tmp_path, wide) as run:
        assert [len(sweep.cells) for sweep in run.sweeps["s"]] == [500, 500, 100]


def test_a_batch_holds_its_realizations_however_the_store_is_cut(tmp_path, monkeypatch):
    whole = results_of(tmp_path / "whole", settings := swept(methods=["chi2", "sort"], replicates=9))
    monkeypatch.setattr(cache, "HELD_VALUES", 500)
    monkeypatch.setattr(batches, "_ROWS_PER_GROUP", 4)
    monkeypatch.setattr("ofbm_workflow.aggregation.chunks.HELD_BYTES", 25_000)
    run_here(tmp_path, swept([0.1], replicates=5))
    pieces = results_of(tmp_path, settings)
    assert len(list(tmp_path.glob("store/*/n2048/*.parquet"))) > 5
    pd.testing.assert_frame_equal(pieces.evidence, whole.evidence)

    [batch] = tmp_path.glob("s/batches/a/n2048/*/0-8.parquet")
    rows = pd.read_parquet(batch).query("function == 'chi2'").sort_values("value.pvalue")
    expected = whole.evidence.sort_values("chi2.pvalue")
    assert list(rows["value.pvalue"]) == list(expected["chi2.pvalue"])
    assert list(rows["replicate"]) == list(expected["replicate"])


def test_the_key_of_our_code_covers_every_module_that_computes_a_value():
    code = (
        "import sys, numpy, ofbm_workflow.simulation.realization; from ofbm_recordings.run import verdict_of;"
        "verdict_of(numpy.random.default_rng(0).normal(size=(500, 2)).cumsum(0));"
        "print(*(m.__file__ for n, m in sys.modules.items() if n.startswith('ofbm_')), sep='\\n')"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).splitlines()
    outside = {Path(path) for path in set(loaded) - set(sources.simulation_files())}
    # The config resolves a point, which is itself part of the key, and the plugins' code calls functions.
    names = {path.name for path in outside if path.parent.name not in ("config", "plugins")}
    assert names == {"__init__.py", "_version.py", "sources.py", "paths.py", "montecarlo.py"}
    assert not any("reporting" in path or "plots" in path for path in sources.simulation_files())


@pytest.mark.parametrize(
    ("edited", "is_same"),
    [
        ('"""Other words."""\n# A remark.\ndef f(x):\n    """More."""\n    return (x+1)', True),
        ("def f(x): return x + 2", False),
    ],
)
def test_comments_and_docstrings_in_our_code_do_not_count(tmp_path, monkeypatch, edited, is_same):
    monkeypatch.setattr(sources, "_SIMULATION", [tmp_path])
    keys = []
    for text in ("def f(x): return x + 1", edited):
        (tmp_path / "mathematics.py").write_text(text)
        keys.append(sources.simulation_code(sources.package_versions()))
    assert (keys[0] == keys[1]) == is_same
    assert sources.simulation_code(sources.package_versions() | {"scipy": "1.0"}) not in keys


def test_our_code_that_is_edited_during_a_job_stores_nothing(tmp_path, monkeypatch):
    def values(realization, call, original=Realization.values):
        source.write_text(source.read_text())
        return original(realization, call)

    source = tmp_path / "mathematics.py"
    source.write_text("x = 1")
    monkeypatch.setattr(sources, "_SIMULATION", [source])
    monkeypatch.setattr(Realization, "values", values)
    with pytest.raises(InputError, match=r"mathematics\.py changed during this run"):
        run_here(tmp_path, swept())
    assert not (tmp_path / "store").exists()


@pytest.mark.parametrize(
    ("groups", "files", "environment", "expected"),
    [
        ("0::/job/step", {"job/step/memory.max": "max", "job/memory.max": "3000"}, {}, 3000),
        ("5:cpu:/a\n4:memory:/docker/x", {"memory/memory.limit_in_bytes": "2000"}, {}, 2000),
        ("0::/", {}, {"SLURM_MEM_PER_NODE": "64"}, 64 * 2**20),
        ("0::/", {}, {"SLURM_MEM_PER_CPU": "16", "SLURM_CPUS_ON_NODE": "3"}, 48 * 2**20),
    ],
)
def test_memory_is_the_control_groups_or_the_allocations(tmp_path, monkeypatch, groups, files, environment, expected):
    for name, text in {"proc/self/cgroup": groups, **{f"sys/fs/cgroup/{k}": v for k, v in files.items()}}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    for name, value in environment.items():
        monkeypatch.setenv(name, value)
    assert total_memory(tmp_path) == expected


def test_too_many_jobs_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"batch_size.*200,000 jobs, above the limit"):
        jobs_of(tmp_path, config(replicates=200_000, batch_size=1))
