import re

from ofbm_workflow.cli import console
from ofbm_workflow.cli.environment import job_setup
from ofbm_workflow.cli.launch import RUNS, launch, remote_results
from ofbm_workflow.planning.orders import read_order
from ofbm_workflow.store.tables import FILES

JOB, ENVIRONMENT = job_setup(workflow)
if workflow.is_main_process:
    run = launch(workflow)
    ORDERS, LOGS = run.folder.parent, run.plan.project.results_dir / "logs"
    RESULTS, STUDIES = run.results, "|".join(map(re.escape, run.plan.studies))
else:
    ORDERS, LOGS = remote_results(config) / RUNS, remote_results(config) / "logs"


def trigger(step):
    """A step's order is a new file, so it makes the step run. Where the step is up to date, it must not."""
    order, current = step
    return ancient(order) if current else order


def earlier_jobs(wildcards):
    return read_order(f"{ORDERS}/{wildcards.run}/gather-{wildcards.job}.json").after


def job_message(wildcards, input):
    return read_order(str(input.order)).message


def job_mem_mb(wildcards, input, attempt):
    return read_order(str(input.order)).mem_mb(attempt)


def job_minutes(wildcards, input, attempt):
    return read_order(str(input.order)).minutes(attempt)


def figure_of(wildcards):
    return run.item(wildcards.study, wildcards.name, "figures")


def table_of(wildcards):
    return run.item(wildcards.study, wildcards.name, "tables")
