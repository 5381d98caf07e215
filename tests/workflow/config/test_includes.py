"""Studies from other files, and seeds of their own."""

from pathlib import Path

import pytest
import yaml

from helpers import ROOT, STUDY, config
from ofbm_core import InputError
from ofbm_workflow.cli.main import main
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.reading import read_config
from ofbm_workflow.papers import PAPERS

PLUGIN = "from ofbm_workflow import register\n@register.test\ndef {}(sample):\n    return 0.5\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("more").mkdir()


def project(files, *words):
    for name, values in files.items():
        Path(name).write_text(values if isinstance(values, str) else yaml.safe_dump(values))
    return load_project(read_config([], words))


def test_included_studies_bring_their_files_and_can_be_overridden():
    files = {
        "config.yaml": config({"include": ["more/b.yaml"], "plugins": ["a.py"]}, methods=["first"]),
        "more/b.yaml": {
            "plugins": "b.py",
            "studies": {"b": STUDY | {"methods": ["second"], "mixing": {"file": "W.csv"}}, "c": STUDY},
        },
        "more/W.csv": "1,0,0\n0,2,0\n0,0,3\n",
        "a.py": PLUGIN.format("first"),
        "more/b.py": PLUGIN.format("second"),
    }
    studies = project(files, "studies={b: {replicates: 3}, c: null}").studies
    assert {name: study.cells[0].replicates for name, study in studies.items()} == {"b": 3, "s": 6}
    assert {name: {*s.files, *(p.path.name for p in s.plugins)} for name, s in studies.items()} == {
        "b": {"b.py", "W.csv"},
        "s": {"a.py"},
    }


@pytest.mark.parametrize(
    ("include", "second", "message"),
    [
        (["absent.yaml"], {}, "key 'include': There is no file 'absent.yaml'"),
        ({"a": 1}, {}, "Expected a list of files"),
        (["b.yaml"], {"seed": 1, "studies": {"b": STUDY}}, "b.yaml must hold `studies`"),
        (["b.yaml"], {"studies": ["b"]}, "b.yaml must hold `studies`"),
        (["config.yaml"], {}, "config.yaml must hold `studies`"),
        (["a.yaml", "b.yaml"], {"studies": {"a": STUDY}}, "a.yaml and b.yaml both have a study 'a'"),
        (["b.yaml"], "studies: [", "b.yaml, line 1"),
    ],
)
def test_a_faulty_include_is_named(include, second, message):
    with pytest.raises(InputError, match=message):
        project({"config.yaml": config({"include": include}), "a.yaml": {"studies": {"a": STUDY}}, "b.yaml": second})


def test_a_studys_seed_replaces_the_roots():
    own, root = config({"seed": 1}, seed=7), config({"seed": 7})
    assert load_project(own).studies["s"].cells == load_project(root).studies["s"].cells
    assert load_project(config({"seed": 1}, seed=0)).studies["s"].cells[0].settings.seed == 0


def test_every_released_study_keeps_its_name_and_init_writes_the_papers_alone():
    released = (
        "mixing graph_causes graph_finer bivariate_causes equality_causes sort_causes invariant invariant_calibration"
    )
    shipped = load_project(read_config([ROOT / "config.yaml"], ["only=sort"]))
    assert {*PAPERS, *released.split()} <= set(shipped.values["studies"])
    assert tuple(yaml.safe_load((ROOT / "config.yaml").read_text())["studies"]) == PAPERS
    main(["init", "--papers"])
    assert set(project({}, "only=sort").values["studies"]) == set(PAPERS)
