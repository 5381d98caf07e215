from pathlib import Path
from typing import TYPE_CHECKING

from ofbm_workflow.gallery import write_gallery
from ofbm_workflow.jobs import job

if TYPE_CHECKING:
    from snakemake.iocontainers import snakemake

with job(snakemake):
    write_gallery(snakemake.params.tasks, Path(snakemake.input.page).parent, snakemake.config)
