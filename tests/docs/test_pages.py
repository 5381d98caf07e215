"""The manual's examples run and print what it shows, and its configs are valid."""

import re

import numpy as np
import pytest
import yaml

import examples
from helpers import ROOT, snakemake, started

REST = {
    "hurst": [0.5, 0.5, 0.8, 0.8],
    "sample_sizes": 8192,
    "octaves": [3, 6],
    "methods": "chi2",
    "scenarios": {"a": {}},
}


@pytest.mark.parametrize("page", examples.PAGES, ids=lambda page: page.stem)
def test_the_examples_print_what_the_page_shows(page, tmp_path):
    if "profiles/slurm" in page.read_text():
        pytest.importorskip("snakemake_executor_plugin_slurm")
    assert examples.rerun(page, tmp_path) == page.read_text(), "If the change is meant, run: make examples"
    assert all(picture.is_file() for picture in examples.figures(page, tmp_path))


def configs():
    """Those of the other pages. A block of alternatives for one key gives a config for each line."""
    for page in sorted(set(ROOT.glob("docs/*.md")) - set(examples.PAGES)):
        for block in re.findall(r"```yaml\n(.*?)```", page.read_text(), re.DOTALL):
            keys = re.findall(r"^(\w+):", block, re.MULTILINE)
            for text in filter(None, block.splitlines()) if len(set(keys)) < len(keys) else [block]:
                yield pytest.param(page, yaml.safe_load(text), id=f"{page.stem} {text[:25]}")


@pytest.mark.parametrize(("page", "given"), list(configs()))
def test_a_dry_run_accepts_each_config(page, given, tmp_path):
    for name, code in re.findall(r"```\w+\n# (\w+\.(?:py|csv))\n(.*?)```", page.read_text(), re.DOTALL):
        (tmp_path / name).write_text(code)
    for name in ("C.csv", "W.csv"):
        np.savetxt(tmp_path / name, np.eye(4), delimiter=",")
    if "studies" not in given:
        given = {"studies": {"s": REST | given}}
    with started(tmp_path, given) as run:
        assert all(map(run.missing_batches, run.project.studies))


def test_the_citation_names_the_papers_that_the_manual_cites():
    cited = yaml.safe_load((ROOT / "CITATION.cff").read_text())["references"]
    titles = re.findall(r"\*(.+?)\.\*", (ROOT / "docs/reproduction.md").read_text().partition("## The papers")[2])
    assert [each["title"] for each in cited] == titles


def test_the_graph_of_the_rules_is_snakemakes_own(tmp_path):
    graph = snakemake(tmp_path, (ROOT / "docs/dag.yaml").read_text(), "--rulegraph")
    rules = dict(re.findall(r'(\d+)\[label = "(\w+)"', graph))
    arrows = {(rules[start], rules[end]) for start, end in re.findall(r"(\d+) -> (\d+)", graph)}
    picture = (ROOT / "docs/dag.svg").read_text()
    drawn = dict(re.findall(r"(?s)<title>(\d+)</title>.*?>(\w+)</text>", picture))
    assert {(drawn[start], drawn[end]) for start, end in re.findall(r"<title>(\d+)&#45;&gt;(\d+)<", picture)} == arrows
    assert ("simulate", "summarise") in arrows
