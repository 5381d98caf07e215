"""Small configs, and two ways to run them: through Snakemake, and in this process."""

import copy
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from pandas.testing import assert_frame_equal

from ofbm_workflow import load_study
from ofbm_workflow.cli.job import carry_out
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.reading import Config
from ofbm_workflow.paths import ROOT
from ofbm_workflow.planning.orders import read_order
from ofbm_workflow.planning.plan import Plan
from ofbm_workflow.planning.run import Run

STUDY = {
    "replicates": 6,
    "quick_replicates": 2,
    "resamples": 40,
    "sample_sizes": [2048],
    "octaves": [2, 5],
    "correlation": 0.3,
    "mixing": "gaussian",
    "methods": ["chi2"],
    "outputs": "none",
    "scenarios": {"equal": {"hurst": [0.7, 0.7, 0.7]}, "split": {"hurst": [0.4, 0.8, 0.8]}},
}
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]


def config(top=None, **changes):
    return {"studies": {"s": copy.deepcopy(STUDY) | changes}} | (top or {})


def snakemake(folder, settings, *options, check=True, env=None):
    """Run in `folder`, after writing `settings` (a dict, or text) as its config.yaml."""
    if settings is not None:
        text = settings if isinstance(settings, str) else yaml.safe_dump(settings, sort_keys=False)
        (folder / "config.yaml").write_text(text)
    run = subprocess.run(
        [*SNAKEMAKE, *options], cwd=folder, capture_output=True, text=True, timeout=400, env=os.environ | (env or {})
    )
    output = run.stdout + run.stderr
    assert (run.returncode == 0) == check, output
    return output


def plan_of(folder, settings, **options):
    """`folder` takes the results, and holds the files that the config names."""
    return Plan(load_project(Config(settings | {"results_dir": str(folder)}, [folder])), **options)


def missing(folder, settings):
    """How many replicates of each function a run would compute."""
    counts = {}
    for task in (task for job in plan_of(folder, settings).simulations for task in job.tasks):
        for call in task.calls:
            counts[call.use] = counts.get(call.use, 0) + task.stop - task.start
    return counts


def run_here(folder, settings, *, figures=False, gallery=False):
    """The same orders as the DAG's, without its start-up time. Returns the plan."""
    plan = plan_of(folder, settings)
    with tempfile.TemporaryDirectory() as orders:
        run = Run(plan, Path(orders))
        steps = sorted(run.folder.glob("simulate-*.json"))
        for study in plan.studies:
            order = run.collect(study)[0]
            steps += [*(Path(receipt).with_suffix(".json") for receipt in read_order(order).after), order]
            steps += [run.draw(study, item)[0] for item in plan.items[study] if figures]
        for step in steps + [run.report(name)[0] for name in ["report"] * figures + ["gallery"] * gallery]:
            carry_out(Path(step))
    return plan


def results_of(folder, settings, **options):
    run_here(folder, settings, **options)
    return load_study(folder / "s")


def stored(folder):
    """Each stored batch, with its time of writing."""
    return {path.relative_to(folder): path.stat().st_mtime_ns for path in folder.glob("results/store/*/*.parquet")}


def assert_same_values(first, second):
    for name in ("estimates", "decisions", "evidence", "summary"):
        assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)
