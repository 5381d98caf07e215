import json
import os
import re
import sys
from functools import cache
from pathlib import Path

from ofbm_workflow.cli.adapter import Adapter
from ofbm_workflow.cli.conda import prepare_environment
from ofbm_workflow.cli.console import plain_errors
from ofbm_workflow.cli.launch import start_launch
from ofbm_workflow.paths import WORKFLOW
from ofbm_workflow.planning.outline import Outline
from ofbm_workflow.planning.run import JOB
from ofbm_workflow.reporting.specs import SPECS
from ofbm_workflow.store.tables import FILES

with plain_errors():
    adapter = Adapter(workflow)
    ENVIRONMENT = prepare_environment(adapter)

# Snakemake reads this file again on a cluster's node, and for any job with `run:`. Such a process reads no config, so
# no edit can reach it. Its environment names the run's folder, which has all that it needs.
RUN_VARIABLE = f"OFBM_RUN_{adapter.module or 'MAIN'}"
if adapter.is_main_process:
    launch = start_launch(adapter, config, lambda number: checkpoints.simulated.get(round=number))
    os.environ[RUN_VARIABLE] = str(launch.folder)
RUN = os.environ[RUN_VARIABLE]
outline = Outline.load(Path(RUN))
RESULTS = outline.results


envvars:
    RUN_VARIABLE,


def job_command(wildcards, input):
    """Return the words that start a step. Snakemake reruns no job for a parameter that takes `input`."""
    python = "python" if adapter.uses_conda else sys.executable
    return [python, str(WORKFLOW / "scripts/ofbm_job.py"), RUN]


@cache
def needs(job_file):
    with open(job_file, encoding="utf-8") as file:
        job = json.load(file)
    return {name: job[name] for name in ("mem_mb", "minutes", "message")}


def gathered_parts(wildcards):
    return expand(
        rules.gather.output.part, study=wildcards.study, part=range(1, launch.count_parts(wildcards.study) + 1)
    )


def report_outputs():
    """Yield the report's files. Those that have a caption are shown in Snakemake's own report too."""
    for file in outline.report_files:
        caption = f"captions/{Path(file).stem}.rst"
        yield report(file, caption=f"../{caption}", category="scorecard") if (WORKFLOW / caption).exists() else file


def drawn_files(study):
    """Yield a study's figures and tables. Each gets a caption, for Snakemake's own report."""
    for item in outline.items[study]:
        shown, *others = (f"{RESULTS}/{study}/{file}" for file in item.files)
        caption = item.caption.replace("{", "(").replace("}", ")")  # braces would stand for wildcards
        yield report(shown, category=study, labels={"name": item.name, "caption": caption})
        yield from others
    yield from outline.scorecards(study)
