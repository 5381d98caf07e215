"""What holds for a user's function, also where it reads files unseen, keeps state, or starts another program."""

import os
import re
import shutil
import subprocess
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import example, given, settings
from hypothesis import strategies as st

from helpers import OFBM, ROOT, assert_same_values, copy_of_the_code, is_outdated, missing, results_of, run_here
from ofbm_core import InputError
from ofbm_workflow import load_study, sources
from ofbm_workflow.methods.seam import KNOWN
from plugin_helpers import registered, study, write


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
        assert is_outdated(project, settings) == (False, False)


def test_a_file_that_only_a_table_names_remakes_only_that(project):
    table = "@register.table\ndef shown(study):\n    return study.cells.assign(x=Path('words.txt').read_text())\n"
    write(project, {"mine.py": registered("0.5") + table, "words.txt": "some"})
    settings = study("f", tables={"t": {"use": "shown"}})
    run_here(project, settings, figures=True)
    write(project, {"notes.txt": "anything"})
    assert is_outdated(project, settings) == (False, False)
    write(project, {"words.txt": "others"})
    assert is_outdated(project, settings) == (False, True)


def test_a_memory_map_is_an_input_although_it_could_be_written(project):
    np.array([0.9, 0.9]).tofile("p.bin")
    write(project, {"mine.py": registered("np.memmap('p.bin', float)[int(sample.rng.uniform() < 0.01)]")})
    run_here(project, study("f"))
    np.array([0.9, 0.1]).tofile("p.bin")
    assert missing(project, study("f")) == {"f": 6}


def test_numba_keeps_no_code_from_before_an_edit_of_another_file(project):
    source = "import numba\nfrom helper import P\n@numba.njit(cache=True)\ndef p():\n    return P\n" + registered("p()")
    write(project, {"mine.py": source})
    for value in (0.9, 0.1):
        write(project, {"helper.py": f"P = {value}"})
        assert set(results_of(project, study("f")).decisions["pvalue"]) == {value}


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
    "a cache whose key lacks a swept setting": """
    LEVEL = {}
    @register.test
    def f(sample):
        return LEVEL.setdefault(sample.octaves, 1 / int(sample.wavelet[2:]))
    """,
}


@pytest.mark.parametrize("batch_size", [1, 100])
@pytest.mark.parametrize("source", STATEFUL.values(), ids=STATEFUL)
def test_a_function_whose_values_depend_on_earlier_calls_is_refused_each_time(project, source, batch_size):
    write(project, {"mine.py": source})
    for _ in range(2):
        with pytest.raises(InputError, match=r"the test 'f' \(mine.py, line \d+\) gave two results.*Keep no state"):
            run_here(project, study("f", sweep={"wavelet": ["db2", "db3"]}, batch_size=batch_size))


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


@pytest.mark.parametrize("folder", ["own", "SHARED.name", "'.'"])
def test_an_outside_program_works_in_a_temporary_folder_or_in_the_jobs_own(project, folder):
    write(project, {"mine.py": registered("sample.rng.uniform()")})
    expected = results_of(project, study("f")).decisions
    write(project, {"mine.py": PROGRAM.format(folder=folder)})
    pd.testing.assert_frame_equal(results_of(project, study("f")).decisions, expected)
    assert missing(project, study("f")) == {}
    assert "out.txt" not in (project / "s/inputs/config.yaml").read_text()


@pytest.mark.skipif(not shutil.which("Rscript"), reason="R is not installed")
def test_the_manuals_function_in_r(project):
    page = (ROOT / "docs/plugins.md").read_text()
    for name, code in re.findall(r"```\w+\n# (in_r\.py|slopes\.R)\n(.*?)```", page, re.DOTALL):
        (project / name).write_text(code)
    settings = study(estimators=["slopes_in_r"], synthesis="full", replicates=2) | {"plugins": ["in_r.py"]}
    assert list(results_of(project, settings).estimates["hurst"]) == pytest.approx([0.7] * 4, abs=0.1)
    (project / "slopes.R").write_text((project / "slopes.R").read_text() + "# a remark\n")
    assert missing(project, settings) == {"slopes_in_r": 2}


def test_new_processes_that_cannot_import_the_plugin_get_a_plain_message(project):
    source = "import joblib\ndef half(x):\n    return x / 2\n"
    write(project, {"mine.py": source + registered("joblib.Parallel(2)([joblib.delayed(half)(1)])[0]")})
    with pytest.raises(InputError, match="with n_jobs=1"):
        run_here(project, study("f"))


# The first value of each is where a sequence starts.
EDITS = {
    "replicates": [50, 60, 80],
    "gap": [0.1, 0.2],
    "methods": [["f", "ours"], ["f"], ["ours", "pair", "f"]],
    "alpha": [0.05, 0.3],
    "batch_size": [100, 30],
    "core": [0.2, 0.3],
    "constant": [0.2, 0.3],
    "helper": [0.01, 0.02],
    "late": [0.03, 0.04],
    "data": [0.001, 0.002],
    "in_c": [0.05, 0.06],
    "appears": [False, True],
    "seconds": [0.01, 0.2],
    "removed": [None, "store", "store/*/*/0-*", "s/batches", "s/summary.csv", "s/tables", "s/.*.key", "s"],
}
EDIT = st.sampled_from([(name, value) for name, values in EDITS.items() for value in values[1:] + values[:1]])
# An edit of any code or data changes one replicate in fifty.
PLUGIN = """
import tools
import pyarrow.parquet as pq
HERE = Path(__file__).parent
SHIFT = {constant}

def everything():
    import late
    in_files = pq.read_table(HERE / "x.parquet")["x"][0].as_py() + float((HERE / "p.txt").read_text())
    return SHIFT + tools.STEP + late.X + in_files + (HERE / "flag").exists() / 8

@register.test(seconds={seconds})
def f(sample):
    return everything() if sample.rng.uniform() < 0.02 else 0.9

once = functools.cache(everything)

@register.measure
def loss(estimates, truth):
    return once()

@register.table
def shown(study):
    return study.cells[["scenario"]].assign(x=everything())
"""
IN_THE_CORE = "\ndef rare(rng):\n    return {core} if rng.uniform() < 0.02 else 0.9\n"
BUILT_IN = """
from ofbm_workflow.methods.seam import provide

@provide.test
def ours(sample):
    return rare(sample.rng)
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
    scenarios = {"a": {"hurst": [0.5, "0.5 + gap"], "sweep": {"gap": [0, now["gap"]]}}}
    keys = {name: now[name] for name in ("replicates", "alpha", "batch_size")}
    own = {"measures": "loss", "tables": {"t": {"use": "shown"}}, "resamples": 10 * ("pair" in now["methods"])}
    return study(*now["methods"], scenarios=scenarios, sample_sizes=[128], octaves=[1, 2], **keys, **own)


def follow(steps, new_folder, edit_core, run):
    """Make each step's edits, and run. Whenever a run is not interrupted, its tables must equal a fresh folder's."""
    folder, before = new_folder(), None
    for edits, stop_after in steps:
        now = (before or {name: values[0] for name, values in EDITS.items()}) | {"removed": None} | dict(edits)
        config = lay_out(folder, now, before)
        edit_core(IN_THE_CORE.format(**now))
        for path in list(folder.glob(now["removed"])) if now["removed"] else ():
            shutil.rmtree(path) if path.is_dir() else path.unlink()
        run(folder, config, stop_after)
        if stop_after is None and before:
            fresh = new_folder()
            run(fresh, lay_out(fresh, now), None)
            assert_same_values(load_study(folder / "s"), load_study(fresh / "s"))
            for name in ("s/tables/t.csv", "s/summary.csv"):
                assert (folder / name).read_text() == (fresh / name).read_text()
        before = now
    return load_study(folder / "s")


@settings(max_examples=6)
@given(st.lists(st.tuples(st.lists(EDIT, max_size=3), st.sampled_from([None, None, 1])), min_size=2, max_size=3))
@example([([("core", 0.3)], None), ([("constant", 0.3), ("core", 0.2)], 1)])
def test_after_any_edits_and_interruptions_the_tables_equal_a_fresh_folders(tmp_path_factory, steps):
    source = tmp_path_factory.mktemp("core") / "ours.py"

    def edit_core(code):
        source.write_text(code + BUILT_IN)
        exec(source.read_text(), {})

    def run(folder, config, stop_after):
        run_here(folder, config, figures=stop_after is None, stop_after=stop_after)

    with mock.patch.dict(KNOWN), mock.patch.object(sources, "_SIMULATION", [source]):
        follow([([], None), *steps, ([], None)], lambda: tmp_path_factory.mktemp("edits"), edit_core, run)


def test_so_do_they_through_the_real_command_and_an_edit_of_the_real_core(tmp_path, tmp_path_factory):
    package, environment = copy_of_the_code(tmp_path, "ofbm_core", "ofbm_io", "ofbm_recordings")
    (package / "methods/ours.py").write_text("from ofbm_core.scores import rare\n" + BUILT_IN)

    def edit_core(code):
        (tmp_path / "code/ofbm_core/scores.py").write_text((ROOT / "ofbm_core/scores.py").read_text() + code)

    def run(folder, config, _):
        (folder / "config.yaml").write_text(yaml.safe_dump(config | {"results_dir": "."}))
        command = [*OFBM, "study", "s/summary.csv", "s/tables/t.csv"]
        done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr

    steps = [([], None), ([("core", 0.3)], None)]
    decisions = follow(steps, lambda: tmp_path_factory.mktemp("real"), edit_core, run).decisions
    changed = decisions[decisions["pvalue"] < 0.9]
    assert set(changed["pvalue"].round(3)) == {0.291, 0.3}  # the plugin's rare value, and the core's new one
    assert len(changed) < 0.05 * len(decisions)
