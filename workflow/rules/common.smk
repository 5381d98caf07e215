import json
import os
import re
from functools import cache

from ofbm_workflow.cli.adapter import Adapter
from ofbm_workflow.cli.conda import environment_file
from ofbm_workflow.cli.console import plain_errors
from ofbm_workflow.cli.launch import Launch
from ofbm_workflow.paths import GALLERY
from ofbm_workflow.planning.run import JOB
from ofbm_workflow.reporting.specs import SPECS
from ofbm_workflow.store.tables import FILES

with plain_errors():
    adapter = Adapter(workflow)
    ENVIRONMENT = environment_file(adapter)

# A job on a cluster's node reads no config, so no edit can reach it. It learns these two folders from its environment.
FOLDERS = [f"OFBM_{name}_{adapter.module or 'MAIN'}" for name in ("RUN", "RESULTS")]
if adapter.is_main_process:
    launch = Launch(adapter, config, lambda number: checkpoints.simulated.get(round=number))
    os.environ.update(zip(FOLDERS, map(str, (launch.folder, launch.results))))
RUN, RESULTS = map(os.getenv, FOLDERS)


envvars:
    *FOLDERS,


def run_folder(wildcards, input):
    """It holds this run's copies of the plugins. Snakemake reruns no job for a parameter that takes `input`."""
    return RUN


@cache
def needs(job_file):
    with open(job_file, encoding="utf-8") as file:
        job = json.load(file)
    return {name: job[name] for name in ("mem_mb", "minutes", "message")}


def gathered_parts(wildcards):
    return expand(rules.gather.output.part, study=wildcards.study, part=range(1, launch.n_parts(wildcards.study) + 1))


def drawn_files(study):
    """With a caption, for Snakemake's own report."""
    for item in launch.items[study]:
        shown, *others = (f"{RESULTS}/{study}/{file}" for file in item.files)
        caption = item.caption.replace("{", "(").replace("}", ")")  # braces would stand for wildcards
        yield report(shown, category=study, labels={"name": item.name, "caption": caption})
        yield from others
