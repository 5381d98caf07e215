from typing import TYPE_CHECKING

from ofbm_workflow.draw import draw
from ofbm_workflow.jobs import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    task = snakemake.params.task
    draw(task.study, task.folder)
