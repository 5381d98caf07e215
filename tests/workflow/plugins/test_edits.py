"""No edit of a user's code, or of what it reads, leaves a stale number."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

from helpers import assert_same_values, missing, plan_of, results_of, run_here
from ofbm_core import InputError
from ofbm_workflow import load_study
from ofbm_workflow.cli.main import main
from ofbm_workflow.config.reading import read_config
from ofbm_workflow.planning.announcing import describe_outdated
from ofbm_workflow.plugins import dependencies
from ofbm_workflow.store.batches import BatchWriter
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
    "a wrapper": {
        "mine.py": "def fixed(function, p): return functools.wraps(function)(lambda sample: p)\n"
        "def f(sample): return 0.5\nwrapped = register.test(fixed(f, 0.9))"
    },
}


@pytest.mark.parametrize("files", PLACES.values(), ids=PLACES)
def test_an_edit_is_seen_without_a_replay_and_the_inputs_run_alone(project, tmp_path, monkeypatch, files):
    monkeypatch.setattr("ofbm_workflow.simulation.current.StoredResults.replay_users_functions", lambda *_, **__: None)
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


def test_an_upgraded_library_is_seen_and_named(project, tmp_path, monkeypatch):
    site = tmp_path / "site-packages"
    write(site, {"some_library.py": "P = 0.9", "some_library-1.dist-info/METADATA": "Name: some_library\nVersion: 1.0"})
    monkeypatch.syspath_prepend(site)
    write(project, {"mine.py": "import some_library" + registered("some_library.P")})
    run_here(project, study("f"))
    write(site, {"some_library-1.dist-info/METADATA": "Name: some_library\nVersion: 1.1"})
    dependencies._version.cache_clear()
    assert describe_outdated(plan_of(project, study("f"))) == [
        "Out of date: f, because the library some_library has gone from 1.0 to 1.1."
    ]
    del sys.modules["some_library"]


def test_a_change_that_leaves_no_trace_is_found_by_replay_and_never_pooled(project, monkeypatch):
    write(project, {"mine.py": "import os" + registered("float(os.environ['P'])")})
    monkeypatch.setenv("P", "0.9")
    run_here(project, study("f", replicates=150))
    said = []
    plan_of(project, study("f"), say=said.append)
    assert said == ["Replayed f: 3 of 150 replicates agree, and the rest were not checked."]
    monkeypatch.setenv("P", "0.1")
    assert "a replay of f gave another value" in describe_outdated(plan_of(project, study("f"), read_only=True))[0]
    assert not list(project.glob("store/*/*.outdated"))
    assert list(results_of(project, study("f", replicates=4)).decisions["pvalue"]) == [0.1] * 4
    assert list(results_of(project, study("f", replicates=160)).decisions["pvalue"]) == [0.1] * 160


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


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("# A remark\nimport os\n" + TWO.replace("    return scaled(", '    """Doc."""\n    return scaled( '), {}),
        (TWO + "\nOTHER = np.ones(3)\n@register.test\ndef third(sample):\n    return OTHER[0]\n", {}),
        (TWO.replace("seconds=1", "seconds=20"), {}),
        (TWO.replace("(seconds=1)", ""), {}),
        (TWO.replace("** power", "** power / 2"), {"first": 6}),
        (TWO.replace("x * SCALE", "x * SCALE / 3"), {"first": 6}),
        (TWO.replace("SCALE = 1.0", "SCALE = 0.5"), {"first": 6}),
        (TWO + "\nSCALE *= 0.9\n", {"first": 6, "second": 6}),
    ],
)
def test_only_the_function_that_an_edit_can_reach_is_recomputed(project, source, expected):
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
    assert describe_outdated(plan_of(project, settings)) == [
        "Out of date: chi2, eigen_bc, because it rests on tilted, and its code in mine.py has changed."
    ]


@pytest.mark.parametrize("call", ["utils.P", "__import__('utils').P"])
def test_two_plugins_each_have_their_own_utils(project, call):
    for name, value in (("alice", 0.001), ("bob", 0.9)):
        source = ("import utils" if call == "utils.P" else "") + registered(call).replace("def f", f"def {name}")
        write(project, {f"{name}/mine.py": source, f"{name}/utils.py": f"P = {value}"})
    both = study("alice", "bob") | {"plugins": ["alice/mine.py", "bob/mine.py"]}
    assert list(results_of(project, both).decisions.groupby("method")["reject"].mean()) == [1, 0]
    assert main(["replay", "s", "--cell", "0", "--replicate", "0"]) == 0


@pytest.mark.parametrize("restored_after", [4, None])
def test_a_data_file_that_is_edited_during_a_job_is_not_pooled(project, monkeypatch, restored_after):
    def add(writer, settings, call, replicate, *rest, original=BatchWriter.add):
        original(writer, settings, call, replicate, *rest)
        if replicate in (2, restored_after):
            write(project, {"data/p.txt": "0.1" if replicate == 2 else "0.9"})

    write(project, PLACES["a data file read on call"])
    with monkeypatch.context() as editing:
        editing.setattr(BatchWriter, "add", add)
        with pytest.raises(InputError, match=r"./data/p.txt changed while mine.py was reading it"):
            run_here(project, study("f"))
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
    assert "Out of date: second, because it was set aside." in ofbm("status", settings=both)
    assert missing(project, both) == {"second": 6}
    assert_same_values(results_of(project, both), before)
    listed = ofbm("prune", settings=study("second"))
    assert "6 replicates of first: no study" in listed
    assert "6 replicates of second: it was set aside" in listed
    assert missing(project, both) == {}
    ofbm("prune", "--yes", settings=study("second"))
    assert "Every result" in ofbm("prune", settings=study("second"))
    assert missing(project, both) == {"first": 6}
    assert_same_values(results_of(project, both), before)
    assert main(["recompute", "secnd"]) == 2
