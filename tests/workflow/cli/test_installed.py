"""The wheel, used away from the checkout."""

import os
import subprocess
import sys
import zipfile

import pandas as pd
import yaml

from helpers import ROOT, run_here
from ofbm_workflow.cli.main import main
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.papers import PAPERS


def test_the_example_with_three_estimators_runs_from_the_wheel(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(site := tmp_path / "site")
    (work := tmp_path / "work").mkdir()

    def ofbm(*arguments):
        command = [
            sys.executable,
            "-c",
            "from ofbm_workflow.cli.main import main; raise SystemExit(main())",
            *arguments,
        ]
        run = subprocess.run(
            command, cwd=work, env=os.environ | {"PYTHONPATH": str(site)}, capture_output=True, text=True
        )
        assert run.returncode == 0, run.stderr
        return run.stderr

    ofbm("init", "--example", "estimators")
    assert len((work / "mine.py").read_text().splitlines()) < 60
    assert str(site / "ofbm_workflow/bundle") in ofbm("study")
    errors = pd.read_csv(work / "results/norms/figures/mse.csv").pivot(index="x", columns="method", values="y")
    assert errors["eigen_bc"].is_monotonic_decreasing
    assert errors["univariate"].iloc[-1] > 10 * errors["eigen_bc"].iloc[-1]  # mixing misleads it at any N
    assert len(pd.read_csv(work / "results/norms/figures/qq.csv")) >= 3 * 3 * 200
    assert r"\toprule" in (work / "results/norms/tables/norms.tex").read_text()


def test_the_example_with_many_sensors_counts_its_sources(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["init", "--example", "sensors"]) == 0
    assert len((tmp_path / "mine.py").read_text().splitlines()) < 60
    run_here(tmp_path, yaml.safe_load((tmp_path / "config.yaml").read_text()) | {"size": "quick"}, figures=True)
    rates = pd.read_csv(tmp_path / "sensors/figures/right.csv")["y"]
    assert (rates.iloc[0], rates.iloc[-1]) == (1, 0)


def test_init_writes_a_study_that_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(["init"]) == 0
    run_here(tmp_path, yaml.safe_load((tmp_path / "config.yaml").read_text()) | {"size": "quick"}, figures=True)
    assert (tmp_path / "my_study/figures/scores.png").exists()
    assert "Quick size" in (tmp_path / "report.html").read_text()


def test_init_papers_and_refusals(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main(["study"]) == 2
    assert "ofbm init" in capsys.readouterr().err
    assert main(["init", "--papers"]) == 0
    assert main(["init"]) == 2
    assert set(load_project(yaml.safe_load((tmp_path / "config.yaml").read_text())).studies) == set(PAPERS)


def test_the_mathematics_and_simulation_jobs_import_nothing_heavy():
    jobs = ", ".join(f"ofbm_workflow.{name}" for name in ("cli.job", "simulation.batch", "aggregation.precision"))
    code = f"import sys, ofbm_core; core = set(sys.modules); import {jobs}; print(*core, '|', *sys.modules)"
    core, job = (
        set(part.split()) for part in subprocess.check_output([sys.executable, "-c", code], text=True).split("|")
    )
    assert not job & {"pandas", "matplotlib", "snakemake", "sklearn", "scipy.stats"}
    assert "ofbm_workflow" not in core
