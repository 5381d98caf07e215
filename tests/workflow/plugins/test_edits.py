"""No edit of a user's code, or of what it reads, leaves a stale number."""

import json
import os
import shutil
import sqlite3
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

from helpers import assert_same_values, is_outdated, missing, results_of, run_here
from ofbm_core import InputError
from ofbm_workflow import load_study
from ofbm_workflow.cli.main import main
from ofbm_workflow.config.reading import read_config
from ofbm_workflow.store.cache import Writer
from plugin_helpers import registered, study, write

PLACES = {
    "a data file read on load": {
        "mine.py": "P = float(Path(__file__).with_name('p.txt').read_text())" + registered("P"),
        "p.txt": "0.9",
    },
    "a data file read on call": {"mine.py": registered("float(np.loadtxt('data/p.txt'))"), "data/p.txt": "0.9"},
    "a helper's data file": {
        "mine.py": "import table" + registered("table.P"),
        "table.py": "from pathlib import Path\nP = float(Path(__file__).with_name('p.txt').read_text())",
        "p.txt": "0.9",
    },
    "a module outside the folder": {
        "mine.py": "sys.path.insert(0, str(Path(__file__).parents[1] / 'lib'))\nimport far" + registered("far.P"),
        "../lib/far.py": "P = 0.9",
    },
    "a module imported on call": {"mine.py": registered("__import__('late').P"), "late.py": "P = 0.9"},
    "a module imported for its effect": {
        "mine.py": "import shared, filler" + registered("shared.TABLE['p']"),
        "shared.py": "TABLE = {}",
        "filler.py": "import shared\nshared.TABLE['p'] = 0.9",
    },
    "a fitted object": {
        "mine.py": "class Model:\n    def fit(self, p):\n        self.p = p\nmodel = Model()\nfitted = model.fit(0.9)"
        + registered("model.p")
    },
    "a registry": {
        "mine.py": "from shared import TABLE, add\n@add\ndef kernel(): return 0.9" + registered("TABLE['kernel']()"),
        "shared.py": "TABLE = {}\ndef add(f): TABLE[f.__name__] = f",
    },
    "a function found by name": {
        "mine.py": "def rule_a(): return 0.9" + registered("getattr(sys.modules[__name__], 'rule_' + 'a')()")
    },
    "a constant that only a query names": {
        "mine.py": "import pandas as pd\nP = 0.9" + registered("pd.DataFrame({'x': [1]}).eval('x * @P')[0]")
    },
    "a library's settings": {
        "mine.py": "import library\nsettings = library.configure(cap=0.9)" + registered("library.CAP[0]"),
        "library.py": "CAP = []\ndef configure(cap): CAP.append(cap)",
    },
    "a measure that the test calls": {
        "mine.py": "@register.measure\ndef loss(estimates, truth): return 0.9" + registered("loss(0, 0)")
    },
    "a file that a pattern matches": {
        "mine.py": registered("float(Path(f'p_{len(sample.fit.hurst)}.txt').read_text())"),
        "p_2.txt": "0.9",
    },
    "a name that is joined to the plugin's folder": {
        "mine.py": registered("float(open(f'{Path(__file__).parent}/p.txt').read())"),
        "p.txt": "0.9",
    },
    "a name that is added up": {"mine.py": registered("float(open('p_' + str(2) + '.txt').read())"), "p_2.txt": "0.9"},
    "a file in a package": {
        "mine.py": "import tables.p" + registered("tables.p.P"),
        "tables/p.py": "from importlib.resources import files\nP = float(files('tables').joinpath('p').read_text())",
        "tables/__init__.py": "",
        "tables/p": "0.9",
    },
    "a script that another program runs": {
        "mine.py": "import subprocess" + registered("float(subprocess.check_output(['sh', 'p.sh']))"),
        "p.sh": "echo 0.9",
    },
    "a wrapper": {
        "mine.py": "def fixed(function, p): return functools.wraps(function)(lambda sample: p)\n"
        "def f(sample): return 0.5\nwrapped = register.test(fixed(f, 0.9))"
    },
}


@pytest.mark.parametrize("files", PLACES.values(), ids=PLACES)
def test_an_edit_is_seen_and_the_inputs_run_alone(project, tmp_path, monkeypatch, files):
    write(project, files)
    run_here(project, study("f"))
    assert missing(project, study("f")) == {}
    write(project, {name: text.replace("0.9", "0.1") for name, text in files.items()})
    assert list(results_of(project, study("f", replicates=8)).decisions["pvalue"]) == [0.1] * 8
    copy = shutil.copytree(project / "s/inputs", tmp_path / "elsewhere/copy")
    for name in files:
        (project / name).unlink()
    assert main(["replay", "s", "--cell", "0", "--replicate", "7"]) == 0
    monkeypatch.chdir(copy)
    assert_same_values(results_of(copy, read_config().values), load_study(project / "s"))


def test_a_helper_under_the_cache_folder_is_seen_and_archived(project, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(project.parent))
    write(project, {"mine.py": "import helper" + registered("helper.P"), "helper.py": "P = 0.9"})
    run_here(project, study("f"))
    write(project, {"helper.py": "P = 0.1"})
    assert set(results_of(project, study("f")).decisions["pvalue"]) == {0.1}
    assert (project / "s/inputs/helper.py").read_text() == "P = 0.1"


@pytest.mark.parametrize("listing", ["glob.glob('data/*.txt')", "(Path(__file__).parent / 'data').iterdir()"])
def test_a_file_that_is_added_to_a_folder_is_seen(project, listing):
    write(project, {"mine.py": "import glob" + registered(f"len(list({listing})) / 10")})
    for count in (1, 2):
        write(project, {f"data/{count}.txt": ""})
        assert set(results_of(project, study("f")).decisions["pvalue"]) == {count / 10}


def test_a_file_that_a_parameter_names_counts_for_that_variant_alone(project):
    source = "@register.test\ndef f(sample, *, table=''):\n    return float(Path(table).read_text())"
    write(project, {"mine.py": source, "a.txt": "0.9", "b.txt": "0.8"})
    settings = study(*({"use": "f", "name": name, "table": f"{name}.txt"} for name in "ab"))
    run_here(project, settings)
    write(project, {"b.txt": "0.1"})
    assert missing(project, settings) == {"f": 6}
    assert list(results_of(project, settings).decisions.groupby("method")["pvalue"].mean()) == pytest.approx([0.9, 0.1])


def test_a_file_that_a_parameter_names_is_the_same_in_every_round(project, monkeypatch):
    def add(*arguments, original=Writer.add):
        write(project, {"a.txt": "5"})
        original(*arguments)

    source = "@register.statistic\ndef f(sample, *, table=''):\n    return float(Path(table).read_text())"
    write(project, {"mine.py": source, "a.txt": "1"})
    monkeypatch.setattr(Writer, "add", add)
    keys = {"precision": {"mean": 0.1}, "replicates": 110, "sample_sizes": [128], "octaves": [1, 2]}
    scenarios = {"a": {"hurst": [0.5], "statistics": [{"use": "f", "table": "a.txt"}]}}
    evidence = results_of(project, study(scenarios=scenarios, **keys)).evidence
    assert list(evidence["f.mean"]) == [1] * 110


def test_a_large_file_is_shared_and_words_that_name_no_data_are_passed_over(project, monkeypatch):
    monkeypatch.setattr("ofbm_workflow.plugins.copies._LARGEST_COPIED", 500)
    words = "WORDS = ['.', '..', '*', '/', '/tmp', '/dev/null', 'store', 's', f'{np}s', f'/{np}{np}/x', '', 'a' * 9]"
    write(project, {"mine.py": words + registered("float(Path('p.txt').read_text()) * Path('p.txt').is_symlink()")})
    write(project, {"p.txt": "0.9" + " " * 500, "notes": "Some."})
    assert set(results_of(project, study("f")).decisions["pvalue"]) == {0.9}
    write(project, {"notes": "Others."})
    assert is_outdated(project, study("f"))[0] is False


def save_database(path, value):
    with sqlite3.connect(path) as database:
        database.executescript(f"drop table if exists t; create table t as select {value}")
    database.close()


READERS = {  # each reads a file whose name no text shows, and how a value is saved there
    "Python": ("float(Path(NAME).read_text())", lambda path, x: path.write_text(str(x))),
    "compiled code": ("pq.read_table(NAME)[0][0].as_py()", lambda path, x: pd.DataFrame({"x": [x]}).to_parquet(path)),
    "a database": ("sqlite3.connect(NAME).execute('select * from t').fetchone()[0]", save_database),
    "another program": ("float(subprocess.check_output(['cat', NAME]))", lambda path, x: path.write_text(str(x))),
}


@pytest.mark.parametrize(("value", "save"), READERS.values(), ids=READERS)
def test_a_file_that_was_missed_is_an_error_that_names_inputs(project, tmp_path, monkeypatch, value, save):
    head = "import sqlite3, subprocess, pyarrow.parquet as pq\nNAME = 'TABLE'.lower()"
    write(project, {"mine.py": head + registered(value)})
    save(project / "table", 0.9)
    with pytest.raises(InputError, match="under `inputs`"):
        run_here(project, study("f"))
    for x in (0.9, 0.1):
        save(project / "table", x)
        assert set(results_of(project, study("f") | {"inputs": "tab*"}).decisions["pvalue"]) == {x}
    monkeypatch.chdir(copy := shutil.copytree(project / "s/inputs", tmp_path / "copy"))
    assert set(results_of(copy, read_config().values).decisions["pvalue"]) == {0.1}


def test_inputs_that_match_nothing_are_refused(project):
    write(project, {"mine.py": registered("0.5")})
    with pytest.raises(InputError, match=r"key 'inputs'.*Nothing matches 'data/\*'"):
        run_here(project, study("f") | {"inputs": "data/*"})


def test_a_module_on_pythons_path_whose_name_is_computed_is_refused_until_it_is_listed(project, tmp_path, monkeypatch):
    write(tmp_path, {"far/unnamed.py": "P = 0.9", "project/mine.py": registered("__import__('UNNAMED'.lower()).P")})
    monkeypatch.syspath_prepend(tmp_path / "far")
    with pytest.raises(InputError, match=r"imports \S+unnamed.py by a computed name.*`inputs`"):
        run_here(project, study("f"))
    assert set(results_of(project, study("f") | {"inputs": "../far"}).decisions["pvalue"]) == {0.9}


@pytest.mark.parametrize("is_absolute", [False, True])
@pytest.mark.parametrize("on_load", [False, True])
def test_a_log_does_not_start_every_run_again(project, is_absolute, on_load):
    name = str(project / "calls.log") if is_absolute else "calls.log"
    call = f"print('called', file=open({name!r}, 'a'))"
    write(project, {"mine.py": call + registered("0.5") if on_load else registered(f"{call} or 0.5")})
    for _ in range(2):
        run_here(project, study("f"))
        assert is_outdated(project, study("f"))[0] is False
    [kept] = project.glob("calls.log" if is_absolute else "logs/s/simulate/**/calls.log")
    assert "called" in kept.read_text()


def test_a_log_that_comes_to_be_read_is_an_input_again(project):
    name = repr(str(project / "p.txt"))
    write(project, {"mine.py": registered(f"Path({name}).write_text('0.9') / 10")})
    run_here(project, study("f"))
    write(project, {"mine.py": registered(f"float(Path({name}).read_text())")})
    with pytest.raises(InputError, match="used to write only"):
        run_here(project, study("f"))
    for value in (0.9, 0.1):
        write(project, {"p.txt": str(value)})
        assert set(results_of(project, study("f")).decisions["pvalue"]) == {value}


def install(site, name, version="1.0", requires="", code="P = 0.9"):
    metadata = f"Name: {name}\nVersion: {version}\n" + (f"Requires-Dist: {requires}\n" if requires else "")
    record = f"{name}.py,sha256={code.encode().hex()},{len(code)}\n"
    write(site, {f"{name}.py": code, f"{name}-1.dist-info/METADATA": metadata, f"{name}-1.dist-info/RECORD": record})


@pytest.mark.parametrize(
    ("name", "changes", "expected"),
    [
        ("outer", {"version": "1.1", "requires": "inner>=1"}, {"f": 6}),
        ("inner", {"version": "1.1"}, {"f": 6}),
        ("inner", {"code": "P = 0.1"}, {"f": 6}),
        ("inner", {}, {}),
        ("unrelated", {}, {}),
    ],
)
def test_a_library_counts_with_those_that_it_needs(project, tmp_path, monkeypatch, name, changes, expected):
    site = tmp_path / "site-packages"
    install(site, "outer", requires="inner>=1")
    install(site, "inner")
    monkeypatch.syspath_prepend(site)
    write(project, {"mine.py": "import outer" + registered("outer.P")})
    run_here(project, study("f"))
    install(site, name, **changes)
    assert missing(project, study("f")) == expected
    del sys.modules["outer"]


TWO = """
SCALE = 1.0

def scaled(x):
    return x * SCALE

@register.test
def first(sample, *, power=1.0):
    return scaled(sample.rng.uniform()) ** power

@register.test(seconds=1)
def second(sample):
    with open(Path(__file__).with_name("log"), "a") as log:
        print("called", file=log)
    return sample.rng.uniform()
"""


FIGURE = "\n@register.figure\ndef power(study):\n    import seaborn\n    return seaborn.relplot(np.loadtxt('log'))\n"
BOTH = {"first": 6, "second": 6}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("# A remark\n" + TWO.replace("    return scaled(", '    """Doc."""\n    return scaled( '), {}),
        (TWO.replace("seconds=1", "seconds=20"), {}),
        (TWO.replace("(seconds=1)", ""), {}),
        (TWO + FIGURE, {}),
        (TWO + FIGURE.replace("figure", "table"), {}),
        (TWO + "\n@register.measure\ndef loss(estimates, truth):\n    return scaled(1)\n", {}),
        (TWO + "\nOTHER = np.ones(3)\n", BOTH),
        (TWO.replace("** power", "** power / 2"), BOTH),
    ],
)
def test_a_plugin_is_keyed_whole_but_for_its_figures_tables_and_measures(project, source, expected):
    write(project, {"mine.py": TWO})
    run_here(project, study("first", "second"))
    write(project, {"mine.py": source})
    assert missing(project, study("first", "second")) == expected
    run_here(project, study("first", "second"))
    write(project, {"mine.py": TWO})
    assert missing(project, study("first", "second")) == {}


def test_an_edited_model_takes_every_method_along(project):
    model = "@register.model\ndef tilted(fbm, n_samples, rng):\n    return fbm.sample(n_samples, rng=rng) + 1\n"
    write(project, {"mine.py": model})
    run_here(project, settings := study("chi2", model="tilted", resamples=40))
    write(project, {"mine.py": model.replace("+ 1", "+ 2")})
    assert missing(project, settings) == {"chi2": 6, "eigen_bc": 6}


@pytest.mark.parametrize("call", ["utils.P", "__import__('utils').P"])
def test_two_plugins_each_have_their_own_utils(project, call):
    for name, value in (("alice", 0.001), ("bob", 0.9)):
        source = ("import utils" if call == "utils.P" else "") + registered(call).replace("def f", f"def {name}")
        write(project, {f"{name}/mine.py": source, f"{name}/utils.py": f"P = {value}"})
    both = study("alice", "bob") | {"plugins": ["alice/mine.py", "bob/mine.py"]}
    assert list(results_of(project, both).decisions.groupby("method")["reject"].mean()) == [1, 0]
    assert main(["replay", "s", "--cell", "0", "--replicate", "0"]) == 0


def test_a_function_that_was_left_out_cannot_be_reached_by_a_computed_name(project):
    loss = "@register.measure\ndef loss(estimates, truth): return 0.9"
    write(project, {"mine.py": loss + registered("globals()['loss'](0, 0)")})
    with pytest.raises(InputError, match="KeyError: 'loss'"):
        run_here(project, study("f"))


@pytest.mark.parametrize("restored_after", [4, None])
@pytest.mark.parametrize("is_absolute", [False, True])
def test_a_data_file_that_is_edited_during_a_job_is_not_pooled(project, monkeypatch, restored_after, is_absolute):
    def add(writer, settings, call, version, replicate, *rest, original=Writer.add):
        original(writer, settings, call, version, replicate, *rest)
        if replicate in (2, restored_after):
            write(project, {"p.txt": "0.1" if replicate == 2 else "0.9"})

    name = str(project / "p.txt") if is_absolute else "p.txt"
    write(project, {"mine.py": registered(f"float(np.loadtxt({name!r}))"), "p.txt": "0.9"})
    with monkeypatch.context() as editing:
        editing.setattr(Writer, "add", add)
        if is_absolute:
            with pytest.raises(InputError, match=r"p\.txt changed during this run"):
                run_here(project, study("f"))
        else:  # the job has its own copy
            assert set(results_of(project, study("f")).decisions["pvalue"]) == {0.9}
    assert set(results_of(project, study("f")).decisions["pvalue"]) == {0.9 if restored_after else 0.1}


def test_replay_fails_on_a_difference(project, capsys):
    clustering = "@register.clustering\ndef g(sample, alpha):\n    return [1, 0]\n"
    write(project, {"mine.py": registered("sample.rng.uniform()") + clustering})
    np.save(project / "W.npy", np.tri(2))
    results = results_of(project, study("f", "g", "chi2", resamples=40, mixing={"file": "W.npy"}))
    assert main(command := ["replay", "s", "--cell", "0", "--replicate", "4"]) == 0
    assert json.loads(capsys.readouterr().out)["f.pvalue"] == results.evidence["f.pvalue"][4]
    write(project / "s/inputs", {"mine.py": registered("0.5") + clustering.replace("[1, 0]", "[0, 0]")})
    assert main(command) == 1
    assert "differ from the stored values: f, g at 0.05." in capsys.readouterr().err


def test_status_recompute_and_prune(project, capsys):
    def ofbm(*arguments, settings):
        Path("config.yaml").write_text(yaml.safe_dump(settings | {"results_dir": "."}))
        assert main(arguments) == 0
        return capsys.readouterr().out

    write(project, {"mine.py": TWO})
    before = results_of(project, both := study("first", "second"))
    ofbm("recompute", "second", "--no-run", settings=both)
    assert "Out of date: second." in ofbm("status", settings=both)
    assert missing(project, both) == {"second": 6}
    assert_same_values(results_of(project, both), before)
    listed = ofbm("prune", settings=study("second"))
    assert "6 replicates of first: no study" in listed
    assert "6 replicates of second: it is out of date" in listed
    assert missing(project, both) == {}
    ofbm("prune", "--yes", settings=study("second"))
    assert "Every result" in ofbm("prune", settings=study("second"))
    assert missing(project, both) == {"first": 6}
    assert_same_values(results_of(project, both), before)
    assert main(["recompute", "secnd"]) == 2


@pytest.mark.skipif(not os.access("/dev/shm", os.W_OK), reason="this system has no folder in memory")
def test_a_project_in_memory_sees_its_data():
    with tempfile.TemporaryDirectory(dir="/dev/shm") as name:
        folder = Path(name)
        write(folder, {"value.txt": "0.25", "mine.py": registered('float(np.loadtxt("value.txt"))')})
        assert set(results_of(folder, study("f")).decisions["pvalue"]) == {0.25}
