"""Small configs, and two ways to run them: through Snakemake, and in this process."""

import contextlib
import copy
import json
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from types import ModuleType
from unittest import mock

import yaml
from pandas.testing import assert_frame_equal

from ofbm_workflow import load_study
from ofbm_workflow.cli.job import run_step
from ofbm_workflow.cli.progress import follow_store, keep_current
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.reading import Config
from ofbm_workflow.jobs.keys import Keys
from ofbm_workflow.jobs.run import REVIEW, Run
from ofbm_workflow.methods.seam import KNOWN
from ofbm_workflow.paths import ROOT, WORKFLOW
from ofbm_workflow.reporting.catalogue import check_outputs
from ofbm_workflow.store.batches import read_results
from ofbm_workflow.store.results import missing_spans, result_key

sys.modules["_startup"] = ModuleType("_startup")  # the real one would change this process's signals
SCRIPTS = {path.stem: runpy.run_path(str(path))[path.stem] for path in WORKFLOW.glob("scripts/[!_]*.py")}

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


def project_of(folder, settings, say=lambda text: None):
    """`folder` takes the results, and holds the files that the config names."""
    project = load_project(Config(settings | {"results_dir": str(folder)}, [folder]))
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


def run_here(folder, settings, *, figures=False, gallery=False, stop_after=None):
    """The rules' scripts, without Snakemake's start-up time. Returns the project.

    With `stop_after`, the run is interrupted after that many simulation jobs.
    """
    with started(folder, settings) as run:
        for name in run.project.studies:
            while True:
                for sweep, block in run.missing_batches(name)[:stop_after]:
                    simulate_here(run, sweep, block)
                if stop_after is not None or not _review(run, name):
                    break
            if stop_after is None:
                _make(run, "summarise", name, run.tables(name))
            if figures and run.drawn(name):
                _make(run, "draw", name, [folder / name / file for file in run.drawn(name)])
        if figures:
            _make(run, "report", "", run.report_files)
        if gallery:
            _script(run, "gallery", run.outline.settings("report"))
    return run.project


def simulate_here(run, sweep, block):
    batch = run.outline.in_results(sweep.batches[sweep.blocks.index(block)])
    _script(run, "simulate", run.outline.sweep_settings(sweep.wildcards), block[0], block[-1], batch)


def _script(run, name, settings, *arguments):
    log = run.project.output_dir / "logs" / f"{name}.log"
    with mock.patch.dict(KNOWN):  # a job has a process of its own
        run_step(SCRIPTS[name], json.loads(settings.read_text()), log, *map(str, arguments))


def _review(run, study):
    """Review the latest round, if the study needs that. Returns whether it did."""
    if not run.rounds[study].to_review:
        return False
    key = run.next_review(study)
    output = run.outline.in_results(REVIEW.format(study=study, key=key))
    _script(run, "review", run.outline.settings("review", study, key), output)
    run.next_review(study)
    return True


def _make(run, step, study, outputs):
    key = run.key_files[step, study]
    copy = run.project.output_dir / study / f".{step}.key"
    if key.is_new or not all(map(os.path.exists, outputs)):
        copy.unlink(missing_ok=True)
        copy.parent.mkdir(exist_ok=True)
        _script(run, step, run.outline.settings(step, study), key.path, copy)


def results_of(folder, settings, **options):
    run_here(folder, settings, **options)
    return load_study(folder / "s")


def stored(folder):
    """Each file of the store, with its time of writing."""
    return {path.relative_to(folder): path.stat().st_mtime_ns for path in folder.glob("results/store/**/*.parquet")}


def assert_same_values(first, second):
    for name in ("estimates", "decisions", "evidence", "summary"):
        assert_frame_equal(getattr(first, name), getattr(second, name), check_exact=True)


def copy_of_the_code(folder):
    """Returns the copy of the workflow's package, and the environment in which a process imports the copies."""
    for package in (ROOT / "ofbm_core", ROOT / "ofbm_io", ROOT / "ofbm_recordings", ROOT / "workflow"):
        shutil.copytree(package, folder / "code" / package.name)
    shutil.copytree(ROOT / "profiles", folder / "code/profiles")
    for name in ("environment.yml", "Snakefile"):
        shutil.copy(ROOT / name, folder / "code")
    return folder / "code/workflow/ofbm_workflow", {"PYTHONPATH": f"{folder / 'code'}:{folder / 'code/workflow'}"}
