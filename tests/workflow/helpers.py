"""Small configs, and two ways to run them: through Snakemake, and in this process."""

import copy
import json
import subprocess
import sys

import yaml
from pandas.testing import assert_frame_equal

from ofbm_workflow import load_study
from ofbm_workflow.collect import collect
from ofbm_workflow.draw import draw
from ofbm_workflow.paths import ROOT
from ofbm_workflow.plan import Plan
from ofbm_workflow.simulate import simulate_batch
from ofbm_workflow.summarise import summarise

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


def snakemake(folder, settings, *options, check=True):
    """Run in `folder`, after writing `settings` (a dict, or text) as its config.yaml."""
    if settings is not None:
        text = settings if isinstance(settings, str) else yaml.safe_dump(settings, sort_keys=False)
        (folder / "config.yaml").write_text(text)
    run = subprocess.run([*SNAKEMAKE, *options], cwd=folder, capture_output=True, text=True, timeout=400)
    output = run.stdout + run.stderr
    assert (run.returncode == 0) == check, output
    return output


def run_here(folder, settings, *, figures=False):
    """The same steps as the DAG, without its start-up time. Returns the plan."""
    plan = Plan(json.loads(json.dumps(settings)) | {"results_dir": str(folder)})
    for task in plan.tasks():
        for group in task.study.groups:
            for name in task.batch_files[group.digest]:
                if not (path := folder / name).exists():
                    simulate_batch(group.points, *map(int, path.stem.split("-")), path)
        collect(task.study, task.batch_files, task.folder)
        summarise(task.study, task.folder)
        if figures:
            draw(task.study, task.folder)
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
