from typing import TYPE_CHECKING

from ofbm_workflow.collect import collect
from ofbm_workflow.jobs import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    task = snakemake.params.task
    collect(task.study, task.batch_files, task.folder)
