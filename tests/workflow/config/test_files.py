"""Config files and matrix files, as people write and save them."""

import json
from pathlib import Path

import numpy as np
import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from helpers import ROOT, config
from ofbm_core import InputError
from ofbm_workflow.aggregation.archive import config_text
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.files import Files
from ofbm_workflow.config.reading import _parse, read_config

PRINTABLE = st.text("01.en: #-'é", min_size=1, max_size=6)
TEXT = """studies:
  s:
    description: Café
    sample_sizes: [2048]
    octaves: [2, 5]
    hurst: [0.5, 0.6]
    scenarios:
      a: {}
"""


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def project(text, *assignments, encoding="utf-8"):
    Path("config.yaml").write_bytes(text.encode(encoding))
    return load_project(read_config([], assignments))


def test_names_stay_as_typed():
    names = ["1.1", "1.10", "no", "No", "0100", "null", "1e3", "2020-01-01", "1:30", "true", "0x10"]
    found = project(TEXT.replace("      a: {}\n", "".join(f"      {name}: {{}}\n" for name in names)))
    assert {cell.scenario for cell in found.studies["s"].cells} == set(names)
    both = TEXT.replace("  s:", "  1.1: &s") + "  1.10: *s\n"
    assert list(project(both, "only=1.10").studies) == ["1.10"]
    assert project(TEXT, "results_dir=2026.10").results_dir == Path("2026.10")


@pytest.mark.parametrize(
    ("typed", "meant"), [("0100", 100), ("2^10", 1024), ("1e3", 1000), ("1_000", 1000), ("'7'", 7)]
)
def test_numbers_mean_what_they_say(typed, meant):
    assert project(TEXT + f"    replicates: {typed}\n").studies["s"].cells[0].replicates == meant


def test_null_removes_a_scenario_and_says_so():
    found = project(TEXT + "      b:\n")
    assert found.notes == ("Left out, because its value is null: study 's', scenario 'b'.",)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_encodings(encoding):
    found = project(TEXT.replace("\n", "\r\n"), encoding=encoding)
    assert found.studies["s"].description == "Café"
    assert bool(found.notes) == (encoding == "cp1252")
    assert not project(TEXT.replace("Café", "Cafe"), encoding=encoding).notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TEXT.replace("[2, 5]", "[2, 5"), "line 6: .* from line 5"),
        (TEXT.replace("    octaves", "   octaves"), "line 5"),
        (TEXT.replace("    octaves", "\toctaves"), "line 5: YAML takes no tabs"),
        (TEXT.replace("Café", "a: b"), "line 3: mapping values"),
        (TEXT.replace("Café", "*nowhere"), "line 3: found undefined alias"),
        (TEXT.replace("Café", "\x00"), "line 3: this is not text"),
        (TEXT + "      a: {}\n", "line 9: 'a' appears twice"),
        (TEXT.replace("0.6", ".nan"), "'.nan' does not give a number"),
        (TEXT.replace("0.6", "[" * 100 + "]" * 100), "nested too deeply"),
        (TEXT.replace("0.6", "[" * 5000 + "]" * 5000), "nested too deeply"),
        (TEXT.replace("0.6", '"' + "(" * 5000 + "1" + ")" * 5000 + '"'), "does not give a number"),
        (TEXT.replace("[0.5, 0.6]", "&loop [*loop]"), "refers to itself"),
        ("", "holds no keys"),
        ("- a\n", "holds no keys"),
    ],
)
def test_faults_are_located(text, message):
    with pytest.raises(InputError, match=message) as error:
        project(text)
    assert ("tabs" in str(error.value)) == ("\t" in text)


def test_files_and_assignments_merge_as_in_snakemake():
    Path("config.yaml").write_text(TEXT + "seed: 3\n")
    Path("more.json").write_text(json.dumps(config(replicates=4), indent="\t"))
    merged = load_project(read_config([Path("more.json")], ["studies={s: {replicates: 5}}"])).studies["s"].cells
    assert [(c.scenario, c.replicates, c.settings.seed) for c in merged] == [
        ("a", 5, 3),
        ("equal", 5, 3),
        ("split", 5, 3),
    ]
    alone = load_project(read_config([Path("more.json")], replace=True)).studies["s"].cells
    assert [(c.scenario, c.settings.seed) for c in alone] == [("equal", 0), ("split", 0)]


def test_anchors_and_merges_read_as_in_pyyaml():
    text = (ROOT / "config.yaml").read_text()
    assert _parse(text, "") == yaml.safe_load(text)


@given(st.dictionaries(PRINTABLE, st.one_of(st.integers(), PRINTABLE, st.lists(st.booleans()))))
def test_a_config_that_we_write_reads_back(values):
    assert _parse(config_text(values), "") == values


@pytest.mark.parametrize(
    "data",
    [
        b"1,0.5\n-2,4\n",
        b"\xef\xbb\xbf1;0,5;\r\n-2;4;\r\n;;\r\n",
        b"# W\n  1.0e+00   5.0e-01\n -2 4",
        '"1"\t"0.5"\n−2\t4\n'.encode("utf-16"),
    ],
)
def test_matrix_files(data):
    Path("W.csv").write_bytes(data)
    np.save("W.npy", [[1, 0.5], [-2, 4]])
    assert [Files([Path()]).matrix(name).tolist() for name in ("W.csv", "W.npy")] == [[[1, 0.5], [-2, 4]]] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n3,4", "line 1.*no header"),
        ("1,2\n3", "line 2, has 1"),
        ("1,nan\n3,4", "'nan'"),
        ("", "empty"),
        ("1,2\n#DIV/0!,4\n", "line 2, column 1, has '#DIV/0!'"),
        ("1,2\n3,#N/A", "column 2, has '#N/A'"),
        (",0,1\n0,1,0\n1,0,1", "line 1"),
    ],
)
def test_faulty_matrix_files(text, message):
    Path("W.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        Files([Path()]).matrix("W.csv")
