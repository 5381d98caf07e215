import os
import re
import sys
from pathlib import Path

from ofbm_core import InputError
from ofbm_workflow.cli.conda import prepare_environment
from ofbm_workflow.cli.console import plain_errors
from ofbm_workflow.cli.invocation import Invocation
from ofbm_workflow.cli.launch import Launch
from ofbm_workflow.jobs.outline import BATCH, BLOCK, Outline
from ofbm_workflow.jobs.run import REVIEW
from ofbm_workflow.paths import WORKFLOW
from ofbm_workflow.store.tables import FILES, SCORECARD

# Snakemake reads this file again on a cluster's node, and for any job with `run:`. Such a process reads no config, so
# no edit can reach it. Its environment names the run's folder, which has each job's settings.
invocation = Invocation(workflow)
RUN_VARIABLE = f"OFBM_RUN_{invocation.module or 'MAIN'}"
with plain_errors():
    ENVIRONMENT = prepare_environment(invocation)
    if invocation.is_main_process:
        launch = Launch(invocation, config)
        os.environ[RUN_VARIABLE] = launch.run.outline.run
outline = Outline.load(os.environ[RUN_VARIABLE])
in_results = outline.in_results
estimate = plain_errors()(outline.estimate)


envvars:
    RUN_VARIABLE,


def script(name, settings):
    """Return the words that start a script on its settings. `settings` gives that file for a job's wildcards.

    They differ in each run, and Snakemake reruns no job for a parameter that takes `output`.
    """
    python = "python" if invocation.uses_conda else sys.executable
    return lambda wildcards, output: [python, str(WORKFLOW / "scripts" / name), str(settings(wildcards))]


def all_batches(wildcards):
    """Return a study's batches. With `precision` or `solve`, they are known only after a review of each round."""
    key = launch.next_review(wildcards.study)
    if key:
        checkpoints.review.get(study=wildcards.study, key=key)  # Snakemake asks again once it has run
    return launch.run.batches_so_far(wildcards.study)


def review_settings(wildcards):
    return outline.settings("review", wildcards.study, wildcards.key)


def key_file(step, study=""):
    """Return the file that stands for a step's settings. Its date counts only if the outputs have another key."""
    file = launch.run.key_files[step, study]
    return file.path if file.is_new else ancient(file.path)


def drawn_files(study):
    """Yield a study's figures and tables. Each gets a caption, for Snakemake's own report."""
    for item in launch.run.items[study]:
        if item.is_optional:  # it is written only if it has something to show, so it can be no output
            continue
        shown, *others = (in_results(f"{study}/{file}") for file in item.files)
        caption = item.caption.replace("{", "(").replace("}", ")")  # braces would stand for wildcards
        yield report(shown, category=study, labels={"name": item.name, "caption": caption})
        yield from others
    if SCORECARD in launch.run.drawn(study):
        yield in_results(f"{study}/{SCORECARD}")


def report_outputs():
    """Yield the report's files. Those that have a caption are shown in Snakemake's own report too."""
    for file in launch.run.report_files:
        caption = f"captions/{Path(file).stem}.rst"
        yield report(file, caption=f"../{caption}", category="scorecard") if (WORKFLOW / caption).exists() else file


@plain_errors()
def gallery_inputs(wildcards):
    if launch.run.project.size != "full":
        raise InputError("The gallery shows studies at full size. Run it without `size`.")
    return outline.files
