"""Every public name is documented in full, with an example that runs."""

import dataclasses
import doctest
import inspect
import re

import pytest
import yaml
from matplotlib import pyplot

import ofbm_core
import ofbm_workflow
from helpers import ROOT, run_here
from ofbm_core import plots
from ofbm_workflow.paths import WORKFLOW

PUBLIC = {name: getattr(module, name) for module in (ofbm_core, plots, ofbm_workflow) for name in module.__all__}
PUBLIC["Register"] = type(PUBLIC.pop("register"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """As `ofbm init` and `ofbm study` leave it."""
    folder = tmp_path_factory.mktemp("work")
    run_here(
        folder / "results", yaml.safe_load((WORKFLOW / "examples/first/config.yaml").read_text()) | {"size": "quick"}
    )
    return folder


@pytest.mark.parametrize("name", PUBLIC)
def test_its_examples_run(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    monkeypatch.setattr(ofbm_workflow.register, "_found", [])
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    tests = doctest.DocTestFinder().find(PUBLIC[name], name, globs={"__name__": "example"})
    results = [runner.run(test) for test in tests]
    pyplot.close("all")
    assert sum(result.attempted for result in results)
    assert not any(result.failed for result in results)


@pytest.mark.parametrize("name", PUBLIC)
def test_it_is_in_the_reference_with_all_its_parameters(name):
    item = PUBLIC[name]
    assert re.search(rf"auto\w+:: [\w.]+\.{name}\b", (ROOT / "docs/api.md").read_text())
    if inspect.isfunction(item):
        assert "Returns:" in item.__doc__
    names = inspect.signature(item).parameters if inspect.isfunction(item) or dataclasses.is_dataclass(item) else ()
    described = set(re.findall(r"^ +\**(\w+): ", item.__doc__, re.MULTILINE))
    assert {each for each in names if not each.startswith("_")} <= described
