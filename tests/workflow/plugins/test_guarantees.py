"""What holds for a user's function, also where it reads files unseen, keeps state, or starts another program."""

import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from helpers import OFBM, ROOT, assert_same_values, missing, plan_of, results_of, run_here
from ofbm_core import InputError
from ofbm_workflow import load_study
from ofbm_workflow.planning.announcing import describe_outdated
from ofbm_workflow.planning.run import start_run
from ofbm_workflow.plugins.loading import SavedPlugins
from plugin_helpers import registered, study, write

THREE_CELLS = {"sweep": {"i": [0, 1, 2]}, "replicates": 40}


def has_work(folder, settings):
    """Whether a run would make the tables again, and whether the figures."""
    with tempfile.TemporaryDirectory() as scratch:
        run = start_run(plan_of(folder, settings), Path(scratch))
        return run.draft_tables("s").draft.exists(), run.draft_figures("s").exists()


def save_parquet(path, value):
    pd.DataFrame({"x": [value]}).to_parquet(path)


SOURCES = {  # an expression, the file behind it, and how a value is saved there
    "a late import": ("__import__('late').X", "late.py", lambda path, x: path.write_text(f"X = {x}")),
    "a file read in C": ("pq.read_table('data/x.parquet')['x'][0].as_py()", "data/x.parquet", save_parquet),
    "a file that appears": ("1 + 99 * Path('flag').exists()", "flag", lambda path, x: x > 1 and path.touch()),
    "a far file": ("float(Path('../far/x.txt').read_text())", "../far/x.txt", lambda path, x: path.write_text(str(x))),
}


@pytest.mark.parametrize(("value", "file", "save"), SOURCES.values(), ids=SOURCES)
def test_measures_and_tables_follow_whatever_they_read(project, value, file, save):
    source = f"""
    import pandas as pd, pyarrow.parquet as pq
    @register.measure
    def loss(estimates, truth):
        return {value}
    @register.table
    def shown(study):
        return pd.DataFrame({{"x": [{value}]}})
    """
    write(project, {"mine.py": source})
    (project / file).parent.mkdir(exist_ok=True)
    settings = study(measures="loss", tables={"t": {"use": "shown"}}, replicates=1)
    for x in (1, 100):
        save(project / file, x)
        summary = results_of(project, settings, figures=True).summary
        assert list(summary.query("quantity == 'loss'")["value"]) == [x]
        assert list(pd.read_csv(project / "s/tables/t.csv")["x"]) == [x]
        assert has_work(project, settings) == (False, False)


def test_a_file_beside_the_plugin_remakes_only_what_is_cheap(project):
    write(project, {"mine.py": registered("0.5") + "@register.table\ndef shown(study):\n    return study.cells\n"})
    settings = study("f", tables={"t": {"use": "shown"}})
    run_here(project, settings, figures=True)
    write(project, {"notes.txt": "anything"})
    assert missing(project, settings) == {}
    assert has_work(project, settings) == (False, True)


@pytest.mark.parametrize("cell", [0, 1, 2])
def test_a_replay_covers_every_cell(project, cell):
    source = "@register.test\ndef f(sample, *, i=0):\n    return 0.01 if Path(f'flag_{i}').exists() else 0.9\n"
    write(project, {"mine.py": source})
    settings = study({"use": "f", "i": "i"}, **THREE_CELLS)
    run_here(project, settings)
    (project / f"flag_{cell}").touch()
    rates = results_of(project, settings).decisions.groupby("i")["reject"].mean()
    assert list(rates) == [i == cell for i in range(3)]


def test_a_replay_accepts_only_rounding_in_any_unit(project, monkeypatch):
    write(project, {"mine.py": "import os\n@register.statistic\ndef f(sample):\n    return float(os.environ['X'])"})
    monkeypatch.setenv("X", "1e-13")
    run_here(project, study(statistics="f"))
    for value, expected in (("1.0000000000001e-13", {}), ("1.00001e-13", {"f": 6})):
        monkeypatch.setenv("X", value)
        assert missing(project, study(statistics="f")) == expected


def test_a_memory_map_is_an_input_although_it_could_be_written(project):
    np.array([0.9, 0.9]).tofile("p.bin")
    write(project, {"mine.py": registered("np.memmap('p.bin', float)[int(sample.rng.uniform() < 0.01)]")})
    run_here(project, study("f"))
    np.array([0.9, 0.1]).tofile("p.bin")  # which no replay would show
    assert describe_outdated(plan_of(project, study("f"))) == ["Out of date: f, because ./p.bin has changed."]


def test_numba_keeps_no_code_from_before_an_edit(project):
    source = "import numba\n@numba.njit(cache=True)\ndef p():\n    return 0.9\n" + registered("p()")
    write(project, {"mine.py": source})
    queued = SavedPlugins(project / ".run")
    queued.save(plan_of(project, study("f")).project.plugins)
    write(project, {"mine.py": source.replace("0.9", "0.1")})
    [plugin] = queued.load()
    assert plugin.namespace.modules["ofbm_plugin_mine"].p() == 0.9
    assert set(results_of(project, study("f")).decisions["pvalue"]) == {0.1}


STATEFUL = {
    "a cache of its first caller's draw": """
    NULL = {}
    @register.test
    def f(sample):
        null = NULL.setdefault("null", np.abs(sample.rng.normal(0, 0.1, 99)))
        return (1 + np.sum(null >= np.ptp(sample.fit.hurst))) / 100
    """,
    "a generator of its own": """
    RNG = np.random.default_rng(0)
    @register.test
    def f(sample):
        return (1 + np.sum(np.abs(RNG.normal(0, 0.1, 99)) >= np.ptp(sample.fit.hurst))) / 100
    """,
    "a cache whose key lacks the sample size": """
    LEVEL = {}
    @register.test
    def f(sample):
        return LEVEL.setdefault(sample.wavelet, 1 / sample.coefficients.counts[0])
    """,
}


@pytest.mark.parametrize("batch_size", [1, 100])
@pytest.mark.parametrize("source", STATEFUL.values(), ids=STATEFUL)
def test_a_function_whose_values_depend_on_earlier_calls_is_refused_each_time(project, source, batch_size):
    write(project, {"mine.py": source})
    for _ in range(2):
        with pytest.raises(InputError, match=r"the test 'f' \(mine.py, line \d+\) gave two results.*Keep no state"):
            run_here(project, study("f", sample_sizes=[1024, 2048], batch_size=batch_size))


def test_what_a_stateful_function_stored_before_it_was_refused_is_never_used(project, monkeypatch):
    write(project, {"mine.py": STATEFUL["a cache whose key lacks the sample size"]})
    settings = study("f", sample_sizes=[1024, 2048])
    with monkeypatch.context() as other_job:  # only one job of a run makes the check
        other_job.setattr("ofbm_workflow.simulation.job.check_repeatable", lambda *_: None)
        run_here(project, settings, stop_after=1)
    with pytest.raises(InputError, match="gave two results"):
        run_here(project, settings)


def test_a_cache_that_changes_no_value_is_allowed(project):
    source = """
    @functools.cache
    def null(m):
        return np.ptp(np.random.default_rng(m).normal(0, 0.07, (99, m)), axis=1)
    """ + registered("np.mean(null(len(sample.fit.hurst)) >= np.ptp(sample.fit.hurst))").replace("\n", "\n    ")
    write(project, {"mine.py": source})
    assert results_of(project, study("f")).decisions["pvalue"].nunique() > 2


PROGRAM = """
import subprocess, tempfile
SHARED = tempfile.TemporaryDirectory()
@register.test
def f(sample):
    with tempfile.TemporaryDirectory() as own:
        out = Path({folder}, "out.txt")
        subprocess.run(f"echo {{sample.rng.uniform()}} > '{{out}}'", shell=True, check=True)
        return float(out.read_text())
"""


@pytest.mark.parametrize("folder", ["own", "SHARED.name"])
def test_an_outside_program_works_in_a_temporary_folder(project, folder):
    write(project, {"mine.py": registered("sample.rng.uniform()")})
    expected = results_of(project, study("f")).decisions
    write(project, {"mine.py": PROGRAM.format(folder=folder)})
    pd.testing.assert_frame_equal(results_of(project, study("f")).decisions, expected)
    assert missing(project, study("f")) == {}
    assert "out.txt" not in (project / "s/inputs/config.yaml").read_text()


def test_an_outside_program_that_all_jobs_would_share_a_file_with_is_refused(project):
    write(project, {"mine.py": PROGRAM.format(folder="'.'")})
    with pytest.raises(InputError, match=r"out.txt changed.*give each call a temporary folder"):
        run_here(project, study("f"))


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_manuals_function_in_r(project):
    page = (ROOT / "docs/plugins.md").read_text()
    for name, code in re.findall(r"```\w+\n# (in_r\.py|slopes\.R)\n(.*?)```", page, re.DOTALL):
        (project / name).write_text(code)
    settings = study(estimators=["slopes_in_r"], synthesis="full", replicates=2) | {"plugins": ["in_r.py"]}
    assert list(results_of(project, settings).estimates["hurst"]) == pytest.approx([0.7] * 4, abs=0.1)
    (project / "slopes.R").write_text((project / "slopes.R").read_text() + "# a remark\n")
    assert describe_outdated(plan_of(project, settings)) == ["Out of date: slopes_in_r, because slopes.R has changed."]


def test_new_processes_that_cannot_import_the_plugin_get_a_plain_message(project):
    source = "import joblib\ndef half(x):\n    return x / 2\n"
    write(project, {"mine.py": source + registered("joblib.Parallel(2)([joblib.delayed(half)(1)])[0]")})
    with pytest.raises(InputError, match="with n_jobs=1"):
        run_here(project, study("f"))


# The first value of each is where a sequence starts.
EDITS = {
    "replicates": [3, 5, 8],
    "gap": [0.1, 0.2],
    "methods": [["f", "g", "unseen"], ["f"], ["g", "chi2", "unseen"]],
    "alpha": [0.05, 0.3],
    "batch_size": [100, 2],
    "constant": [0.2, 0.3],
    "helper": [0.01, 0.02],
    "late": [0.03, 0.04],
    "data": [0.001, 0.002],
    "in_c": [0.05, 0.06],
    "appears": [False, True],
    "seconds": [0.01, 0.2],
    "removed": [None, "store", "store/*-1", "s/summary.csv", "s/estimates.parquet", "s/tables", "s/.specs", "s"],
}
EDIT = st.sampled_from([(name, value) for name, values in EDITS.items() for value in values[1:] + values[:1]])
# An edit that `f` or `g` sees changes only some replicates, so a replay alone would miss it.
PLUGIN = """
import tools
import pyarrow.parquet as pq
HERE = Path(__file__).parent
SHIFT = {constant}

def everything():
    import late
    return late.X + pq.read_table(HERE / "x.parquet")["x"][0].as_py() + (HERE / "flag").exists() / 8

@register.test(seconds={seconds})
def f(sample):
    import late
    return SHIFT + tools.STEP + late.X if sample.rng.uniform() < 0.3 else 0.5

@register.test
def g(sample):
    return float((HERE / "p.txt").read_text()) if sample.rng.uniform() < 0.3 else 0.5

@register.test
def unseen(sample):
    return everything() if len(sample.fit.hurst) == 3 else 0.5

once = functools.cache(everything)

@register.measure
def loss(estimates, truth):
    return once()

@register.table
def shown(study):
    return study.cells[["scenario"]].assign(x=everything())
"""


def lay_out(folder, now, before=None):
    """Write the files that differ from `before`, as a user would, and return the config."""
    files = {
        "constant": ("mine.py", PLUGIN.format(**now)),
        "seconds": ("mine.py", PLUGIN.format(**now)),
        "helper": ("tools.py", f"STEP = {now['helper']}"),
        "late": ("late.py", f"X = {now['late']}"),
        "data": ("p.txt", str(now["data"])),
    }
    changed = {name for name in now if not before or before[name] != now[name]}
    write(folder, dict(files[name] for name in changed & set(files)))
    if "in_c" in changed:
        save_parquet(folder / "x.parquet", now["in_c"])
    if "appears" in changed:
        (folder / "flag").touch() if now["appears"] else (folder / "flag").unlink(missing_ok=True)
    scenarios = {"a": {"hurst": [0.5, 0.5]}, "b": {"hurst": [0.5, 0.5, 0.5 + now["gap"]]}}
    keys = {name: now[name] for name in ("replicates", "alpha", "batch_size")}
    own = {"measures": "loss", "tables": {"t": {"use": "shown"}}}
    return study(*now["methods"], scenarios=scenarios, resamples=40, sample_sizes=[512], octaves=[2, 4], **keys, **own)


def follow(steps, new_folder, run):
    """Make each step's edits, and run. Whenever a run is not interrupted, its tables must equal a fresh run's."""
    folder, before = new_folder(), None
    for edits, stop_after in steps:
        now = (before or {name: values[0] for name, values in EDITS.items()}) | {"removed": None} | dict(edits)
        config = lay_out(folder, now, before)
        for path in list(folder.glob(now["removed"])) if now["removed"] else ():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        run(folder, config, stop_after)
        if stop_after is None and before:
            fresh = new_folder()
            assert_same_values(load_study(folder / "s"), results_of(fresh, lay_out(fresh, now), figures=True))
            for name in ("s/tables/t.csv", "s/summary.csv"):
                assert (folder / name).read_text() == (fresh / name).read_text()
        before = now


@settings(max_examples=6)
@given(st.lists(st.tuples(st.lists(EDIT, max_size=3), st.sampled_from([None, None, 1, 2])), min_size=2, max_size=4))
def test_after_any_edits_and_interruptions_the_tables_equal_a_fresh_runs(tmp_path_factory, steps):
    def run(folder, config, stop_after):
        run_here(folder, config, figures=stop_after is None, stop_after=stop_after)

    follow([([], None), *steps, ([], None)], lambda: tmp_path_factory.mktemp("edits"), run)


@pytest.mark.parametrize("seed", range(2))
def test_so_do_they_through_the_real_command(tmp_path_factory, seed):
    def run(folder, config, _):
        (folder / "config.yaml").write_text(yaml.safe_dump(config | {"results_dir": str(folder)}))
        command = [*OFBM, "study", folder / "s/summary.csv", folder / "s/tables/t.csv", "--cores", "1"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr

    # Between them, the two sequences have each kind of edit that no watching of files can see.
    rng = np.random.default_rng(seed)
    kinds = [["late", "removed"], ["in_c"]] if seed else [["appears"], ["removed", "data"]]
    steps = [([(kind, EDITS[kind][rng.integers(1, len(EDITS[kind]))]) for kind in step], None) for step in kinds]
    follow([([], None), *steps], lambda: tmp_path_factory.mktemp("real"), run)
