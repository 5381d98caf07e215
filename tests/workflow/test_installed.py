"""The wheel, used away from the checkout."""

import os
import subprocess
import sys
import zipfile

import yaml

from helpers import ROOT
from ofbm_core.cli import main
from ofbm_workflow.catalogue import PAPERS
from ofbm_workflow.config import load_project


def test_init_and_study_reach_figures_from_the_wheel(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site := tmp_path / "site")
    (work := tmp_path / "work").mkdir()

    def ofbm(*arguments):
        command = [
            sys.executable,
            "-c",
            "from ofbm_core.cli import main; raise SystemExit(main())",
            *arguments,
        ]
        run = subprocess.run(
            command, cwd=work, env=os.environ | {"PYTHONPATH": str(site)}, capture_output=True, text=True
        )
        assert run.returncode == 0, run.stderr
        return run.stderr

    ofbm("init")
    assert str(site / "ofbm_workflow/bundle") in ofbm("study", "--config", "size=quick")
    assert (work / "results/my_study/figures/scores.png").exists()
    assert "Quick size" in (work / "results/report.html").read_text()


def test_init_papers_and_refusals(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["study"]) == 2
    assert "ofbm init" in capsys.readouterr().err
    assert main(["init", "--papers"]) == 0
    assert main(["init"]) == 2
    assert tuple(load_project(yaml.safe_load((tmp_path / "config.yaml").read_text())).studies) == PAPERS


def test_the_mathematics_and_simulation_jobs_import_nothing_heavy():
    code = (
        "import sys, ofbm_core; core = set(sys.modules); import ofbm_workflow.simulate; print(*core, '|', *sys.modules)"
    )
    core, job = (
        set(part.split()) for part in subprocess.check_output([sys.executable, "-c", code], text=True).split("|")
    )
    assert not job & {"pandas", "matplotlib", "snakemake", "sklearn", "scipy.stats"}
    assert "ofbm_workflow" not in core
