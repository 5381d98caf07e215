"""A run computes what is missing, and nothing else."""

import subprocess
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from helpers import assert_same_values, config, missing, plan_of, results_of, run_here
from ofbm_core import InputError
from ofbm_core.limits import total_memory
from ofbm_workflow import digests, load_study
from ofbm_workflow.methods.seam import KNOWN
from ofbm_workflow.planning.plan import Machine
from ofbm_workflow.simulation import replays
from ofbm_workflow.store import batches
from ofbm_workflow.store.results import Result, cover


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
def test_an_edit_costs_only_what_it_adds_and_gives_what_a_fresh_run_would(tmp_path, edited, expected):
    run_here(tmp_path, swept())
    assert missing(tmp_path, edited) == expected
    assert_same_values(results_of(tmp_path, edited), results_of(tmp_path / "fresh", edited))
    assert missing(tmp_path, edited) == missing(tmp_path, swept()) == {}


def test_studies_and_variants_share_their_results(tmp_path):
    settings = swept(methods=["graph", {"use": "graph", "name": "by", "correction": "by"}])
    settings["studies"]["t"] = swept([0.1, 0.2], replicates=8)["studies"]["s"]
    assert missing(tmp_path, settings) == {"eigen_bc": 22, "graph": 12, "chi2": 16}


@given(st.lists(st.tuples(st.integers(0, 30), st.integers(1, 12)), max_size=6), st.integers(0, 20), st.integers(1, 20))
def test_cover(spans, start, length):
    entries = [Result("", first, first + n, Path(), "") for first, n in spans]
    found = cover(entries, start, start + length)
    assert [r for _, first, last in found for r in range(first, last)] == list(range(start, start + length))
    for entry, first, last in found:
        holders = [e for e in entries if e.start < last and first < e.stop]
        assert entry.start <= first < last <= entry.stop if entry else not holders


@given(st.integers(1, 3000), st.integers(1, 6), st.floats(0.01, 30), st.one_of(st.none(), st.integers(50, 500)))
def test_jobs_hold_each_replicate_once(tmp_path_factory, replicates, points, seconds, batch_size):
    settings = swept([k / 50 for k in range(points)], replicates=replicates, batch_size=batch_size)
    jobs = plan_of(tmp_path_factory.getbasetemp() / "empty", settings | {"job_seconds": seconds}).jobs
    held = Counter((t.settings.hurst, r) for job in jobs for t in job.tasks for r in range(t.start, t.stop))
    assert (len(held), set(held.values())) == (replicates * points, {1})


def test_jobs_are_few_sized_by_cost_and_named(tmp_path):
    def jobs(settings, *machine):
        return plan_of(tmp_path, settings, machine=Machine(*machine)).jobs

    [small] = jobs(config(), 8)
    assert (
        small.message == "Simulate study s: scenario equal, N = 2048, replicates 0–5; split, N = 2048, replicates 0–5"
    )
    assert list(small.wildcards.values()) == ["s", "equal+split", "2048", "0-1", "0-5"]
    [odd] = jobs(config(scenarios={"a, b='{c}'": {"hurst": [0.5, 0.5]}}))
    assert odd.wildcards["scenario"] == "a__b___c__"
    large = config(replicates=10**6, sample_sizes=["2^14"])
    assert all(15 < job.seconds < 25 for job in jobs(large, 2))
    assert all(250 < job.seconds < 310 for job in jobs(large, 2, True))
    assert len(jobs(config(replicates=10**7, sample_sizes=["2^20"]))) <= 2000


class TestOtherCode:
    """The project's source has changed since the results were stored."""

    SETTINGS = swept(methods=["chi2", "sort", "invariant_test"])

    @pytest.fixture(autouse=True)
    def stored(self, tmp_path, monkeypatch):
        self.store(tmp_path, monkeypatch, self.SETTINGS)

    def store(self, tmp_path, monkeypatch, settings):
        with monkeypatch.context() as earlier:
            for module in ("store.batches", "planning.run"):
                earlier.setattr(f"ofbm_workflow.{module}.simulation_code", lambda: "earlier")
            run_here(tmp_path, settings)

    def edit(self, monkeypatch, role, name, change):
        method = KNOWN[role, name, False]
        edited = replace(method, function=lambda sample: change(method.function(sample), sample))
        monkeypatch.setitem(KNOWN, (role, name, False), edited)
        edited.function.__name__ = name

    def test_unchanged_values_are_kept_and_checked_once(self, tmp_path, monkeypatch):
        assert missing(tmp_path, self.SETTINGS) == {}
        monkeypatch.setattr(replays, "Realization", None)
        assert missing(tmp_path, self.SETTINGS) == {}

    def test_an_edited_estimator_takes_its_methods_along_and_nothing_is_pooled(self, tmp_path, monkeypatch):
        before = load_study(tmp_path / "s").estimates["hurst"]
        self.edit(monkeypatch, "estimator", "eigen_bc", lambda fit, _: replace(fit, hurst=fit.hurst + 1e-5))
        assert missing(tmp_path, self.SETTINGS) == {"eigen_bc": 12, "chi2": 12, "sort": 12}
        more = swept(methods=["chi2", "sort", "invariant_test"], replicates=8)
        after = results_of(tmp_path, more)
        assert after.estimates.query("replicate < 6")["hurst"].to_numpy() == pytest.approx(before + 1e-5, abs=1e-12)
        assert_same_values(after, results_of(tmp_path / "fresh", more))

    def test_a_method_that_changed_at_one_point_is_recomputed_at_all(self, tmp_path, monkeypatch):
        self.edit(
            monkeypatch,
            "method",
            "chi2",
            lambda test, s: replace(test, statistic=0.0) if s.settings.n_groups > 1 else test,
        )
        assert missing(tmp_path, self.SETTINGS) == {"chi2": 12}

    def test_an_estimator_that_changed_at_one_point_is_recomputed_at_all_even_those_checked_before(
        self, tmp_path, monkeypatch
    ):
        self.edit(
            monkeypatch, "estimator", "eigen_bc", lambda f, s: replace(f, hurst=f.hurst + s.settings.n_groups - 1)
        )
        assert missing(tmp_path, swept([0], methods=["chi2"])) == {}
        assert missing(tmp_path, self.SETTINGS) == {"eigen_bc": 12, "chi2": 12, "sort": 12}
        assert missing(tmp_path, swept([0], methods=["chi2"])) == {"eigen_bc": 6, "chi2": 6}

    @pytest.mark.parametrize("damage", [b"", b"[1]", b'{"checked": 3, "changed": []}', b"\xff\xfe\x00"])
    def test_a_damaged_record_of_the_replays_is_made_again(self, tmp_path, monkeypatch, damage):
        self.edit(monkeypatch, "method", "chi2", lambda test, _: replace(test, statistic=0.0))
        assert missing(tmp_path, self.SETTINGS) == {"chi2": 12}
        next(tmp_path.glob("store/replays/*.json")).write_bytes(damage)
        assert missing(tmp_path, self.SETTINGS) == {"chi2": 12}

    @pytest.mark.parametrize(("condition", "expected"), [(1, {"chi2": 12}), (2e4, {})])
    def test_rounding_is_coarser_under_an_ill_conditioned_mixing(self, tmp_path, monkeypatch, condition, expected):
        settings = config(mixing={"condition": condition})
        self.store(tmp_path, monkeypatch, settings)
        self.edit(monkeypatch, "method", "chi2", lambda test, _: replace(test, pvalue=test.pvalue + 3e-7))
        assert missing(tmp_path, settings) == expected

    def test_an_iterative_fit_that_moved_by_a_hundredth_of_its_error_is_recomputed(self, tmp_path, monkeypatch):
        settings = config(estimators=["whittle"], methods=[], resamples=0)
        self.store(tmp_path, monkeypatch, settings)
        self.edit(monkeypatch, "estimator", "whittle", lambda fit, _: (fit[0] + fit[1] / 100, fit[1]))
        assert missing(tmp_path, settings) == {"whittle": 12}

    def test_a_new_numerics_version_sets_all_aside(self, tmp_path, monkeypatch):
        monkeypatch.setattr(batches, "NUMERICS_VERSION", 2)
        assert set(missing(tmp_path, self.SETTINGS).values()) == {12}


def test_the_code_digest_covers_every_module_that_a_simulation_loads(monkeypatch):
    covered = []
    monkeypatch.setattr(digests, "_content", lambda sources: covered.extend(sources))
    digests.simulation_code.__wrapped__()
    code = (
        "import sys, numpy, ofbm_workflow.simulation.realization; from ofbm_recordings.run import verdict_of;"
        "verdict_of(numpy.random.default_rng(0).normal(size=(500, 2)).cumsum(0));"
        "print(*(m.__file__ for n, m in sys.modules.items() if n.startswith('ofbm_')), sep='\\n')"
    )
    loaded = map(Path, subprocess.check_output([sys.executable, "-c", code], text=True).splitlines())
    outside = {path.name for path in loaded if not any(map(path.is_relative_to, covered))}
    assert outside == {"__init__.py", "digests.py", "paths.py", "montecarlo.py"}  # these compute no stored value


def test_code_edited_during_a_run_is_not_pooled(tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "simulation_code", lambda: "later")
    with pytest.raises(ValueError, match="changed during this run"):
        run_here(tmp_path, swept())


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
        plan_of(tmp_path, config(replicates=100_000, batch_size=1))
