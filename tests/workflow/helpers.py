"""Small configs, and two ways to run them through Snakemake: in a process of its own, and in this one."""

import contextlib
import copy
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import yaml
from pandas.testing import assert_frame_equal
from snakemake import cli

from in_process import call_here, make_here
from ofbm_workflow import load_study
from ofbm_workflow.cli.progress import follow_store, keep_current
from ofbm_workflow.cli.project import project_of as load
from ofbm_workflow.config.reading import Config
from ofbm_workflow.jobs.keys import Keys
from ofbm_workflow.jobs.run import Run
from ofbm_workflow.paths import ROOT
from ofbm_workflow.reporting.catalogue import check_outputs
from ofbm_workflow.store.batches import read_results
from ofbm_workflow.store.results import missing_spans, result_key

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
OFBM = [sys.executable, "-c", "from ofbm_workflow.cli.main import main; raise SystemExit(main())"]
SNAKEMAKE = [sys.executable, "-m", "snakemake", "--snakefile", str(ROOT / "Snakefile")]


def config(top=None, **changes):
    return {"studies": {"s": copy.deepcopy(STUDY) | changes}} | (top or {})


def write_config(folder, settings):
    if settings is not None:
        text = settings if isinstance(settings, str) else yaml.safe_dump(settings, sort_keys=False)
        (folder / "config.yaml").write_text(text)


def snakemake(folder, settings, *options):
    """Run in `folder`, after writing `settings` (a dict, or text) as its config.yaml. Returns what it said."""
    write_config(folder, settings)
    with contextlib.chdir(folder):
        return call_here(cli.main, ["--snakefile", str(ROOT / "Snakefile"), "--cores", "1", *options])


def snakemake_apart(folder, settings, *options, check=True, env=None):
    """The same in a process of its own, as a user runs it."""
    write_config(folder, settings)
    run = subprocess.run(
        [*SNAKEMAKE, *options], cwd=folder, capture_output=True, text=True, timeout=400, env=os.environ | (env or {})
    )
    output = run.stdout + run.stderr
    assert (run.returncode == 0) == check, output
    return output


def project_of(folder, settings, say=lambda text: None):
    """`folder` takes the results, and holds the files that the config names."""
    project = load(Config(settings | {"results_dir": str(folder)}, [folder]))
    for study in project.studies.values():
        check_outputs(study, say)  # as the Snakefile does
    return project


def working_in(folder):
    """A test that has chosen no working folder works in `folder`, and not in the checkout."""
    folder.mkdir(parents=True, exist_ok=True)
    return contextlib.chdir(folder if Path.cwd().is_relative_to(ROOT) else Path.cwd())


@contextlib.contextmanager
def started(folder, settings):
    with working_in(folder), tempfile.TemporaryDirectory() as scratch:
        yield Run(project_of(folder, settings), Path(scratch))


def missing(folder, settings):
    """How many replicates of each function the store lacks."""
    with working_in(folder):
        project = project_of(folder, settings)
        keys = Keys(project)
        results = read_results(keys.store.files())
        studies = [follow_store(project, study, keys, results).study for study in project.studies.values()]
        current = keep_current(results, keys, studies)
    lacking = set()
    for cell in (cell for study in studies for cell in study.cells):
        for call in cell.calls.values():
            key = result_key(cell.settings, call)
            lacking |= {
                (call.use, key, r) for span in missing_spans(current[key], 0, cell.replicates) for r in range(*span)
            }
    return dict(Counter(name for name, _, _ in lacking))


def is_outdated(folder, settings):
    """Whether a run would make the tables again, and whether the figures."""
    with started(folder, settings) as run:
        return run.key_files["summarise", "s"].is_new, run.key_files["draw", "s"].is_new


def run_here(folder, settings, *, figures=False, gallery=False, **options):
    """Run Snakemake in this process, as far as the tables, the figures or the gallery. Returns the project."""
    with working_in(folder), tempfile.NamedTemporaryFile("w", dir=folder, prefix=".") as file:
        project = project_of(folder, settings)
        tables = [project.output_dir / name / "summary.csv" for name in project.studies]
        targets = ["gallery"] if gallery else ["all"] if figures else tables
        json.dump(settings | {"results_dir": str(folder)}, file)
        file.flush()
        make_here(Path(file.name), targets, **options)
    return project


def results_of(folder, settings, **options):
    return load_study(run_here(folder, settings, **options).output_dir / "s")


def stored(folder):
    """Each file of the store, with its time of writing."""
    return {path.relative_to(folder): path.stat().st_mtime_ns for path in folder.glob("results/store/**/*.parquet")}


def assert_same_values(first, second):
    for name in ("estimates", "decisions", "evidence", "summary"):
        assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)


def copy_of_the_code(folder, *packages):
    """Copies the workflow and these packages. Returns the workflow's, and an environment that imports the copies."""
    for name in ("workflow", "profiles", *packages):
        shutil.copytree(ROOT / name, folder / "code" / name)
    for name in ("environment.yml", "Snakefile"):
        shutil.copy(ROOT / name, folder / "code")
    return folder / "code/workflow/ofbm_workflow", {"PYTHONPATH": f"{folder / 'code'}:{folder / 'code/workflow'}"}
