"""Small configs, and two ways to run them: through Snakemake, and in this process."""

import copy
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import yaml
from pandas.testing import assert_frame_equal

from ofbm_workflow import load_study
from ofbm_workflow.cli.steps import prepare_step
from ofbm_workflow.config.expand import load_project
from ofbm_workflow.config.reading import Config
from ofbm_workflow.papers.registration import register_papers
from ofbm_workflow.paths import ROOT
from ofbm_workflow.planning.plan import make_plan
from ofbm_workflow.planning.run import start_run
from ofbm_workflow.reporting.catalogue import check_outputs

register_papers()  # as the Snakefile does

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


def plan_of(folder, settings, **options):
    """`folder` takes the results, and holds the files that the config names."""
    project = load_project(Config(settings | {"results_dir": str(folder)}, [folder]))
    for study in project.studies.values():
        check_outputs(study, options.get("say", lambda text: None))  # as the Snakefile does
    return make_plan(project, **options)


def missing(folder, settings):
    """How many replicates of each function a run would compute."""
    counts = {}
    for task in (task for job in plan_of(folder, settings).jobs for task in job.tasks):
        for call in task.calls:
            counts[call.use] = counts.get(call.use, 0) + task.stop - task.start
    return counts


def run_here(folder, settings, *, figures=False, gallery=False, stop_after=None):
    """The same steps as the DAG's, without its start-up time. Returns the plan.

    With `stop_after`, the run is interrupted after that many simulation jobs.
    """
    plan = plan_of(folder, settings)
    with tempfile.TemporaryDirectory() as scratch:
        run = start_run(plan, Path(scratch))

        def is_new(draft):
            """As the rule `spec`, which also puts the draft in its place."""
            if draft.exists():
                kept(draft).parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(draft, kept(draft))
            return draft.exists()

        def kept(draft):
            return folder / draft.relative_to(scratch)

        def step(name, *arguments):
            prepare_step(run.folder, name, list(map(str, arguments))).work()

        while True:
            for job in run.rounds[-1].job_files[:stop_after]:
                step("simulate", job)
            if stop_after is not None or not run.latest_plan.unfinished:
                break
            run.plan_next_round()
        for name in plan.studies if stop_after is None else ():
            tables = run.draft_tables(name)
            if is_new(tables.draft):
                parts = [run.folder / f"{name}.part-{k + 1}" for k in range(tables.n_parts)]
                for k, part in enumerate(parts, 1):
                    step("gather", kept(tables.draft), k, part)
                step("collect", kept(tables.draft), *parts)
            if figures and (is_new(run.draft_figures(name)) | tables.draft.exists()):
                step("draw", kept(run.draft_figures(name)))
        for name in ["report"] * figures + ["gallery"] * gallery:
            is_new(run.draft_report())
            step(name, kept(run.draft_report()))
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
