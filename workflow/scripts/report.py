from pathlib import Path
from typing import TYPE_CHECKING

from ofbm_workflow.jobs import job
from ofbm_workflow.report import write_report

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_report(snakemake.params.tasks, Path(snakemake.output.page).parent)
