from typing import TYPE_CHECKING

from ofbm_workflow.jobs import job
from ofbm_workflow.summarise import summarise

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    task = snakemake.params.task
    summarise(task.study, task.folder)
